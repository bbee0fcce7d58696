//! The page around the data, put together from the files in `page/`.

use provebox_sdk::Report;

const PAGE: &str = include_str!("../page/index.html");
const STYLE: &str = include_str!("../page/style.css");
/// Each comes after those that it imports.
const MODULES: [&str; 5] = [
    include_str!("../page/elements.js"),
    include_str!("../page/run.js"),
    include_str!("../page/results.js"),
    include_str!("../page/timeline.js"),
    include_str!("../page/main.js"),
];

/// Writes all that comes before the data.
pub fn open(out: &mut Report) {
    for line in PAGE.lines() {
        match line {
            r#"<link rel="stylesheet" href="style.css">"# => {
                write!(out, "<style>\n{STYLE}</style>\n")
            }
            r#"<script type="module" src="main.js"></script>"# => script(out),
            _ => writeln!(out, "{line}"),
        }
    }
    out.print("<script type=\"application/jsonl\" id=\"data\">\n");
}

pub fn close(out: &mut Report) {
    out.print("</script>\n</body>\n</html>\n");
}

/// The modules become one, so they have nothing left to import.
fn script(out: &mut Report) {
    out.print("<script type=\"module\">\n");
    let lines = MODULES.iter().flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).for_each(|line| writeln!(out, "{line}"));
    out.print("</script>\n");
}
