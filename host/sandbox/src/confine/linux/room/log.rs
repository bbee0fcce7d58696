//! Bringing the log of the builder and the keepers to the host.
//!
//! If the host logs, the builder's stderr is a pipe, which its keepers inherit. They write a line
//! there for each event, and a thread of the host logs each line. What Rust's runtime prints, as on
//! a stack overflow, arrives that way too. If the host does not log, there is no pipe, thread or
//! subscriber, and no event is ever made.

use std::fmt;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::sync::OnceLock;
use std::thread::{self, JoinHandle};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber, debug};

/// In a keeper, the number of its room.
static ROOM: OnceLock<u64> = OnceLock::new();

/// For the host. Gives the builder's stderr, and the thread that reads it. The thread ends once the
/// builder and all keepers have.
pub fn relay() -> io::Result<(OwnedFd, JoinHandle<()>)> {
    let (reader, writer) = io::pipe()?;
    let relay = move || {
        for line in BufReader::new(reader).split(b'\n').map_while(Result::ok) {
            debug!("{}", provebox_text::inert(&String::from_utf8_lossy(&line)));
        }
    };
    Ok((writer.into(), thread::Builder::new().name("room log".into()).spawn(relay)?))
}

/// For the builder. Has its events written to stderr, and those of its keepers.
pub fn send_to_host() -> io::Result<()> {
    tracing::subscriber::set_global_default(Lines).map_err(io::Error::other)
}

/// For a keeper. Marks its events as those of this room.
pub fn speak_for(room: u64) {
    ROOM.get_or_init(|| room);
}

/// Writes each event as a line. It ignores spans, since the helpers have none.
struct Lines;

impl Subscriber for Lines {
    fn event(&self, event: &Event<'_>) {
        let mut line = ROOM.get().map_or("builder:".into(), |room| format!("keeper {room}:"));
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| match field.name() {
            "message" => line += &format!(" {value:?}"),
            name => line += &format!(" {name}={value:?}"),
        });
        line.push('\n');
        // One write keeps the lines of different keepers apart. It fails only if the host is gone.
        _ = io::stderr().write_all(line.as_bytes());
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event()
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
