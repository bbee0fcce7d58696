//! The table of an info facet, as text.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::{Info, InfoTable};
use crate::text::inert_line;

/// A cell wider than this does not widen its column.
const WIDEST: usize = 60;

impl Info {
    /// A diagnostic that is a table. Its text is the same table, laid out.
    pub fn table(header: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        let table = InfoTable { header, rows, extra: Vec::new() };
        let text = table.to_string();
        Self { table: Some(table), ..Self::diag(text) }
    }
}

impl fmt::Display for InfoTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = Some(&self.header).filter(|header| !header.is_empty());
        let rows = header.into_iter().chain(&self.rows);
        let mut rows: Vec<Vec<_>> =
            rows.map(|row| row.iter().map(|c| inert_line(c)).collect()).collect();

        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
            widths[column] = widths[column].max(cell.width().min(WIDEST));
        }
        if header.is_some() {
            rows.insert(1, widths.iter().map(|&width| "-".repeat(width).into()).collect());
        }

        rows.iter().try_for_each(|row| {
            let padded = row.iter().zip(&widths).map(|(cell, width)| {
                format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width())))
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())
        })
    }
}
