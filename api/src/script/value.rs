//! Values on their way into and out of scripts.

use std::collections::HashMap;

use rhai::{Array, Dynamic, FnPtr, ImmutableString, Map};
use serde_json::Value;

use super::{Outcome, meter, time::Time};

const LONGEST_MESSAGE: usize = 2000;

/// `answer(value)`, which decides even where the value is `()`.
#[derive(Clone)]
pub(super) struct Answer(pub Dynamic);

/// `html(markup)`, which a tag returns in place of text.
#[derive(Clone)]
pub(super) struct Html(pub ImmutableString);

pub(super) fn from_json(json: &Value) -> Dynamic {
    match json {
        Value::Null => Dynamic::UNIT,
        Value::Bool(truth) => (*truth).into(),
        Value::Number(number) => number.as_i64().map_or_else(|| number.as_f64().unwrap_or(0.0).into(), Dynamic::from),
        Value::String(text) => text.as_str().into(),
        Value::Array(items) => items.iter().map(from_json).collect::<Array>().into(),
        Value::Object(map) => from_object(map),
    }
}

pub(super) fn from_object(map: &serde_json::Map<String, Value>) -> Dynamic {
    map.iter().map(|(key, value)| (key.into(), from_json(value))).collect::<Map>().into()
}

/// As `to_json`, for a value that has not been measured.
pub(super) fn checked_json(value: &Dynamic) -> Outcome<Value> {
    meter::size(value)?;
    to_json(value)
}

pub(super) fn to_json(value: &Dynamic) -> Outcome<Value> {
    Ok(if value.is_unit() {
        Value::Null
    } else if let Ok(truth) = value.as_bool() {
        truth.into()
    } else if let Ok(number) = value.as_int() {
        number.into()
    } else if let Ok(number) = value.as_float() {
        serde_json::Number::from_f64(number).ok_or_else(|| format!("{number} is not a number that JSON has"))?.into()
    } else if value.is_string() || value.is_char() {
        value.to_string().into()
    } else if let Some(items) = value.read_lock::<Array>() {
        items.iter().map(to_json).collect::<Outcome<Vec<_>>>()?.into()
    } else if let Some(map) = value.read_lock::<Map>() {
        Value::Object(map.iter().map(|(key, item)| Ok((key.to_string(), to_json(item)?))).collect::<Outcome<_>>()?)
    } else if let Some(time) = value.read_lock::<Time>() {
        time.text().into()
    } else if let Some(answer) = value.read_lock::<Answer>() {
        to_json(&answer.0)?
    } else {
        let kind = value.type_name().rsplit("::").next().unwrap_or_default();
        return Err(format!("a value of the type {kind} cannot be given here").into());
    })
}

/// The closure with copies of the variables that it has captured, so that nothing that one call does reaches the next.
pub(super) fn detached(function: &FnPtr) -> FnPtr {
    Copies::default().of_function(function)
}

/// By the address of a captured variable, since closures that share one must share its copy.
#[derive(Default)]
struct Copies(HashMap<*const Dynamic, Dynamic>);

impl Copies {
    fn of_function(&mut self, function: &FnPtr) -> FnPtr {
        let mut copy = function.clone();
        copy.iter_curry_mut().for_each(|captured| self.detach(captured));
        copy
    }

    fn detach(&mut self, value: &mut Dynamic) {
        if value.is_shared() {
            let Some(address) = value.read_lock::<Dynamic>().map(|inner| std::ptr::from_ref(&*inner)) else { return };
            if !self.0.contains_key(&address) {
                let mut copy = value.flatten_clone();
                self.detach(&mut copy);
                self.0.insert(address, copy.into_shared());
            }
            *value = self.0[&address].clone();
        } else if let Some(mut items) = value.write_lock::<Array>() {
            items.iter_mut().for_each(|item| self.detach(item));
        } else if let Some(mut map) = value.write_lock::<Map>() {
            map.values_mut().for_each(|item| self.detach(item));
        } else if let Some(mut function) = value.write_lock::<FnPtr>() {
            *function = self.of_function(&function);
        }
    }
}

/// The start of a message that a script has made.
pub(super) fn shortened(message: &str) -> String {
    message.chars().take(LONGEST_MESSAGE).collect()
}
