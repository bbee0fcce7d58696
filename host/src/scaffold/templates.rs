//! The files under `templates/`, as `build.rs` lists them.

const ALL: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/templates.rs"));

/// Hides a template from cargo, git and `provebox run`, which would act on its real name.
const DISGUISE: &str = ".in";

/// The path within the folder, and the text, of each template there.
pub fn under(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    let prefix = format!("{folder}/");
    ALL.iter().filter_map(move |&(path, text)| {
        let path = path.strip_prefix(&prefix)?;
        Some((path.strip_suffix(DISGUISE).unwrap_or(path), text))
    })
}
