//! The generated bindings, for what the rest of the SDK does not cover. They
//! are documented in the WIT package.

#![allow(missing_docs, unsafe_code, clippy::all, clippy::undocumented_unsafe_blocks)]

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Setup, Value};

/// wit-bindgen's `generate!` on the WIT package, which `build.rs` says where to find.
macro_rules! generate {
    ({ $($options:tt)* }) => {
        #[cfg(packaged)]
        wit_bindgen::generate!({ path: "packaged/wit", $($options)* });
        #[cfg(not(packaged))]
        wit_bindgen::generate!({ path: "../wit", $($options)* });
    };
}

mod testing {
    generate!({ world: "testing" });
}

pub use formatter::provebox::plugin::{report, run};
pub use testing::provebox::plugin::{
    contexts, data, facets, files, formats, hooks, hub, intercept, machine, places, process,
    requests, snapshots, tests, tools, workers,
};

/// Generates a role's exports, over the imports that all roles share.
macro_rules! world {
    ($module:ident, $world:tt, $export:tt, $path:tt, $($interface:tt => $shared:path),*) => {
        #[doc(hidden)]
        pub mod $module {
            generate!({
                world: $world,
                pub_export_macro: true,
                export_macro_name: $export,
                default_bindings_module: $path,
                with: { $($interface: $shared),* },
            });
        }
    };
    ($module:ident, $world:tt, $export:tt, $path:tt) => {
        world!($module, $world, $export, $path,
            "provebox:plugin/facets@1.1.0" => crate::raw::facets,
            "provebox:plugin/data@1.1.0" => crate::raw::data,
            "provebox:plugin/hub@1.1.0" => crate::raw::hub,
            "provebox:plugin/contexts@1.1.0" => crate::raw::contexts,
            "provebox:plugin/intercept@1.1.0" => crate::raw::intercept,
            "provebox:plugin/hooks@1.1.0" => crate::raw::hooks,
            "provebox:plugin/workers@1.1.0" => crate::raw::workers,
            "provebox:plugin/formats@1.1.0" => crate::raw::formats,
            "provebox:plugin/requests@1.1.0" => crate::raw::requests,
            "provebox:plugin/process@1.1.0" => crate::raw::process,
            "provebox:plugin/tools@1.1.0" => crate::raw::tools,
            "provebox:plugin/places@1.1.0" => crate::raw::places,
            "provebox:plugin/snapshots@1.1.0" => crate::raw::snapshots,
            "provebox:plugin/machine@1.1.0" => crate::raw::machine,
            "provebox:plugin/files@1.1.0" => crate::raw::files,
            "provebox:plugin/tests@1.1.0" => crate::raw::tests
        );
    };
}

world!(test, "test", "export_test", "::provebox_sdk::raw::test");
world!(runner, "runner", "export_runner", "::provebox_sdk::raw::runner");
world!(worker, "worker", "export_worker", "::provebox_sdk::raw::worker");
world!(engine, "engine", "export_engine", "::provebox_sdk::raw::engine",);
world!(modules, "with-modules", "export_modules", "::provebox_sdk::raw::modules",);
world!(options, "with-options", "export_options", "::provebox_sdk::raw::options",
    "provebox:plugin/data@1.1.0" => crate::raw::data
);
world!(recognition, "with-recognition", "export_recognition", "::provebox_sdk::raw::recognition",);
world!(isolation, "with-isolation", "export_isolation", "::provebox_sdk::raw::isolation",
    "provebox:plugin/data@1.1.0" => crate::raw::data
);
world!(drafting, "with-drafting", "export_drafting", "::provebox_sdk::raw::drafting",
    "provebox:plugin/data@1.1.0" => crate::raw::data
);
world!(batches, "with-batches", "export_batches", "::provebox_sdk::raw::batches",);
world!(tool, "tool", "export_tool", "::provebox_sdk::raw::tool");
world!(formatter, "formatter", "export_formatter", "::provebox_sdk::raw::formatter",
    "provebox:plugin/facets@1.1.0" => crate::raw::facets,
    "provebox:plugin/data@1.1.0" => crate::raw::data
);

provebox_facets::wire_conversions!();

/// Rebuilds a value. The host has checked that the nodes form one tree.
pub fn from_nodes(nodes: Vec<data::Node>) -> Value {
    fn next(nodes: &mut impl Iterator<Item = data::Node>) -> Value {
        match nodes.next() {
            None | Some(data::Node::Null) => Value::Null,
            Some(data::Node::Boolean(flag)) => Value::Bool(flag),
            Some(data::Node::Integer(number)) => Value::Integer(number),
            Some(data::Node::Float(number)) => Value::Float(number),
            Some(data::Node::Text(text)) => Value::Text(text),
            Some(data::Node::Bytes(bytes)) => Value::Bytes(bytes),
            Some(data::Node::Items(count)) => {
                Value::List((0..count).map(|_| next(nodes)).collect())
            }
            Some(data::Node::Keys(keys)) => {
                Value::Table(keys.into_iter().map(|key| (key, next(nodes))).collect())
            }
        }
    }
    next(&mut nodes.into_iter())
}

impl Convert<Event> for run::Entry {
    #[inline]
    fn convert(self) -> Event {
        fn adopt(wire: facets::Event, rest: &mut impl Iterator<Item = facets::Event>) -> Event {
            let count = wire.parent.as_ref().map_or(0, |parent| parent.children);
            let mut event: Event = wire.convert();
            if let Some(parent) = &mut event.parent {
                let child = |_| rest.next().map(|child| adopt(child, rest));
                parent.children = (0..count).map_while(child).collect();
            }
            event
        }
        if self.descendants.is_empty() {
            return self.event.convert();
        }
        adopt(self.event, &mut self.descendants.into_iter())
    }
}

impl Convert<Setup> for run::Setup {
    fn convert(self) -> Setup {
        let Self { files, verbosity, terminal, color, options, stamp, extra } = self;
        let (options, extra) = (from_nodes(options), extra.convert());
        Setup { files, verbosity, terminal, color, options, stamp, extra }
    }
}
