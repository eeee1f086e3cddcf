//! Reads the values that need no look-up.

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat};
use serde_json::Value as Json;

use super::{Field, FieldType, RichText, Value};
use crate::{Time, validate::is_deeper};

/// With the groups around it, this stays within what serde_json reads back.
const DEEPEST_JSON: usize = 40;

/// One value of the field. Its constraints are not looked at.
pub fn parse(field: &Field, json: &Json) -> Result<Value, String> {
    use FieldType as Type;
    let text = json.as_str();
    if text.is_some_and(|text| text.contains('\0')) && field.kind != Type::Json {
        return Err("must not contain the NUL character".into());
    }
    let text_if = |fits: &dyn Fn(&str) -> bool| text.filter(|text| fits(text)).map(|text| Value::Text(text.into()));
    // Adding zero makes -0 into 0, which it must equal in the index too.
    let number = json.as_f64().map(|number| number + 0.0);
    let (value, expected) = match field.kind {
        Type::String => (text_if(&|_| true), "text"),
        Type::RichText => (text.map(|source| rich_text(field, source)), "text"),
        Type::Email => (text_if(&is_email), "an email address"),
        Type::Url => (text_if(&is_url), "an http, https, mailto or tel URL, or a path that starts with a slash"),
        Type::Date => (text_if(&|text| date(text).is_some()), "a date such as 2030-01-31"),
        Type::DateTime => {
            let written = text.and_then(time).map(|time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true));
            (written.map(Value::Text), "a time such as 2030-01-31T09:00:00Z")
        }
        Type::Enum => {
            let option = text_if(&|text| field.options.iter().any(|option| option == text));
            return option.ok_or_else(|| format!("must be one of {}", field.options.join(", ")));
        }
        Type::Int => {
            let whole = number.filter(|number| f64::from(*number as i32) == *number);
            (whole.map(Value::Number), "a whole number from -2147483648 to 2147483647")
        }
        Type::Float => (number.map(Value::Number), "a number"),
        Type::Boolean => (json.as_bool().map(Value::Flag), "true or false"),
        Type::Json if is_deeper(json, DEEPEST_JSON) => {
            return Err(format!("must be at most {DEEPEST_JSON} levels deep"));
        }
        Type::Json => ((!json.is_null()).then(|| Value::Json(json.clone())), "a value other than null"),
        Type::Reference | Type::Asset | Type::Group | Type::Blocks => (None, "left out for this type of field"),
    };
    value.ok_or_else(|| format!("must be {expected}"))
}

impl Field {
    pub(super) fn parsed_default(&self) -> Result<Option<Value>, String> {
        match &self.default {
            None => Ok(None),
            Some(Json::Array(items)) if self.list => {
                let items = items.iter().map(|item| parse(self, item)).collect::<Result<Vec<_>, _>>()?;
                Ok((!items.is_empty()).then_some(Value::List(items)))
            }
            Some(_) if self.list => Err("must be a list".into()),
            Some(one) => parse(self, one).map(Some),
        }
    }

    pub(super) fn default_value(&self) -> Option<Value> {
        self.parsed_default().ok().flatten()
    }

    /// Puts numbers, dates, times, flags and options in their order.
    pub(crate) fn rank(&self, value: &Value) -> Option<i64> {
        match (self.kind, value) {
            (_, Value::Flag(flag)) => Some(i64::from(*flag)),
            (_, Value::Number(number)) => {
                // The bits of a float order as it does, once those of a negative one are turned round.
                let bits = number.to_bits().cast_signed();
                Some(if bits < 0 { bits ^ i64::MAX } else { bits })
            }
            (FieldType::Date, Value::Text(text)) => Some(date(text)?.num_days_from_ce().into()),
            (FieldType::DateTime, Value::Text(text)) => Some(time(text)?.timestamp_micros()),
            (FieldType::Enum, Value::Text(text)) => self.options.iter().position(|it| it == text)?.try_into().ok(),
            _ => None,
        }
    }

    pub(super) fn rank_of_bound(&self, bound: Option<&Json>) -> Option<i64> {
        self.rank(&parse(self, bound?).ok()?)
    }
}

fn rich_text(field: &Field, source: &str) -> Value {
    let format = field.format.unwrap_or_default();
    Value::RichText(RichText { source: source.into(), format, trusted: false, written_in: Vec::new() })
}

/// A day, written as 2030-01-31 and in no other way.
pub fn date(text: &str) -> Option<NaiveDate> {
    text.parse().ok().filter(|date: &NaiveDate| text.len() == 10 && date.to_string() == text)
}

/// To the microsecond, as all times are kept.
pub fn time(text: &str) -> Option<Time> {
    let time = DateTime::from_timestamp_micros(DateTime::parse_from_rfc3339(text).ok()?.timestamp_micros())?;
    (0..=9999).contains(&time.year()).then_some(time)
}

fn has_gaps(text: &str) -> bool {
    text.contains(|c: char| c.is_whitespace() || c.is_control())
}

fn is_email(text: &str) -> bool {
    let is_label =
        |label: &str| !label.is_empty() && label.chars().all(|c| c == '-' || c.is_alphanumeric() || !c.is_ascii());
    text.split_once('@').is_some_and(|(name, domain)| {
        let is_name = !name.is_empty() && !name.contains(['<', '>', '(', ')', ',', ';', ':', '"', '\\']);
        is_name && domain.contains('.') && domain.split('.').all(is_label) && text.len() <= 254 && !has_gaps(text)
    })
}

/// Only what is safe as the target of a link.
fn is_url(text: &str) -> bool {
    let is_path = text.strip_prefix('/').is_some_and(|rest| !rest.starts_with(['/', '\\']));
    let is_whole =
        || url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https" | "mailto" | "tel"));
    !has_gaps(text) && (is_path || is_whole())
}
