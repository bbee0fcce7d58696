//! The generated bindings, and conversions to them.

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Setup};

/// wasmtime's `bindgen!` on the WIT package, which a published crate has a copy of.
macro_rules! bindgen {
    ({ $($options:tt)* }) => {
        #[cfg(packaged)]
        wasmtime::component::bindgen!({ path: "packaged/guest-sdk/wit", $($options)* });
        #[cfg(not(packaged))]
        wasmtime::component::bindgen!({ path: "../guest-sdk/wit", $($options)* });
    };
}
pub(crate) use bindgen;

mod generated {
    // One world with every role's exports; each is then looked up on its own.
    // `process` has resources, so it is generated beside their types.
    super::bindgen!({
        inline: "
            package provebox:host;
            world any-role {
                import provebox:plugin/contexts@1.1.0;
                import provebox:plugin/files@1.1.0;
                import provebox:plugin/formats@1.1.0;
                import provebox:plugin/hooks@1.1.0;
                import provebox:plugin/hub@1.1.0;
                import provebox:plugin/intercept@1.1.0;
                import provebox:plugin/machine@1.1.0;
                import provebox:plugin/places@1.1.0;
                import provebox:plugin/report@1.1.0;
                import provebox:plugin/requests@1.1.0;
                import provebox:plugin/snapshots@1.1.0;
                import provebox:plugin/tests@1.1.0;
                import provebox:plugin/tools@1.1.0;
                import provebox:plugin/workers@1.1.0;
                export provebox:plugin/batch-api@1.1.0;
                export provebox:plugin/drafting-api@1.1.0;
                export provebox:plugin/formatter-api@1.1.0;
                export provebox:plugin/isolation-api@1.1.0;
                export provebox:plugin/modules-api@1.1.0;
                export provebox:plugin/options-api@1.1.0;
                export provebox:plugin/recognition-api@1.1.0;
                export provebox:plugin/runner-api@1.1.0;
                export provebox:plugin/script-api@1.1.0;
                export provebox:plugin/test-api@1.1.0;
                export provebox:plugin/tool-api@1.1.0;
                export provebox:plugin/worker-api@1.1.0;
            }
        ",
        world: "provebox:host/any-role",
        imports: { "provebox:plugin/tools": async | trappable, default: trappable },
        exports: { default: async },
    });
}

pub use generated::exports::provebox::plugin::{
    batch_api, drafting_api, formatter_api, isolation_api, modules_api, options_api,
    recognition_api, runner_api, script_api, test_api, tool_api, worker_api,
};
pub use generated::provebox::plugin::{
    contexts, data, facets, files, formats, hooks, hub, intercept, machine, places, report,
    requests, run, snapshots, tests, tools, workers,
};

provebox_facets::wire_conversions!();

/// An event as a formatter gets it: with its descendants in a list beside it.
pub fn entry(event: Event, number: u64) -> run::Entry {
    fn flatten(mut event: Event, below: &mut Vec<facets::Event>) -> facets::Event {
        let children = event.parent.as_mut().map(|parent| std::mem::take(&mut parent.children));
        let mut wire: facets::Event = event.convert();
        if let Some((parent, children)) = wire.parent.as_mut().zip(children) {
            parent.children = children.len().try_into().unwrap_or(u32::MAX);
            for child in children {
                let mut further = Vec::new();
                below.push(flatten(child, &mut further));
                below.append(&mut further);
            }
        }
        wire
    }
    let mut descendants = Vec::new();
    run::Entry { event: flatten(event, &mut descendants), descendants, number }
}

impl Convert<run::Setup> for Setup {
    fn convert(self) -> run::Setup {
        let Self { files, verbosity, terminal, color, options, stamp, extra } = self;
        let (options, extra) = (to_nodes(options), extra.convert());
        run::Setup { files, verbosity, terminal, color, options, stamp, extra }
    }
}

/// How deep a value nests, or `None` if its nodes are not exactly one tree.
pub fn depth(nodes: &[data::Node]) -> Option<usize> {
    // How many values each open list or table still lacks.
    let (mut lacking, mut deepest) = (vec![1_usize], 0);
    for node in nodes {
        *lacking.last_mut()? -= 1;
        match node {
            data::Node::Items(count) => lacking.push(*count as usize),
            data::Node::Keys(keys) => lacking.push(keys.len()),
            _ => {}
        }
        deepest = deepest.max(lacking.len() - 1);
        while lacking.pop_if(|count| *count == 0).is_some() {}
    }
    lacking.is_empty().then_some(deepest)
}

/// About how many bytes of memory a value takes.
pub fn size(nodes: &[data::Node]) -> usize {
    let held = |node: &data::Node| match node {
        data::Node::Text(text) => text.len(),
        data::Node::Bytes(bytes) => bytes.len(),
        data::Node::Keys(keys) => keys.iter().map(|key| size_of::<String>() + key.len()).sum(),
        _ => 0,
    };
    size_of_val(nodes) + nodes.iter().map(held).sum::<usize>()
}

#[cfg(test)]
mod unit_tests {
    use super::data::Node::{Items, Null};
    use super::*;

    #[test]
    fn only_one_whole_tree_has_a_depth() {
        assert_eq!(depth(&[Null]), Some(0));
        assert_eq!(depth(&[Items(2), Items(1), Null, Items(0)]), Some(2));
        assert_eq!(depth(&[]), None);
        assert_eq!(depth(&[Null, Null]), None);
        assert_eq!(depth(&[Items(u32::MAX), Null]), None);
    }
}
