//! Names that are never given twice: GitLab keeps one of the cases that share a name.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};

use crate::xml;

/// How often each name was asked for. Only hashes are kept, as there may be millions.
#[derive(Default)]
pub struct Names(HashMap<u64, u64>);

impl Names {
    /// The name as a reader will see it, with ` (2)` added the second time, and so on.
    pub fn unique(&mut self, name: &str) -> String {
        let name = xml::legible_line(name);
        let mut candidate = name.clone();
        let mut uses = self.count(&name);
        while uses > 1 {
            candidate = format!("{name} ({uses})");
            if self.count(&candidate) == 1 {
                break;
            }
            uses = self.count(&name);
        }
        candidate
    }

    fn count(&mut self, name: &str) -> u64 {
        let mut hasher = DefaultHasher::new();
        hasher.write(name.as_bytes());
        let uses = self.0.entry(hasher.finish()).or_default();
        *uses += 1;
        *uses
    }
}
