//! Compiling the bundled plugins while provebox is built, so that a first run is as fast as any.
//!
//! The build script uses this file. The library has it only for its test.

use wasmtime::Engine;

use super::settings;

/// x86-64-v2, which processors have had since 2009. The machine that builds provebox may have more
/// than the one that runs it. On a processor with less, wasmtime refuses the code, and the plugin
/// is compiled as any other is.
const X86_FEATURES: [&str; 6] =
    ["has_cmpxchg16b", "has_popcnt", "has_sse3", "has_sse41", "has_sse42", "has_ssse3"];

/// An engine that compiles for any machine of this target. It fails for another architecture than
/// that of the machine which it runs on.
pub fn engine(target: &str) -> wasmtime::Result<Engine> {
    let mut config = settings::config();
    config.target(target)?;
    for feature in X86_FEATURES.iter().filter(|_| target.starts_with("x86_64")) {
        #[expect(unsafe_code, reason = "wasmtime cannot tell which of Cranelift's flags are safe")]
        // SAFETY: wasmtime checks each feature against the processor when it loads the code.
        unsafe {
            config.cranelift_flag_enable(feature);
        }
    }
    Engine::new(&config)
}
