//! Lays out the table of an info facet.

use provebox_sdk::InfoTable;
use provebox_sdk::text::inert_line;
use unicode_width::UnicodeWidthStr;

/// A cell wider than this does not widen its column.
const WIDEST: usize = 60;

pub fn render(table: &InfoTable) -> String {
    let header = Some(&table.header).filter(|header| !header.is_empty());
    let rows = header.into_iter().chain(&table.rows);
    let mut rows: Vec<Vec<_>> =
        rows.map(|row| row.iter().map(|c| inert_line(c)).collect()).collect();

    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[column] = widths[column].max(cell.width().min(WIDEST));
    }
    if header.is_some() {
        rows.insert(1, widths.iter().map(|&width| "-".repeat(width).into()).collect());
    }

    let mut text = String::new();
    for row in rows {
        let padded = row.iter().zip(&widths).map(|(cell, width)| {
            format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width())))
        });
        text.extend([padded.collect::<Vec<_>>().join("  ").trim_end(), "\n"]);
    }
    text
}
