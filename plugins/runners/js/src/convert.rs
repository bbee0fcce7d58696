//! Between JavaScript's values and the SDK's.

use provebox_sdk::wire::Convert;
use provebox_sdk::{Frame, Value, places, raw};
use rquickjs::{Array, Ctx, Exception, FromJs, IntoJs, Object, Result, Type, TypedArray};

use crate::stack;

/// Deeper data is taken to have a cycle.
const DEEPEST: usize = 500;
/// The largest whole number up to which a float holds every one.
const EXACT: f64 = (1_u64 << 53) as f64;

/// Plain data. Bytes are a `Uint8Array`.
pub struct Data(pub Value);

impl<'js> FromJs<'js> for Data {
    fn from_js(_: &Ctx<'js>, value: rquickjs::Value<'js>) -> Result<Self> {
        read(&value, DEEPEST).map(Self)
    }
}

fn read(value: &rquickjs::Value<'_>, room: usize) -> Result<Value> {
    let refuse = |what: &str| {
        Exception::throw_type(value.ctx(), &format!("{what} cannot be passed as data"))
    };
    let room = room.checked_sub(1).ok_or_else(|| refuse("a cycle"))?;
    if let Some(number) = value.as_number() {
        let is_whole = number.fract() == 0.0 && number.abs() <= EXACT;
        return Ok(if is_whole { Value::Integer(number as i64) } else { number.into() });
    }
    if let Some(bytes) = value.as_object().and_then(Object::as_typed_array::<u8>) {
        #[expect(unsafe_code, reason = "a script could resize the buffer")]
        // SAFETY: no script runs before the bytes are copied.
        return Ok(unsafe { bytes.as_bytes() }.unwrap_or_default().into());
    }
    Ok(match value.type_of() {
        Type::Undefined | Type::Null => Value::Null,
        Type::Bool => value.get::<bool>()?.into(),
        Type::String => value.get::<Text>()?.0.into(),
        Type::BigInt => {
            let digits = value.get::<rquickjs::Coerced<String>>()?;
            Value::Integer(digits.parse().map_err(|_| refuse("a BigInt beyond 64 bits"))?)
        }
        Type::Array => Value::List(
            value
                .get::<Array<'_>>()?
                .iter()
                .map(|item| read(&item?, room))
                .collect::<Result<_>>()?,
        ),
        Type::Object => {
            let entries = value.get::<Object<'_>>()?.props();
            Value::Table(
                entries
                    .map(|entry| entry.and_then(|(key, item)| Ok((key, read(&item, room)?))))
                    .collect::<Result<_>>()?,
            )
        }
        other => return Err(refuse(&format!("a {other}"))),
    })
}

impl<'js> IntoJs<'js> for Data {
    fn into_js(self, ctx: &Ctx<'js>) -> Result<rquickjs::Value<'js>> {
        match self.0 {
            Value::Null => Ok(rquickjs::Value::new_null(ctx.clone())),
            Value::Bool(flag) => flag.into_js(ctx),
            Value::Integer(number) if number.unsigned_abs() > EXACT as u64 => {
                rquickjs::BigInt::from_i64(ctx.clone(), number)?.into_js(ctx)
            }
            Value::Integer(number) => number.into_js(ctx),
            Value::Float(number) => number.into_js(ctx),
            Value::Text(text) => text.into_js(ctx),
            Value::Bytes(bytes) => TypedArray::<u8>::new_copy(ctx.clone(), bytes)?.into_js(ctx),
            Value::List(items) => items.into_iter().map(Self).collect::<Vec<_>>().into_js(ctx),
            Value::Table(entries) => {
                let object = Object::new(ctx.clone())?;
                for (key, value) in entries {
                    // Defined rather than set, so that `__proto__` is a key like any other.
                    object.prop(
                        key,
                        rquickjs::object::Property::from(Self(value))
                            .writable()
                            .enumerable()
                            .configurable(),
                    )?;
                }
                Ok(object.into_value())
            }
        }
    }
}

/// A string, in which a lone surrogate is no error.
pub struct Text(pub String);

impl<'js> FromJs<'js> for Text {
    fn from_js(ctx: &Ctx<'js>, value: rquickjs::Value<'js>) -> Result<Self> {
        rquickjs::String::from_js(ctx, value)?.to_string_lossy().map(Self)
    }
}

/// A call site: `[package, file, line, subname]`, or the name of one of the API's
/// own tools, which stands for the place where a script has called it.
pub struct Site(pub Frame);

impl Site {
    pub fn wire(self) -> raw::facets::Frame {
        self.0.convert()
    }
}

impl<'js> FromJs<'js> for Site {
    fn from_js(ctx: &Ctx<'js>, value: rquickjs::Value<'js>) -> Result<Self> {
        if let Some(parts) = value.as_array() {
            return Ok(Self(Frame {
                package: parts.get(0)?,
                file: parts.get(1)?,
                line: parts.get(2)?,
                subname: parts.get(3)?,
            }));
        }
        let at = stack::caller(ctx)?.unwrap_or_else(|| Frame::new(places::test_name(), 0));
        Ok(Self(Frame { subname: Some(["provebox::", &value.get::<String>()?].concat()), ..at }))
    }
}

impl<'js> IntoJs<'js> for Site {
    fn into_js(self, ctx: &Ctx<'js>) -> Result<rquickjs::Value<'js>> {
        let Frame { package, file, line, subname } = self.0;
        Data(Value::List(vec![package.into(), file.into(), line.into(), subname.into()]))
            .into_js(ctx)
    }
}

/// Throws an error, whose stack then leads to the script's line.
pub fn raise<T>(ctx: &Ctx<'_>, result: std::result::Result<T, impl ToString>) -> Result<T> {
    result.map_err(|error| Exception::throw_message(ctx, &error.to_string()))
}
