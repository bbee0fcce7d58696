//! The files that `shipped.txt` lists: the templates, and the SDKs' sources.

const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// A suffix on a template's file name. It hides the file from cargo, git and `provebox run`, which
/// would act on a name such as `Cargo.toml`.
const DISGUISE: &str = ".in";

/// A file's path within some folder, and its text.
pub type File = (&'static str, &'static str);

/// The templates in a folder of `templates/`, under their real names.
pub fn under(folder: &str) -> impl Iterator<Item = File> + use<> {
    shipped(format!("host/templates/{folder}/"))
        .map(|(path, text)| (path.strip_suffix(DISGUISE).unwrap_or(path), text))
}

/// The sources in a folder of `guest-sdk/`.
pub fn sdk(folder: &str) -> impl Iterator<Item = File> + use<> {
    shipped(format!("guest-sdk/{folder}/"))
}

fn shipped(prefix: String) -> impl Iterator<Item = File> {
    SHIPPED.iter().filter_map(move |&(path, text)| Some((path.strip_prefix(&prefix)?, text)))
}
