//! Diagnostics, kept to a size that a report can hold.

use std::borrow::Cow;
use std::fmt;

use provebox_facets::text::counted;

/// The most bytes kept of one message.
const LONGEST: usize = 16 * 1024;
/// Messages are kept until they take this many bytes.
const MOST_BYTES: usize = 64 * 1024;

/// One diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// Its kind, as in [`Info::tag`](crate::Info::tag).
    pub tag: String,
    /// Its lines, with no line feed at either end.
    pub text: String,
}

/// The first messages about something. Displays as their lines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    messages: Vec<Message>,
    bytes: usize,
    omitted: u64,
}

impl Details {
    /// Whether there is no message.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    /// About how many bytes of memory the messages take.
    pub fn size(&self) -> usize {
        self.bytes
    }

    /// The messages, and then one that counts those left out.
    pub fn messages(&self) -> impl Iterator<Item = Cow<'_, Message>> {
        let omission = (self.omitted > 0).then(|| {
            let text = format!("[… {} left out …]", counted(self.omitted, "message"));
            Cow::Owned(Message { tag: "NOTE".into(), text })
        });
        self.messages.iter().map(Cow::Borrowed).chain(omission)
    }

    pub(super) fn add(&mut self, tag: &str, text: &str) {
        let text = text.trim_matches('\n');
        if text.is_empty() {
            return;
        }
        if self.bytes >= MOST_BYTES {
            self.omitted += 1;
            return;
        }
        let message = Message { tag: clip(tag, LONGEST).into(), text: clip(text, LONGEST).into() };
        self.bytes += size_of::<Message>() + message.tag.len() + message.text.len();
        self.messages.push(message);
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.messages().try_for_each(|message| writeln!(f, "{}", message.text))
    }
}

/// Keeps about `most` bytes of a text: its start and its end.
///
/// ```
/// assert_eq!(provebox_sdk::digest::clip("abééééyz", 6), "ab[… 8 bytes left out …]yz");
/// ```
pub fn clip(text: &str, most: usize) -> Cow<'_, str> {
    if text.len() <= most {
        return text.into();
    }
    let head = text.floor_char_boundary(most / 2);
    let tail = text.ceil_char_boundary(text.len() - most / 2);
    let omitted = counted((tail - head) as u64, "byte");
    format!("{}[… {omitted} left out …]{}", &text[..head], &text[tail..]).into()
}
