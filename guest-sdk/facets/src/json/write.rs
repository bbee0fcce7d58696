//! What the derived `Serialize` implementations cannot express.

use serde::Serializer;
use serde::ser::{Error, SerializeMap};
use serde_json::value::RawValue;

use crate::Field;

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Writes untyped fields as keys of the object around them.
pub fn fields<S: Serializer>(fields: &[Field], serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(fields.len()))?;
    for field in fields {
        // In JSON a line break can only be spacing; in a log it would start a new event.
        let json = field.json.replace(['\n', '\r'], " ");
        map.serialize_entry(&field.name, &RawValue::from_string(json).map_err(Error::custom)?)?;
    }
    map.end()
}
