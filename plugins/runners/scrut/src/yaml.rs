//! YAML as a [`Value`]. Every scalar stays text, for only its key tells what it is meant as.

use std::collections::BTreeMap;
use std::str::Chars;

use provebox_sdk::sequence::Mistake;
use provebox_sdk::{Arg, Value};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

/// No setting is nested nearly as deep.
const DEEPEST: usize = 32;

/// Reads YAML that starts at this line of a file.
pub fn read<T>(
    text: &str,
    first_line: u32,
    parse: impl FnOnce(Arg) -> provebox_sdk::Result<T>,
) -> Result<T, Mistake> {
    let mut reader = Reader {
        parser: Parser::new_from_str(text),
        first_line,
        line: first_line,
        keys: BTreeMap::new(),
    };
    let value = reader.value(&mut Vec::new())?.filter(|value| *value != Value::Null);
    parse(Arg::new(value.unwrap_or(Value::Table([].into())))).map_err(|error| {
        let mut outwards = (0..=error.path.len()).rev().map(|length| &error.path[..length]);
        Mistake::new(*outwards.find_map(|path| reader.keys.get(path)).unwrap_or(&first_line), error)
    })
}

struct Reader<'a> {
    parser: Parser<Chars<'a>>,
    first_line: u32,
    /// That of the latest event.
    line: u32,
    /// The line of each key.
    keys: BTreeMap<Vec<String>, u32>,
}

impl Reader<'_> {
    /// The next value, or `None` at the end of a list, a table or the text.
    fn value(&mut self, path: &mut Vec<String>) -> Result<Option<Value>, Mistake> {
        let line_of = |number: usize| self.first_line + number.saturating_sub(1) as u32;
        let (event, marker) = self.parser.next_token().map_err(|error| {
            Mistake::new(
                line_of(error.marker().line()),
                format!("not valid YAML: {}", error.info()),
            )
        })?;
        self.line = line_of(marker.line());
        Ok(Some(match event {
            _ if path.len() > DEEPEST => {
                return Err(Mistake::new(self.line, "this is nested too deep"));
            }
            Event::StreamStart | Event::DocumentStart | Event::Nothing => return self.value(path),
            Event::StreamEnd | Event::DocumentEnd | Event::SequenceEnd | Event::MappingEnd => {
                return Ok(None);
            }
            Event::Alias(_) => {
                return Err(Mistake::new(self.line, "a YAML alias is not supported"));
            }
            Event::Scalar(text, TScalarStyle::Plain, ..) if ["", "~", "null"].contains(&&*text) => {
                Value::Null
            }
            Event::Scalar(text, ..) => text.into(),
            Event::SequenceStart(..) => {
                let mut items = Vec::new();
                while let Some(item) = self.within(path, items.len().to_string())? {
                    items.push(item);
                }
                Value::List(items)
            }
            Event::MappingStart(..) => Value::Table(self.table(path)?),
        }))
    }

    fn within(&mut self, path: &mut Vec<String>, key: String) -> Result<Option<Value>, Mistake> {
        path.push(key);
        self.keys.insert(path.clone(), self.line);
        let value = self.value(path);
        path.pop();
        value
    }

    fn table(&mut self, path: &mut Vec<String>) -> Result<BTreeMap<String, Value>, Mistake> {
        let mut table = BTreeMap::new();
        while let Some(key) = self.within(path, String::new())? {
            let key = match key {
                Value::Text(key) if !table.contains_key(&key) => key,
                _ => return Err(Mistake::new(self.line, "each key must be a name, and come once")),
            };
            table.insert(key.clone(), self.within(path, key)?.unwrap_or_default());
        }
        Ok(table)
    }
}
