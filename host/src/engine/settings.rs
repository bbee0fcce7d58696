//! The settings that shape compiled code. The build script uses this file too, since wasmtime
//! loads only code that was compiled with the same ones.

use wasmtime::Config;

pub fn config() -> Config {
    let mut config = Config::new();
    config.epoch_interruption(true);
    // Guests report their own call sites, and all this takes time to load.
    config.generate_address_map(false).native_unwind_info(false).debug_symbols(false);
    config
}
