//! Filters and listeners on a hub, and UUIDs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use provebox_facets::{Event, Field, Value};

use crate::hub::{self, Hub};
use crate::{callbacks, raw};

type Generator = Rc<dyn Fn(&str) -> String>;

thread_local! {
    static HOOKS: RefCell<Vec<(Hub, Hook)>> = RefCell::default();
    static UUID_VIA: RefCell<Option<Generator>> = RefCell::default();
    /// Set by the first hook, so that a plugin with none has no code to read JSON.
    static SERVER: Cell<Option<fn()>> = const { Cell::new(None) };
}

/// Which further hubs a hook applies to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inherit {
    /// The subtests that this guest starts inside its hub.
    pub subtests: bool,
    /// The intercepts, likewise.
    pub intercepts: bool,
}

/// A filter or a listener that has been added.
#[derive(Clone)]
pub struct Hook(Rc<(Action, Inherit)>);

type Listener = dyn Fn(&Event, u64);

enum Action {
    Filter(Box<dyn Fn(Event) -> Option<Event>>),
    Listen(Box<Listener>),
}

impl Hook {
    /// Takes it off every hub.
    pub fn remove(&self) {
        let is_this = |(_, hook): &mut (Hub, Self)| Rc::ptr_eq(&hook.0, &self.0);
        let removed: Vec<_> = HOOKS.with_borrow_mut(|all| all.extract_if(.., is_this).collect());
        removed.into_iter().for_each(|(hub, _)| hub.announce());
    }
}

impl Hub {
    /// Lets `filter` change or drop each event, before the hub counts it.
    pub fn filter(
        self,
        inherit: Inherit,
        filter: impl Fn(Event) -> Option<Event> + 'static,
    ) -> Hook {
        self.add(Action::Filter(Box::new(filter)), inherit)
    }

    /// Tells `listener` of each event that the hub has counted, with the number of its latest assertion.
    pub fn listen(self, inherit: Inherit, listener: impl Fn(&Event, u64) + 'static) -> Hook {
        self.add(Action::Listen(Box::new(listener)), inherit)
    }

    fn add(self, action: Action, inherit: Inherit) -> Hook {
        SERVER.set(Some(serve_calls));
        let hook = Hook(Rc::new((action, inherit)));
        HOOKS.with_borrow_mut(|all| all.push((self, hook.clone())));
        self.announce();
        hook
    }

    fn hooks(self) -> Vec<Hook> {
        let own = |(hub, hook): &(Self, Hook)| (*hub == self).then(|| hook.clone());
        HOOKS.with_borrow(|all| all.iter().filter_map(own).collect())
    }

    fn announce(self) {
        let hooks = self.hooks();
        let filters = hooks.iter().filter(|hook| matches!(hook.0.0, Action::Filter(_))).count();
        if self.state().is_some() {
            raw::hooks::watch(self.0, filters > 0, filters < hooks.len());
        }
    }

    fn label(self) {
        new_uuid("hub").inspect(|uuid| raw::hooks::set_hub_uuid(self.0, uuid));
    }
}

/// Gives events, hubs and contexts a UUID from now on. `generate` is told which of
/// `"event"`, `"hub"` and `"context"` it is for.
pub fn add_uuid_via(generate: impl Fn(&str) -> String + 'static) {
    if UUID_VIA.replace(Some(Rc::new(generate))).is_some() {
        return;
    }
    callbacks::observe();
    for hub in hub::stack() {
        hub.label();
        hub.filter(Inherit { subtests: true, intercepts: true }, |mut event| {
            let uuid = Field::new("uuid", Value::from(new_uuid("event")).to_string());
            event.about.get_or_insert_default().extra.push(uuid);
            Some(event)
        });
    }
}

pub(crate) fn new_uuid(kind: &str) -> Option<String> {
    UUID_VIA.with_borrow(Option::clone).map(|generate| generate(kind))
}

/// Passes hooks on to the hub that has just been pushed.
pub(crate) fn entered(intercept: bool) {
    if HOOKS.with_borrow(Vec::is_empty) {
        return;
    }
    let stack = hub::stack();
    let [.., around, new] = stack[..] else { return };
    let inherited = around
        .hooks()
        .into_iter()
        .filter(|hook| if intercept { hook.0.1.intercepts } else { hook.0.1.subtests });
    HOOKS.with_borrow_mut(|all| {
        all.retain(|(hub, _)| stack.contains(hub));
        all.extend(inherited.map(|hook| (new, hook)));
    });
    new.announce();
    new.label();
}

/// Makes the calls that are due, and tells whether there could have been any.
pub(crate) fn serve() -> bool {
    // Taken, so that what a hook sends waits for its turn.
    let Some(server) = SERVER.take() else { return false };
    server();
    SERVER.set(Some(server));
    true
}

fn serve_calls() {
    while let Some(raw::hooks::Call { hub, event, number }) = raw::hooks::next() {
        let mut event =
            Some(Event::from_json(&event, usize::MAX).expect("the host writes valid events"));
        for hook in Hub(hub).hooks() {
            match (&hook.0.0, number) {
                (Action::Filter(filter), None) => event = event.and_then(filter),
                (Action::Listen(listener), Some(number)) => {
                    event.iter().for_each(|event| listener(event, number))
                }
                _ => {}
            }
        }
        if number.is_none() {
            let json = event.map(|event| {
                event.to_json().unwrap_or_else(|error| hub::abort(&error.to_string(), None))
            });
            raw::hooks::answer(hub, json.as_deref());
        }
    }
}
