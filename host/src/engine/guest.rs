//! What every instance has: a store of its own, WASI, and limits.

use std::sync::Arc;

use wasmtime::component::ResourceTable;
use wasmtime::{ResourceLimiter, Store, UpdateDeadline};
use wasmtime_wasi::{WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};

use super::compiler::Engine;
use super::deadlines::Deadlines;
use crate::limits::{Budget, Charge, Limit};

/// Each memory reserves gigabytes of address space. Toolchains use one or two.
const MOST_MEMORIES: usize = 16;
const MOST_INSTANCES_OR_TABLES: usize = 1000;

/// The data of a store. `R` is what the guest's role lets it reach.
pub struct Guest<R> {
    pub role: R,
    table: ResourceTable,
    wasi: WasiCtx,
    limiter: Limiter,
}

impl<R: Send + 'static> Guest<R> {
    /// A trap ruins a store, so each instance gets its own.
    pub fn store(
        engine: &Engine,
        role: R,
        mut wasi: WasiCtxBuilder,
        budget: &Budget,
        deadlines: Arc<Deadlines>,
    ) -> Store<Self> {
        let limits = *deadlines.limits();
        let mut table = ResourceTable::new();
        table.set_max_capacity(limits.most(Limit::Handles));
        let wasi = without_sockets(&mut wasi).build();

        let mut store = Store::new(
            engine.wasmtime(),
            Self { role, table, wasi, limiter: Limiter(budget.charge()) },
        );
        store.limiter(|guest| &mut guest.limiter);
        // What one call may make the host allocate. Lists can overlap, so the guest's size is no bound.
        store.set_hostcall_fuel(limits.most(Limit::Memory));
        store.set_epoch_deadline(1);
        store.epoch_deadline_callback(move |_| {
            Ok(deadlines.check().map(|()| UpdateDeadline::Continue(1))?)
        });
        store
    }
}

pub fn without_sockets(wasi: &mut WasiCtxBuilder) -> &mut WasiCtxBuilder {
    wasi.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false)
}

impl<R: Send> WasiView for Guest<R> {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.wasi, table: &mut self.table }
    }
}

/// Charges all of a store's memories and tables to one budget.
struct Limiter(Charge);

impl Limiter {
    fn grow(
        &mut self,
        from: usize,
        to: usize,
        most: Option<usize>,
        unit: usize,
    ) -> wasmtime::Result<bool> {
        if most.is_some_and(|most| to > most) {
            return Ok(false);
        }
        self.0.grow(to.saturating_sub(from).saturating_mul(unit))?;
        Ok(true)
    }
}

impl ResourceLimiter for Limiter {
    fn memory_growing(
        &mut self,
        from: usize,
        to: usize,
        most: Option<usize>,
    ) -> wasmtime::Result<bool> {
        self.grow(from, to, most, 1)
    }

    fn table_growing(
        &mut self,
        from: usize,
        to: usize,
        most: Option<usize>,
    ) -> wasmtime::Result<bool> {
        self.grow(from, to, most, size_of::<usize>())
    }

    fn instances(&self) -> usize {
        MOST_INSTANCES_OR_TABLES
    }

    fn tables(&self) -> usize {
        MOST_INSTANCES_OR_TABLES
    }

    fn memories(&self) -> usize {
        MOST_MEMORIES
    }
}
