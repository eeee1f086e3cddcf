//! Hides the secrets in values that are otherwise worth showing. What is in doubt is hidden.

use serde_json::{Map, Value as Json};
use url::{Position, Url};

/// Of one length, whatever it stands for.
pub(super) const MASK: &str = "********";

const OPEN_PARAMETERS: [&str; 11] = [
    "application_name",
    "charset",
    "dbname",
    "host",
    "mode",
    "port",
    "socket",
    "ssl-mode",
    "sslmode",
    "sslrootcert",
    "user",
];
/// Anywhere in a key, so that `apikey` and `dbPassword` count.
const SECRET_WORDS: [&str; 15] = [
    "auth", "bearer", "cookie", "cred", "dsn", "hmac", "key", "pass", "pepper", "private", "pwd", "salt", "secret",
    "sign", "token",
];
/// Too short to look for inside other words.
const SHORT_SECRET_WORDS: [&str; 5] = ["jwt", "otp", "pin", "psk", "pw"];
const SHORTEST_RANDOM: usize = 16;

/// Without the password, and without the values of parameters that are not known to be harmless.
pub(super) fn database_url(text: &str) -> String {
    let (place, query) = text.split_once('?').map_or((text, None), |(place, query)| (place, Some(query)));
    let mut shown = match parsed(text) {
        _ if text.starts_with("sqlite:") => place.to_owned(),
        Some(url) if url.password().is_some() => {
            format!("{}{MASK}{}", &url[..Position::BeforePassword], &url[Position::AfterPassword..Position::AfterPath])
        }
        Some(url) => url[..Position::AfterPath].to_owned(),
        None => return MASK.into(),
    };
    for (place, parameter) in query.into_iter().flat_map(|query| query.split('&')).enumerate() {
        shown.push(if place == 0 { '?' } else { '&' });
        match parameter.split_once('=') {
            Some((name, _)) if OPEN_PARAMETERS.contains(&name) => shown.push_str(parameter),
            // All the rest, which may belong to a password with a bare `&`.
            Some((name, _)) => return format!("{shown}{name}={MASK}"),
            None => return shown + MASK,
        }
    }
    shown
}

/// `None` also where an `@` follows the host, as it does if a password has a bare `/`, `?` or `#`.
fn parsed(text: &str) -> Option<Url> {
    Url::parse(text).ok().filter(|url| url.has_authority() && !url[Position::BeforePath..].contains('@'))
}

/// Plug-ins do not declare their secrets, so they are told by their key or their look.
pub(super) fn of_plugin(key: &str, value: &Json) -> Json {
    match value {
        Json::Bool(_) => value.clone(),
        _ if names_secret(key) => MASK.into(),
        Json::String(text) if text.contains("://") => address(text).into(),
        Json::String(text) if looks_secret(text) => MASK.into(),
        Json::Array(items) => items.iter().map(|item| of_plugin(key, item)).collect(),
        // Tokens may be the keys of a table, too.
        Json::Object(table) if table.keys().any(|key| looks_secret(key)) => MASK.into(),
        Json::Object(table) => {
            table.iter().map(|(key, value)| (key.clone(), of_plugin(key, value))).collect::<Map<_, _>>().into()
        }
        _ => value.clone(),
    }
}

fn names_secret(key: &str) -> bool {
    let key = key.to_lowercase();
    SECRET_WORDS.iter().any(|word| key.contains(word))
        || key.split(|c: char| !c.is_alphabetic()).any(|word| SHORT_SECRET_WORDS.contains(&word))
}

/// A long run of letters and digits, a header's value, a key in PEM, or `password=…` in a connection string.
fn looks_secret(text: &str) -> bool {
    let is_random = |word: &str| {
        let has = |test: fn(&u8) -> bool| word.as_bytes().iter().any(test);
        word.len() >= SHORTEST_RANDOM && has(u8::is_ascii_digit) && has(u8::is_ascii_alphabetic)
    };
    text.split(|c: char| !c.is_ascii_alphanumeric() && !"-_+/".contains(c)).any(is_random)
        || ["Bearer ", "Basic ", "-----BEGIN"].iter().any(|start| text.contains(start))
        || text.rsplit_once('=').is_some_and(|(before, _)| names_secret(before))
        || text.split_once('@').is_some_and(|(before, _)| before.contains(':'))
}

/// Only the scheme and the host, since a deploy hook's secret is its path.
fn address(text: &str) -> String {
    let Some(url) = parsed(text) else { return MASK.into() };
    let login = if url.authority().contains('@') { format!("{MASK}@") } else { String::new() };
    let rest = if matches!(&url[Position::BeforePath..], "" | "/") { String::new() } else { format!("/{MASK}") };
    format!("{}://{login}{}{rest}", url.scheme(), &url[Position::BeforeHost..Position::AfterPort])
}
