//! Readers for each kind of value. A reader's error completes "must be ..." and never repeats the value.

use std::{
    ffi::OsStr,
    net::{Ipv4Addr, SocketAddr},
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use toml::de::DeValue;
use tracing::level_filters::LevelFilter;
use url::Url;

use super::{LogFormat, Origins, Secret, file::File};

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    /// From a variable or a flag.
    Text(&'a OsStr),
    Toml {
        value: &'a DeValue<'a>,
        file: &'a File<'a>,
    },
}

type Read<T> = Result<T, String>;

impl<'a> Value<'a> {
    pub(super) fn text(self) -> Read<&'a str> {
        match self {
            Self::Text(text) => text.to_str().ok_or_else(|| "valid Unicode".into()),
            Self::Toml { value, .. } => value.as_str().ok_or_else(|| "text in quotes".into()),
        }
    }
}

/// Empty text unsets the key, which is how a variable takes back what the file says.
pub(super) fn optional<T>(read: impl Fn(Value) -> Read<T>) -> impl Fn(Value) -> Read<Option<T>> {
    move |value| if value.text() == Ok("") { Ok(None) } else { read(value).map(Some) }
}

pub(super) fn number<T: TryFrom<u64>>(range: RangeInclusive<u64>) -> impl Fn(Value) -> Read<T> {
    move |value| {
        let number = match value {
            Value::Toml { value: DeValue::Integer(digits), .. } => {
                u64::from_str_radix(digits.as_str(), digits.radix()).ok()
            }
            _ => value.text().ok().and_then(|text| text.trim().parse().ok()),
        };
        let fitting = number.filter(|number| range.contains(number)).and_then(|number| number.try_into().ok());
        fitting.ok_or_else(|| format!("a whole number from {} to {}", range.start(), range.end()))
    }
}

pub(super) fn secret(least_bytes: usize) -> impl Fn(Value) -> Read<Secret> {
    move |value| match value.text()? {
        text if text.len() < least_bytes => Err(format!("at least {least_bytes} bytes long")),
        text => Ok(text.into()),
    }
}

/// They keep the spaces and line breaks around them, as one that `secret` reads does.
pub(super) fn secrets(least_bytes: usize) -> impl Fn(Value) -> Read<Vec<Secret>> {
    move |value| match items(value) {
        Some(items) if items.iter().all(|item| item.len() >= least_bytes) => {
            Ok(items.into_iter().map(Secret::from).collect())
        }
        _ => Err(format!("a list of keys, each at least {least_bytes} bytes long")),
    }
}

/// A secret that is sent in a header. The line break that ends a file of secrets is no part of it.
pub(super) fn token(value: Value) -> Read<Secret> {
    let text =
        Some(value.text()?.trim()).filter(|text| text.len() >= 16 && text.bytes().all(|it| it.is_ascii_graphic()));
    text.map(Into::into).ok_or_else(|| "at least 16 ASCII characters, without spaces".into())
}

/// A relative path in the file starts from the file's folder, so it means the same wherever Deckle is run.
pub(super) fn path(value: Value) -> Read<PathBuf> {
    let (folder, path) = match value {
        Value::Text(text) => (Path::new(""), text),
        Value::Toml { file, .. } => (file.folder(), value.text()?.as_ref()),
    };
    if path.is_empty() {
        return Err("a path".into());
    }
    // In double quotes, TOML reads "C:\new" as holding a line break.
    if path.as_encoded_bytes().iter().any(u8::is_ascii_control) {
        return Err("a path without control characters; put one with backslashes in single quotes".into());
    }
    Ok(folder.join(path))
}

pub(super) fn address(value: Value) -> Read<SocketAddr> {
    let parse = |text: &str| match text.strip_prefix("localhost:") {
        Some(port) => Some((Ipv4Addr::LOCALHOST, port.parse().ok()?).into()),
        None => text.parse().ok(),
    };
    let address = value.text().ok().and_then(|text| parse(text.trim()));
    address.ok_or_else(|| "an IP address and a port, such as \"127.0.0.1:4000\" or \"[::]:4000\"".into())
}

/// A TOML array of strings, or a text with commas.
pub(super) fn list(value: Value) -> Option<Vec<String>> {
    Some(items(value)?.iter().map(|item| item.trim().to_owned()).collect())
}

fn items(value: Value) -> Option<Vec<String>> {
    let items: Option<Vec<&str>> = match value {
        Value::Toml { value: DeValue::Array(items), .. } => items.iter().map(|item| item.get_ref().as_str()).collect(),
        _ => value.text().ok().map(|text| text.split(',').collect()),
    };
    Some(items?.into_iter().filter(|item| !item.trim().is_empty()).map(str::to_owned).collect())
}

pub(super) fn networks(value: Value) -> Read<Vec<String>> {
    let items = list(value).filter(|items| items.iter().all(|item| crate::http::proxy::network(item).is_some()));
    items.ok_or_else(|| "a list of addresses and networks, such as \"10.0.0.0/8\"".to_owned())
}

pub(super) fn parsed_networks(value: Value) -> Read<Vec<ipnet::IpNet>> {
    Ok(networks(value)?.iter().filter_map(|item| crate::http::proxy::network(item)).collect())
}

pub(super) fn origins(value: Value) -> Read<Origins> {
    let wanted = || "\"*\" or a list of origins without paths, such as \"https://example.com\"".to_owned();
    let items = list(value).ok_or_else(wanted)?;
    if items == ["*"] {
        return Ok(Origins::Any);
    }
    items.iter().map(|item| origin(item)).collect::<Option<_>>().map(Origins::Only).ok_or_else(wanted)
}

/// Spelt as a browser sends it. Any scheme is allowed, for apps whose origin is like `capacitor://localhost`.
fn origin(text: &str) -> Option<String> {
    let url = Url::parse(text).ok()?;
    let host = url.host_str().filter(|host| !host.contains('*'))?;
    let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
    let origin = format!("{}://{host}{port}", url.scheme());
    (url.as_str().trim_end_matches('/') == origin).then_some(origin)
}

pub(super) fn log_level(value: Value) -> Read<LevelFilter> {
    let levels = [
        ("off", LevelFilter::OFF),
        ("error", LevelFilter::ERROR),
        ("warn", LevelFilter::WARN),
        ("info", LevelFilter::INFO),
        ("debug", LevelFilter::DEBUG),
        ("trace", LevelFilter::TRACE),
    ];
    choice(value, &levels)
}

pub(super) fn log_format(value: Value) -> Read<LogFormat> {
    choice(value, &[("text", LogFormat::Text), ("json", LogFormat::Json)])
}

fn choice<T: Copy>(value: Value, choices: &[(&str, T)]) -> Read<T> {
    let text = value.text().unwrap_or_default().trim();
    choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|(_, choice)| *choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        format!("one of {}", names.join(", "))
    })
}
