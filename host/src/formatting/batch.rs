//! The events that wait to be sent to a formatter, in the form that it takes.

use provebox_facets::{Event, pack};
use wasmtime::Store;

use super::imports::Reporting;
use crate::engine::Guest;
use crate::engine::bindings::{self, batch_api, formatter_api, run};

pub enum Batch {
    /// For a formatter that exports `batch-api`.
    Packed(batch_api::Guest, Vec<u8>),
    Records(Vec<run::Entry>),
}

impl Batch {
    pub fn new(api: Option<batch_api::Guest>) -> Self {
        api.map_or(Self::Records(Vec::new()), |api| Self::Packed(api, Vec::new()))
    }

    pub fn push(&mut self, event: Event, number: u64) {
        match self {
            Self::Packed(_, bytes) => pack::append(bytes, &event, number),
            Self::Records(entries) => entries.push(bindings::entry(event, number)),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Self::Packed(_, bytes) => bytes.clear(),
            Self::Records(entries) => entries.clear(),
        }
    }

    pub async fn send(
        &self,
        api: &formatter_api::Guest,
        store: &mut Store<Guest<Reporting>>,
    ) -> wasmtime::Result<()> {
        match self {
            Self::Packed(api, bytes) => api.call_write_batch(store, bytes).await,
            Self::Records(entries) => api.call_write(store, entries).await,
        }
    }
}
