//! The live status: how far the run has come, and what is running.

use provebox_sdk::Progress;
use provebox_sdk::text::{counted, inert_line};
use unicode_width::UnicodeWidthChar;

use crate::page::{Color, Page, duration};
use crate::summary::Summary;

/// The most running files listed.
const LISTED: usize = 6;
const BAR: u64 = 20;

pub fn lines(page: &Page, progress: &Progress, summary: &Summary) -> Vec<String> {
    // A line that fills the last column wraps on some terminals.
    let columns = (progress.columns as usize).saturating_sub(1);
    let running = progress.running.iter().take(LISTED).map(|file| {
        let (assertions, time) = (counted(file.assertions, "assertion"), duration(file.seconds));
        (Color::Dim, format!("RUN   {}  {assertions}, {time}", inert_line(&file.name)))
    });

    let (ended, files) = (progress.ended, summary.planned());
    let filled = (BAR * ended).checked_div(files).unwrap_or(0).min(BAR);
    let bar = "#".repeat(filled as usize) + &"-".repeat((BAR - filled) as usize);
    let total = format!("[{bar}] {ended} of {}", counted(files, "file"));
    let total = match summary.failed() {
        0 => (Color::Green, total),
        failed => (Color::Red, format!("{total}, {failed} failed")),
    };
    running.chain([total]).map(|(color, line)| page.paint(color, fit(&line, columns))).collect()
}

fn fit(line: &str, columns: usize) -> &str {
    let mut used = 0;
    let overflow = line.char_indices().find(|(_, c)| {
        used += c.width().unwrap_or(0);
        used > columns
    });
    overflow.map_or(line, |(end, _)| &line[..end])
}
