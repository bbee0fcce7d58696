//! The `typescript` tool: gives the JavaScript of `source` as `text`, or else the `line` at fault
//! and `why`. It asserts nothing, and checks no types.
//!
//! oxc parses the source, and each type is then overwritten with spaces. So every line and column
//! stays where it was, and no source map is needed.

mod declarations;
mod eraser;
mod page;

use oxc_allocator::Allocator;
use oxc_parser::Parser;
use oxc_span::SourceType;
use provebox_sdk::{Arg, Result, Tool, Value};

provebox_sdk::tool!(Strip);

struct Strip(String);

/// Why a source cannot become JavaScript.
struct Fault {
    offset: u32,
    why: String,
}

impl Tool for Strip {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        Ok(Self(args.table(&["source"])?.require("source")?.text()?.into()))
    }

    fn run(self) -> Result<Value> {
        Ok(match strip(&self.0) {
            Ok(text) => Value::table([("text", text)]),
            Err(Fault { offset, why }) => {
                let before = self.0.bytes().take(offset as usize).filter(|&byte| byte == b'\n');
                Value::table([
                    ("line", Value::from(before.count() as u64 + 1)),
                    ("why", why.into()),
                ])
            }
        })
    }
}

fn strip(source: &str) -> Result<String, Fault> {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, source, SourceType::ts().with_module(true)).parse();
    if let Some(error) = parsed.diagnostics.first() {
        let offset = error.labels.iter().next().map_or(0, |label| label.offset());
        return Err(Fault { offset, why: format!("not valid TypeScript: {}", error.message) });
    }
    eraser::erase(&parsed.program)
}
