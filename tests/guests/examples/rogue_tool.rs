//! A tool that misbehaves as its `act` argument says.

use provebox_sdk::*;

provebox_sdk::tool!(Rogue);

struct Rogue(String);

impl Tool for Rogue {
    fn new(args: Arg) -> Result<Self> {
        Ok(Self(args.table(&["act"])?.require("act")?.text()?.into()))
    }

    fn run(self) -> Result<Value> {
        match self.0.as_str() {
            "panic" => panic!("on purpose"),
            "pop" => raw::hub::pop_todo(),
            "push" => raw::hub::push_todo("forgive all that follows"),
            "recurse" => return tools::call("rogue", Value::table([("act", "recurse")])),
            "relocate" => hub::send(Event::assertion(false, "lost").at(Frame::new("other", 9))),
            path => _ = std::fs::read(path)?,
        }
        Ok(Value::Null)
    }
}
