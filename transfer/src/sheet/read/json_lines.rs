//! One JSON object on each line, whose keys are the headings.

use std::{collections::HashSet, path::Path};

use serde_json::{Map, Value};

use super::{Cell, Header, Row, Visit, lines::Lines};
use crate::{sheet::Fault, text::Encoding};

const MOST_KEYS: usize = 2000;

type Object = Result<Map<String, Value>, String>;

fn parse(line: &str) -> Object {
    let mut object = match serde_json::from_str(line) {
        Ok(Value::Object(object)) => object,
        Ok(_) => return Err("is not a JSON object".into()),
        Err(error) => {
            let cause = error.to_string().replace("at line 1 column", "at character");
            return Err(format!("is not one JSON object on one line: {cause}"));
        }
    };
    // As `savePage` takes the fields.
    if object.get("data").is_some_and(Value::is_object)
        && let Some(Value::Object(data)) = object.shift_remove("data")
    {
        object.extend(data.into_iter().map(|(name, value)| (format!("data.{name}"), value)));
    }
    Ok(object)
}

fn each(file: &Path, encoding: &'static Encoding, visit: &mut dyn FnMut(usize, Object) -> bool) -> Result<(), Fault> {
    let mut lines = Lines::open(file, encoding)?;
    for number in 1.. {
        let Some(line) = lines.next().map_err(|message| Fault::of_row(number, message))? else { break };
        let line = crate::sheet::guard::trim(&line);
        if !line.is_empty() && !visit(number, parse(line)) {
            break;
        }
    }
    Ok(())
}

/// The keys of all lines.
pub fn header(file: &Path, encoding: &'static Encoding) -> Result<Header, Fault> {
    let (mut headings, mut seen, mut first_fault) = (Vec::new(), HashSet::new(), None);
    each(file, encoding, &mut |number, object| {
        match object {
            Ok(object) => headings.extend(object.into_iter().map(|it| it.0).filter(|key| seen.insert(key.clone()))),
            Err(message) => drop(first_fault.get_or_insert(Fault::of_row(number, message))),
        }
        headings.len() <= MOST_KEYS
    })?;
    match first_fault {
        Some(fault) if headings.is_empty() => Err(fault),
        _ if headings.len() > MOST_KEYS => Err(Fault::of_file(format!("the lines have over {MOST_KEYS} keys"))),
        _ => Ok(Header { headings, ..Header::default() }),
    }
}

pub fn read(file: &Path, encoding: &'static Encoding, headings: &[String], visit: Visit) -> Result<(), Fault> {
    each(file, encoding, &mut |number, object| {
        visit(match object {
            Ok(mut object) => {
                let cell = |heading: &String| match object.swap_remove(heading) {
                    None => Cell::Absent,
                    Some(Value::Null) => Cell::Empty,
                    Some(value) => Cell::Json(value),
                };
                Row { number, cells: headings.iter().map(cell).collect(), fault: None }
            }
            Err(message) => Row { number, cells: Vec::new(), fault: Some(message) },
        })
    })
}
