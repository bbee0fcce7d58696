//! Naming the parts of WebAssembly that a valid file needs, and that this engine is built without.

use wasmparser::{Validator, WasmFeatures};

const ABSENT: [(WasmFeatures, &str); 3] = [
    (WasmFeatures::EXCEPTIONS.union(WasmFeatures::LEGACY_EXCEPTIONS), "exceptions"),
    (WasmFeatures::GC.union(WasmFeatures::GC_TYPES), "garbage collection (GC)"),
    (WasmFeatures::THREADS, "threads"),
];

/// `None` if the file is not valid, or needs none of them.
pub fn missing(wasm: &[u8]) -> Option<&'static str> {
    let is_valid = |features| Validator::new_with_features(features).validate_all(wasm).is_ok();
    is_valid(WasmFeatures::all()).then_some(())?;
    ABSENT
        .iter()
        .find(|(features, _)| !is_valid(WasmFeatures::all() - *features))
        .map(|(_, name)| *name)
}
