//! Conversions between this crate's types and those generated from WIT.
//!
//! The host and the SDK each generate their own bindings, with the same names
//! and shapes. Both invoke [`wire_conversions!`](crate::wire_conversions), so
//! the mapping is written once.

/// A by-value conversion that, unlike `From`, reaches into options and lists.
pub trait Convert<T> {
    fn convert(self) -> T;
}

macro_rules! unchanged {
    ($($type:ty),+) => {$(
        impl Convert<$type> for $type {
            #[inline]
            fn convert(self) -> Self {
                self
            }
        }
    )+};
}

unchanged!(bool, u8, i8, u32, u64, f64, String);

impl<A: Convert<B>, B> Convert<Option<B>> for Option<A> {
    #[inline]
    fn convert(self) -> Option<B> {
        self.map(A::convert)
    }
}

impl<A: Convert<B>, B> Convert<Vec<B>> for Vec<A> {
    /// Most of an event's lists are empty, and every event is converted several times.
    #[inline]
    fn convert(self) -> Vec<B> {
        #[inline(never)]
        fn each<A: Convert<B>, B>(items: Vec<A>) -> Vec<B> {
            items.into_iter().map(A::convert).collect()
        }
        if self.is_empty() { Vec::new() } else { each(self) }
    }
}

/// Implements [`Convert`] both ways for records that have the same fields.
#[doc(hidden)]
#[macro_export]
macro_rules! wire_records {
    ($($ours:ident = $wire:ty { $($field:ident),+ })+) => {$(
        $crate::wire_records!(@one $crate::$ours => $wire { $($field),+ });
        $crate::wire_records!(@one $wire => $crate::$ours { $($field),+ });
    )+};
    (@one $from:ty => $to:ty { $($field:ident),+ }) => {
        impl $crate::wire::Convert<$to> for $from {
            #[inline]
            fn convert(self) -> $to {
                type To = $to;
                To { $($field: $crate::wire::Convert::convert(self.$field)),+ }
            }
        }
    };
}

/// Implements [`Convert`] for the bindings in modules `facets`, `data` and
/// `run`, which must be in scope along with the trait.
#[doc(hidden)]
#[macro_export]
macro_rules! wire_conversions {
    () => {
        $crate::wire_records! {
            Field = facets::Field { name, json }
            Frame = facets::Frame { package, file, line, subname }
            Trace = facets::Trace { frame, details, nested, buffered, stamp, extra }
            Assert = facets::Assert { pass, details, no_debug, extra }
            Plan = facets::Plan { count, skip, none, details, extra }
            InfoTable = facets::Table { header, rows, extra }
            Info = facets::Info { tag, details, debug, table, extra }
            Amnesty = facets::Amnesty { tag, details, inherited, extra }
            ErrorFacet = facets::Error { tag, details, fail, extra }
            Control = facets::Control { halt, terminate, details, extra }
            About = facets::About { package, details, no_display, extra }
            Event = facets::Event {
                assert, plan, info, amnesty, errors, control, parent, about, trace, extra
            }
            Totals = facets::Totals { planned, count, failed, passing, is_subtest }
            FileStart = run::FileStart { name, index, stamp, extra }
            Counts = run::Counts { passed, failed, skipped, todo }
            Failure = run::Failure { name, at, details }
            Attempt = run::Attempt { failures, seconds }
            FileEnd = run::FileEnd {
                exit_code, counts, skipped, problems, seconds, attempts, extra
            }
            Running = run::Running { name, assertions, seconds }
            Progress = run::Progress { ended, running, columns, extra }
            RunEnd = run::RunEnd { passed, not_run, signal, problems, seconds, extra }
        }

        // Children travel beside their parent, in an entry's `descendants`.
        impl Convert<facets::Parent> for $crate::Parent {
            fn convert(self) -> facets::Parent {
                let children = self.children.len().try_into().unwrap_or(u32::MAX);
                facets::Parent { buffered: self.buffered, children, extra: self.extra.convert() }
            }
        }

        impl Convert<$crate::Parent> for facets::Parent {
            fn convert(self) -> $crate::Parent {
                let (buffered, extra) = (self.buffered, self.extra.convert());
                $crate::Parent { buffered, children: Vec::new(), extra }
            }
        }

        impl Convert<data::CallError> for $crate::Error {
            fn convert(self) -> data::CallError {
                let cause = match self.cause {
                    $crate::Cause::Invalid(why) => data::Cause::Invalid(why),
                    $crate::Cause::UnknownKey(known) => data::Cause::UnknownKey(known),
                    $crate::Cause::Failed(why) => data::Cause::Failed(why),
                };
                data::CallError { path: self.path, cause }
            }
        }

        impl Convert<$crate::Error> for data::CallError {
            fn convert(self) -> $crate::Error {
                let cause = match self.cause {
                    data::Cause::Invalid(why) => $crate::Cause::Invalid(why),
                    data::Cause::UnknownKey(known) => $crate::Cause::UnknownKey(known),
                    data::Cause::Failed(why) => $crate::Cause::Failed(why),
                };
                $crate::Error { path: self.path, cause, at: None }
            }
        }

        /// Writes a value out, parent first.
        pub fn to_nodes(value: $crate::Value) -> Vec<data::Node> {
            use $crate::Value;

            let (mut nodes, mut pending) = (Vec::new(), vec![value]);
            while let Some(value) = pending.pop() {
                nodes.push(match value {
                    Value::Null => data::Node::Null,
                    Value::Bool(flag) => data::Node::Boolean(flag),
                    Value::Integer(number) => data::Node::Integer(number),
                    Value::Float(number) => data::Node::Float(number),
                    Value::Text(text) => data::Node::Text(text),
                    Value::Bytes(bytes) => data::Node::Bytes(bytes),
                    Value::List(items) => {
                        let count = items.len().try_into().unwrap_or(u32::MAX);
                        pending.extend(items.into_iter().rev());
                        data::Node::Items(count)
                    }
                    Value::Table(entries) => {
                        let (keys, values): (_, Vec<_>) = entries.into_iter().unzip();
                        pending.extend(values.into_iter().rev());
                        data::Node::Keys(keys)
                    }
                });
            }
            nodes
        }
    };
}
