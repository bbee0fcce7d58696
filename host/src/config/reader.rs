//! A serde deserializer for an [`Arg`], so that each error names its key, as a plugin's would.

use std::fmt::Display;
use std::vec;

use provebox_values::{Arg, Cause, Error, Value};
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

pub fn read<T: DeserializeOwned>(arg: Arg) -> Result<T, Error> {
    read_seed(std::marker::PhantomData, arg)
}

fn read_seed<'de, S: DeserializeSeed<'de>>(seed: S, arg: Arg) -> Result<S::Value, Error> {
    let path = arg.invalid("").path;
    seed.deserialize(Reader(arg)).map_err(|mistake| mistake.at(path))
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error(transparent)]
    Placed(#[from] Error),
    /// An error from serde, which does not know the path of the key.
    #[error("{0:?}")]
    Unplaced(Cause),
}

impl Mistake {
    fn at(self, path: Vec<String>) -> Error {
        match self {
            Self::Placed(error) => error,
            Self::Unplaced(cause) => Error { path, ..cause.into() },
        }
    }
}

impl de::Error for Mistake {
    fn custom<T: Display>(why: T) -> Self {
        Self::Unplaced(Cause::Invalid(why.to_string()))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::custom(format!("lacks the key `{key}`"))
    }

    fn unknown_field(_: &str, known: &'static [&'static str]) -> Self {
        Self::Unplaced(Cause::UnknownKey(known.iter().map(|&key| key.into()).collect()))
    }

    fn unknown_variant(_: &str, known: &'static [&'static str]) -> Self {
        let quoted: Vec<_> = known.iter().map(|word| format!("\"{word}\"")).collect();
        Self::custom(format!("must be {}", quoted.join(" or ")))
    }

    fn invalid_type(found: de::Unexpected<'_>, wanted: &dyn de::Expected) -> Self {
        let like = match found {
            de::Unexpected::Bool(flag) => flag.into(),
            de::Unexpected::Signed(number) => number.into(),
            de::Unexpected::Float(number) => number.into(),
            de::Unexpected::Str(text) => text.into(),
            de::Unexpected::Seq => Value::List(Vec::new()),
            de::Unexpected::Map => Value::Table([].into()),
            _ => Value::Null,
        };
        Self::Unplaced(Arg::new(like).expected(&wanted.to_string()).cause)
    }
}

struct Reader(Arg);

impl<'de> de::Deserializer<'de> for Reader {
    type Error = Mistake;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        match self.0.value() {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::Text(text) => visitor.visit_str(text),
            Value::Bytes(bytes) => visitor.visit_bytes(bytes),
            Value::List(_) => self.deserialize_seq(visitor),
            Value::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_bool(self.0.bool()?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_seq(Items(self.0.list()?.into_iter()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_map(Entries { rest: self.0.open_table()?.rest().into_iter(), value: None })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        visitor.visit_map(Entries { rest: self.0.table(keys)?.rest().into_iter(), value: None })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        visitor.visit_enum(StrDeserializer::new(self.0.text()?))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        tuple tuple_struct identifier ignored_any
    }
}

struct Items(vec::IntoIter<Arg>);

impl<'de> de::SeqAccess<'de> for Items {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mistake> {
        Ok(self.0.next().map(|item| read_seed(seed, item)).transpose()?)
    }
}

struct Entries {
    rest: vec::IntoIter<(String, Arg)>,
    /// The value of the key that was read last.
    value: Option<Arg>,
}

impl<'de> de::MapAccess<'de> for Entries {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mistake> {
        let Some((key, value)) = self.rest.next() else { return Ok(None) };
        let key = seed.deserialize(StrDeserializer::<Mistake>::new(&key));
        let value = self.value.insert(value);
        Ok(Some(key.map_err(|mistake| mistake.at(value.invalid("").path))?))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mistake> {
        Ok(read_seed(seed, self.value.take().expect("serde reads a key before its value"))?)
    }
}
