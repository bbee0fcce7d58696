//! The custom section in which a component declares its traits as a runner, in TOML.
//!
//! The build script uses this file too, so that a run need not look into each bundled runner.

const NAME: &[u8] = b"provebox:traits";
const MODULE: &[u8] = b"\0asm\x01\0\0\0";
const COMPONENT: &[u8] = b"\0asm\x0d\0\x01\0";
const CUSTOM: u8 = 0;
/// The sections of a component that hold a module, and another component.
const NESTED: [u8; 2] = [1, 4];

/// The section's text, which is empty if there is none. `None` if these bytes are not a whole
/// component or module.
pub fn traits(component: &[u8]) -> Option<String> {
    let (mut pending, mut declared) = (vec![component], String::new());
    while let Some(binary) = pending.pop() {
        let mut rest = binary.strip_prefix(COMPONENT).or(binary.strip_prefix(MODULE))?;
        while let Some(&id) = rest.split_off_first() {
            let mut content = take_sized(&mut rest)?;
            if id == CUSTOM && take_sized(&mut content)? == NAME {
                declared += &String::from_utf8_lossy(content);
            } else if binary.starts_with(COMPONENT) && NESTED.contains(&id) {
                pending.push(content);
            }
        }
    }
    Some(declared)
}

/// Takes a length, in LEB128, and then that many bytes.
fn take_sized<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut length = 0;
    for shift in (0..u32::BITS).step_by(7) {
        let byte = bytes.split_off_first()?;
        length |= usize::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return bytes.split_off(..length);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declaration_is_found_at_any_depth() {
        let module = r#"(core module (@custom "other" "b") (@custom "provebox:traits" "a = 1"))"#;
        let component = wat::parse_str(format!("(component (component {module}))")).unwrap();
        assert_eq!(traits(&component).unwrap(), "a = 1");
        assert_eq!(traits(&wat::parse_str("(component)").unwrap()).unwrap(), "");
        assert_eq!(traits(&component[..component.len() - 1]), None);
        assert_eq!(traits(b"\0asm"), None);
    }
}
