//! The `url` tool: parses `href`, against `base` if there is one, and gives its parts by the names
//! that JavaScript's `URL` has for them. With `part` and `value`, it sets that part first. For text
//! that is no URL it gives nothing. It asserts nothing.
//!
//! The tables for international domain names are large, so the engine does not hold them itself.

use provebox_sdk::{Arg, Result, Tool, Value};
use url::{Url, quirks};

provebox_sdk::tool!(Parse);

struct Parse {
    href: String,
    base: Option<String>,
    change: Option<(String, String)>,
}

impl Tool for Parse {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["href", "base", "part", "value"])?;
        Ok(Self {
            href: args.require("href")?.text()?.into(),
            base: args.text("base")?,
            change: args.text("part")?.zip(args.text("value")?),
        })
    }

    fn run(self) -> Result<Value> {
        Ok(self.url().as_ref().map(parts).into())
    }
}

impl Parse {
    fn url(&self) -> Option<Url> {
        let base = self.base.as_deref().map(Url::parse).transpose().ok()?;
        let mut url = Url::options().base_url(base.as_ref()).parse(&self.href).ok()?;
        self.change.iter().for_each(|(part, value)| set(&mut url, part, value));
        Some(url)
    }
}

/// As in a browser, a value that does not fit is ignored.
fn set(url: &mut Url, part: &str, value: &str) {
    match part {
        "protocol" => _ = quirks::set_protocol(url, value),
        "username" => _ = quirks::set_username(url, value),
        "password" => _ = quirks::set_password(url, value),
        "host" => _ = quirks::set_host(url, value),
        "hostname" => _ = quirks::set_hostname(url, value),
        "port" => _ = quirks::set_port(url, value),
        "pathname" => quirks::set_pathname(url, value),
        "search" => quirks::set_search(url, value),
        "hash" => quirks::set_hash(url, value),
        _ => {}
    }
}

fn parts(url: &Url) -> Value {
    Value::table([
        ("href", quirks::href(url)),
        ("origin", &quirks::origin(url)),
        ("protocol", quirks::protocol(url)),
        ("username", quirks::username(url)),
        ("password", quirks::password(url)),
        ("host", quirks::host(url)),
        ("hostname", quirks::hostname(url)),
        ("port", quirks::port(url)),
        ("pathname", quirks::pathname(url)),
        ("search", quirks::search(url)),
        ("hash", quirks::hash(url)),
    ])
}
