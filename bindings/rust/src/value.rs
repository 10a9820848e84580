use std::fmt;

/// A literal in a query, or the value of a parameter: a number, boolean, text, time, list or map.
/// `None` is null. It displays as wire JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(String);

impl Value {
    /// A day, such as `2024-04-05`.
    pub fn date(iso: &str) -> Self {
        Object::typed("date").with("value", iso).into()
    }

    /// A time of day, such as `17:35:00`.
    pub fn time(iso: &str) -> Self {
        Object::typed("time").with("value", iso).into()
    }

    /// An instant, such as `2024-04-05T17:35:00` in `Europe/Paris`.
    pub fn datetime(iso: &str, zone: &str) -> Self {
        Object::typed("datetime").with("value", iso).with("timezone", zone).into()
    }

    /// A length of time, such as `PT2H30M`.
    pub fn duration(iso: &str) -> Self {
        Object::typed("duration").with("value", iso).into()
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let items: Vec<_> = items.into_iter().map(|item| item.into().0).collect();
        Self(format!("[{}]", items.join(",")))
    }

    /// A map, in the order given.
    pub fn map(entries: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Self>)>) -> Self {
        let entry = |key: &str, value: Self| format!("{}:{value}", Self::from(key));
        let entries: Vec<_> = entries.into_iter().map(|(key, value)| entry(key.as_ref(), value.into())).collect();
        Self(format!("{{{}}}", entries.join(",")))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

macro_rules! from_json {
    ($($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                Self(serde_json::Value::from(source).to_string())
            }
        }
    )*};
}

from_json!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, &str, String);

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<serde_json::Value> for Value {
    fn from(json: serde_json::Value) -> Self {
        Self(json.to_string())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Wire JSON can say NaN and the infinities, which serde_json would turn into null.
        Self(format!("{number:?}").replace("inf", "Infinity"))
    }
}

impl From<f32> for Value {
    fn from(number: f32) -> Self {
        f64::from(number).into()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or_else(|| Self("null".into()), Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Self::list(items)
    }
}

/// A JSON object that keeps its keys in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Object(Vec<(String, Value)>);

impl Object {
    pub(crate) fn typed(name: &str) -> Self {
        Self::default().with("type", name)
    }

    /// Sets a key, in place of any earlier value.
    pub(crate) fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.retain(|(other, _)| other != key);
        self.0.push((key.into(), value.into()));
        self
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::map(object.0)
    }
}
