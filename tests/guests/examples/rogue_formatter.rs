//! A formatter that lists the calls it gets, or misbehaves as its `act` option says.

use std::hint::black_box;
use std::time::Duration;

use provebox_sdk::*;

provebox_sdk::formatter!(Rogue);

struct Rogue(String);

impl Formatter for Rogue {
    fn new_root(setup: Setup) -> Result<Self> {
        Ok(Self(Arg::new(setup.options).table(&["act"])?.text("act")?.unwrap_or_default()))
    }

    fn hide_buffered(&self) -> bool {
        self.0 != "show-buffered"
    }

    fn write(&mut self, out: &mut Report, event: &Event, number: u64) {
        match self.0.as_str() {
            "panic" => panic!("on purpose"),
            "spin" => while black_box(true) {},
            "sleep" => std::thread::sleep(Duration::from_secs(600)),
            "flood" => (0..u64::MAX).for_each(|_| out.diagnose(&"x".repeat(1 << 16))),
            "allocate" => drop(black_box(vec![1_u8; 1 << 30])),
            "title" => out.print("\x1b[31mred\x1b[0m\x1b]0;title\x07\n"),
            "pry" => {
                let (files, variables) = (std::fs::read_dir("/").is_ok(), std::env::vars().count());
                writeln!(out, "files: {files}, variables: {variables}");
            }
            _ => writeln!(out, "write {number} {}", event.name().unwrap_or("-")),
        }
    }

    fn terminate(&mut self, out: &mut Report, _: &Event) {
        out.print("terminate\n");
    }

    fn finalize(&mut self, out: &mut Report, totals: Totals) {
        let Totals { planned, count, failed, passing, is_subtest } = totals;
        writeln!(out, "finalize {planned:?} {count} {failed} {passing} {is_subtest}");
    }
}
