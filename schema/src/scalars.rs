use async_graphql::{InputValueError, InputValueResult, Scalar, ScalarType, Value};
use chrono::{Datelike, SecondsFormat};
use deckle_service::Time;

#[derive(Clone, Copy)]
pub struct DateTime(pub Time);

impl DateTime {
    fn read(value: &Value) -> Option<Self> {
        let Value::String(text) = value else { return None };
        let time = chrono::DateTime::parse_from_rfc3339(text).ok()?.to_utc();
        // An offset can carry a time out of the years that RFC 3339 can write in UTC.
        (0..=9999).contains(&time.year()).then_some(Self(time))
    }
}

/// RFC 3339, such as `2030-01-31T09:00:00Z`. Any offset is accepted; output is UTC, to the microsecond.
#[Scalar]
impl ScalarType for DateTime {
    fn parse(value: Value) -> InputValueResult<Self> {
        Self::read(&value).ok_or_else(|| InputValueError::custom("must be a time such as 2030-01-31T09:00:00Z"))
    }

    fn is_valid(value: &Value) -> bool {
        Self::read(value).is_some()
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

pub struct Date(String);

/// A day without a time zone, such as `2030-01-31`.
#[Scalar]
impl ScalarType for Date {
    fn parse(value: Value) -> InputValueResult<Self> {
        match value {
            Value::String(text) if deckle_service::content_type::date(&text).is_some() => Ok(Self(text)),
            _ => Err(InputValueError::custom("must be a date such as 2030-01-31")),
        }
    }

    fn is_valid(value: &Value) -> bool {
        <Self as ScalarType>::parse(value.clone()).is_ok()
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.clone())
    }
}

#[derive(Clone)]
pub struct Json(pub serde_json::Value);

/// Any JSON value.
#[Scalar(name = "JSON")]
impl ScalarType for Json {
    fn parse(value: Value) -> InputValueResult<Self> {
        Ok(Self(value.into_json()?))
    }

    fn to_value(&self) -> Value {
        Value::from_json(self.0.clone()).unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct Ref(pub String);

/// Names a section, page or asset: its path where it starts with a slash, else its id.
#[Scalar]
impl ScalarType for Ref {
    fn parse(value: Value) -> InputValueResult<Self> {
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Number(id) if id.is_i64() => Ok(Self(id.to_string())),
            _ => Err(InputValueError::custom("must be a path or an id")),
        }
    }

    fn is_valid(value: &Value) -> bool {
        Self::parse(value.clone()).is_ok()
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.clone())
    }
}

impl From<Ref> for String {
    fn from(reference: Ref) -> Self {
        reference.0
    }
}

impl From<DateTime> for Time {
    fn from(time: DateTime) -> Self {
        time.0
    }
}

impl From<Json> for serde_json::Value {
    fn from(json: Json) -> Self {
        json.0
    }
}

/// An input field that can be left out, cleared or set, as the service takes it.
pub fn patch<T, U: From<T>>(field: async_graphql::MaybeUndefined<T>) -> deckle_service::Patch<U> {
    field.map_value(U::from).into()
}
