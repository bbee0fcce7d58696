//! A JSON object that is safe inside a `<script>`. `page/run.js` reads them.

use provebox_sdk::Report;
use provebox_sdk::digest::{Case, Details};
use provebox_sdk::text::inert;

/// Written as it is built. An empty value is left out.
#[must_use]
pub struct Record<'a> {
    out: &'a mut Report,
    separator: &'static str,
}

impl<'a> Record<'a> {
    pub fn new(out: &'a mut Report) -> Self {
        out.print("{");
        Self { out, separator: "" }
    }

    pub fn text(mut self, key: &str, text: &str) -> Self {
        if text.is_empty() {
            return self;
        }
        self.key(key);
        self.out.print("\"");
        for c in inert(text).chars() {
            match c {
                '"' | '\\' => write!(self.out, "\\{c}"),
                // Without `<` there is no `</script>` and no `<!--`.
                '\n' | '\t' | '<' => write!(self.out, "\\u{:04x}", u32::from(c)),
                _ => self.out.print(c.encode_utf8(&mut [0; 4])),
            }
        }
        self.out.print("\"");
        self
    }

    pub fn number(mut self, key: &str, number: u64) -> Self {
        self.key(key);
        write!(self.out, "{number}");
        self
    }

    /// The page counts in microseconds.
    pub fn time(self, key: &str, seconds: f64) -> Self {
        self.number(key, (seconds * 1e6) as u64)
    }

    /// Adds a case's keys. Its file is named only if it is not `file`.
    pub fn case(self, case: &Case, file: &str) -> Self {
        let (source, line) = case.at.as_ref().map_or((file, 0), |at| (&at.file, at.line));
        self.text("outcome", case.outcome.name())
            .text("name", &case.name)
            .text("reason", &case.reason)
            .text("source", if source == file { "" } else { source })
            .number("line", line.into())
            .time("time", case.seconds)
            .details(&case.details)
            .cases("causes", &case.causes, file)
    }

    pub fn cases(self, key: &str, cases: &[Case], file: &str) -> Self {
        self.list(key, cases, |record, case| record.case(case, file))
    }

    pub fn details(self, details: &Details) -> Self {
        let messages: Vec<_> = details.messages().collect();
        self.list("details", &messages, |record, message| {
            record.text("tag", &message.tag).text("text", &message.text)
        })
    }

    pub fn end_line(self) {
        self.out.print("}\n");
    }

    fn list<T>(
        mut self,
        key: &str,
        items: &[T],
        fill: impl for<'b> Fn(Record<'b>, &T) -> Record<'b>,
    ) -> Self {
        let Some((first, rest)) = items.split_first() else { return self };
        self.key(key);
        self.out.print("[");
        fill(Record::new(self.out), first).out.print("}");
        for item in rest {
            self.out.print(",");
            fill(Record::new(self.out), item).out.print("}");
        }
        self.out.print("]");
        self
    }

    fn key(&mut self, key: &str) {
        write!(self.out, "{}\"{key}\":", self.separator);
        self.separator = ",";
    }
}
