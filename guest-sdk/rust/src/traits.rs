//! What a runner tells provebox of itself before it is loaded.

/// Declares which files a runner takes, and how they are to be treated. A project then needs only
/// to name the runner. The manual's page on plugins lists the keys.
///
/// ```
/// provebox_sdk::traits! {
///     endings = [".sums"],
///     foreign = true,
/// }
/// ```
///
/// The keys are stored as TOML in a custom section of the component, so that provebox can find test
/// files without compiling any runner. `provebox plugin check` shows them, or what is wrong.
#[macro_export]
macro_rules! traits {
    ($($key:ident = $value:tt),* $(,)?) => {
        #[cfg(target_family = "wasm")]
        const _: () = {
            const TOML: &str = concat!($(stringify!($key), " = ", stringify!($value), "\n"),*);
            #[unsafe(link_section = "provebox:traits")]
            #[used]
            static SECTION: [u8; TOML.len()] = *TOML.as_bytes().first_chunk().unwrap();
        };
    };
}
