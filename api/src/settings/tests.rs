use std::fs;

use super::{keys::KEYS, *};

const SECRET: &str = "hunter2-hunter2-hunter2-hunter2-hunter2";

/// An error comes back as its message, without the temporary folder.
fn load(file: impl AsRef<[u8]>, env: &[(&str, &str)], flags: &[(&str, String)]) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deckle.toml");
    fs::write(&path, file).unwrap();
    let env = env.iter().map(|(name, value)| (name.into(), value.into()));
    Settings::load(Some(&path), env, flags)
        .map_err(|error| error.to_string().replace(path.to_str().unwrap(), "deckle.toml"))
}

fn from_file(file: impl AsRef<[u8]>) -> Result<Settings, String> {
    load(file, &[], &[])
}

fn from_variable(name: &str, value: &str) -> Result<Settings, String> {
    load("", &[(name, value)], &[])
}

#[test]
fn flags_override_variables_which_override_the_file() {
    let file = "workers = 1\n[limits]\nbatch = 1\ncost = 1_000";
    let env = [("DECKLE_WORKERS", "2"), ("DECKLE_LIMITS_BATCH", "2")];
    let Settings { workers, limits, .. } = load(file, &env, &[("workers", "3".into())]).unwrap();
    assert_eq!((workers, limits.batch, limits.graphql.cost, limits.failed_logins), (Some(3), 2, 1000, 10));
}

#[test]
fn an_empty_variable_unsets_an_optional_key() {
    assert_eq!(load("workers = 1", &[("DECKLE_WORKERS", "")], &[]).unwrap().workers, None);
}

#[test]
fn an_unknown_key_gets_its_line_and_the_nearest_key() {
    for (file, message) in [
        ("\nlisen = 1", "line 2: there is no setting `lisen`; did you mean `listen`?"),
        ("port = 80", "line 1: there is no setting `port`; did you mean `listen`?"),
        ("[limit]\nbatch = 1", "line 2: there is no setting `limit.batch`; did you mean `limits.batch`?"),
        ("level = 'warn'", "line 1: there is no setting `level`; did you mean `log.level`?"),
        (
            "[log]\nworkers = 1",
            "line 2: there is no setting `log.workers`; did you mean `workers`, above the first [table]?",
        ),
        ("log = 'warn'", "line 1: `log` must be a table, begun by the line [log]"),
        ("[zebra]", "line 1: there is no setting `zebra`"),
    ] {
        assert_eq!(from_file(file).unwrap_err(), format!("deckle.toml, {message}"));
    }
}

#[test]
fn an_unknown_variable_is_refused_unless_it_has_another_use() {
    assert_eq!(
        from_variable("DECKLE_DATABSE_URL", "x").unwrap_err(),
        "DECKLE_DATABSE_URL: there is no such setting; did you mean DECKLE_DATABASE_URL?"
    );
    assert!(from_variable("DECKLE_PORT", "8080").unwrap_err().ends_with("did you mean DECKLE_LISTEN?"));
    let others = ["TEST_DATABASE_URL", "BUILD_PLAYGROUND", "PORT", "SERVICE_HOST", "DB_PORT_5432_TCP_ADDR"];
    for name in others {
        from_variable(&format!("DECKLE_{name}"), "tcp://127.0.0.1:4000").unwrap();
    }
}

#[test]
fn a_bad_value_names_its_key_and_source() {
    let fault = "`workers` must be a whole number from 1 to 512";
    for value in ["0", "513", "-1", "1.5", "true", "[1]", "'many'"] {
        assert_eq!(from_file(format!("workers = {value}")).unwrap_err(), format!("deckle.toml, line 1: {fault}"));
        assert_eq!(from_variable("DECKLE_WORKERS", value).unwrap_err(), format!("DECKLE_WORKERS: {fault}"));
        assert_eq!(load("", &[], &[("workers", value.into())]).unwrap_err(), format!("--workers: {fault}"));
    }
    assert!(from_file(r#"data = "C:\new""#).unwrap_err().contains("single quotes"));
    assert!(from_file("auth.signing_key = 'short'").unwrap_err().contains("at least 32 bytes"));
}

#[test]
fn deep_nesting_is_refused_before_it_overflows_the_stack() {
    let key = ["a"; 70].join(".");
    let both = format!("{}1{}", format!("{{ {key} = ").repeat(70), "}".repeat(70));
    for deep in [format!("a = {both}"), format!("a = {}", "[".repeat(9999)), format!("[{}a]", "a.".repeat(9999))] {
        let message = from_file(format!("\n{deep}")).unwrap_err();
        assert_eq!(message, "deckle.toml, line 2: this is nested more than 32 levels deep");
    }
}

#[test]
fn secrets_are_never_shown() {
    let good = format!("database_url = '{SECRET}'\nadmin_password = '{SECRET}'\nauth.signing_key = '{SECRET}'");
    let settings = from_file(good).unwrap();
    assert_eq!(settings.auth.signing_key.as_ref().unwrap().expose(), SECRET);
    assert!(!format!("{settings:?}").contains("hunter2"));

    for bad in ["admin_password = %", "admin_password = \"%", "admin_password = ['%']", "pasword = '%'", "listen = '%'"]
    {
        assert!(!from_file(bad.replace('%', SECRET)).unwrap_err().contains("hunter2"), "{bad}");
    }
}

#[test]
fn origins_are_spelt_as_browsers_send_them() {
    let origins = |text| from_variable("DECKLE_CORS_ORIGINS", text).map(|settings| settings.cors.origins);
    let expected = Origins::Only(vec!["https://example.com".into(), "http://localhost:3000".into()]);
    assert_eq!(origins("HTTPS://Example.com:443/, http://localhost:3000").unwrap(), expected);
    let listed = from_file("cors.origins = ['https://example.com', 'http://localhost:3000']").unwrap();
    assert_eq!(listed.cors.origins, expected);
    assert_eq!(origins("*").unwrap(), Origins::Any);
    assert_eq!(origins("").unwrap(), Origins::Only(vec![]));
    for bad in ["example.com", "localhost:3000", "https://example.com/blog", "https://*.example.com", "*,http://a"] {
        assert!(origins(bad).is_err(), "{bad}");
    }
}

#[test]
fn the_file_is_read_as_windows_saves_it() {
    let text = "\u{feff}# Grüße\r\nadmin_password = 'pässwörd'\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        assert_eq!(from_file(bytes).unwrap().admin_password.unwrap().expose(), "pässwörd");
    }
}

#[test]
fn a_legacy_code_page_is_refused_only_where_it_would_change_a_value() {
    assert_eq!(from_file(b"# Gr\xFC\xDFe\nworkers = 2").unwrap().workers, Some(2));
    assert_eq!(
        from_file(b"\nadmin_password = 'Gr\xFC\xDFe'").unwrap_err(),
        "deckle.toml, line 2: `admin_password` is in an unknown encoding; save the file as UTF-8"
    );
}

#[test]
fn characters_that_only_look_right_are_pointed_out() {
    for file in ["\nworkers\u{a0}= 2", "\ndata = “content”"] {
        let message = from_file(file).unwrap_err();
        assert!(message.starts_with("deckle.toml, line 2: ") && message.ends_with("type it again"), "{message}");
    }
}

#[test]
fn a_named_file_must_exist_and_its_paths_start_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("site.toml");
    let load = || Settings::load(None, [("DECKLE_CONFIG".into(), path.clone().into())], &[]);
    assert!(load().unwrap_err().to_string().contains("site.toml: cannot read the settings"));
    fs::write(&path, "data = 'content'").unwrap();
    assert_eq!(load().unwrap().data, folder.path().join("content"));
}

#[test]
fn every_key_has_its_own_variable_and_a_row_in_the_manual() {
    for key in KEYS {
        let page = if key.name.starts_with("limits.") { "docs/limits.md" } else { "docs/settings.md" };
        let manual = fs::read_to_string(format!("{}/../{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(manual.contains(&format!("| `{}` |", key.name)), "{} is not in {page}", key.name);
        assert_eq!(KEYS.iter().filter(|other| other.variable() == key.variable()).count(), 1, "{}", key.name);
    }
}

#[test]
fn a_misspelt_variable_that_is_no_setting_gets_a_suggestion_too() {
    for (typed, meant) in [("DECKLE_TOKN", "DECKLE_TOKEN"), ("DECKLE_CONFG", "DECKLE_CONFIG")] {
        assert!(from_variable(typed, "x").unwrap_err().ends_with(&format!("did you mean {meant}?")));
    }
}

#[test]
fn every_key_is_listed_with_a_value_that_it_would_accept() {
    let listing = Settings::default().listing().unwrap();
    let listed: Vec<_> = listing.iter().map(|entry| entry.key.as_str()).collect();
    assert_eq!(listed, KEYS.iter().map(|key| key.name).filter(|name| *name != "plugins").collect::<Vec<_>>());
    for Entry { key, value, .. } in listing.iter().filter(|entry| !entry.value.is_null()) {
        let read = from_file(format!("{key} = {value}")).unwrap().listing().unwrap();
        assert!(read.iter().any(|entry| entry.key == *key && entry.source != Source::Default), "{key}");
    }
}

#[test]
fn a_database_url_is_shown_without_its_password() {
    for (url, shown) in [
        ("postgres://anna:hunter2@db:5432/cms?sslmode=require", "postgres://anna:********@db:5432/cms?sslmode=require"),
        ("mysql://anna:hun@ter2@[::1]/cms", "mysql://anna:********@[::1]/cms"),
        ("postgres://anna@db/cms", "postgres://anna@db/cms"),
        ("postgres://db/cms?user=anna&password=hun&ter=2", "postgres://db/cms?user=anna&password=********"),
        ("postgres:///cms?host=/run/postgresql", "postgres:///cms?host=/run/postgresql"),
        ("sqlite:/data/a@b.sqlite?mode=rwc", "sqlite:/data/a@b.sqlite?mode=rwc"),
        ("postgres://anna:12/hunter2@db/cms", "********"),
        ("postgres://anna:12#hunter2@db/cms", "********"),
        ("postgres://db:5432/cms?password=hun@ter2", "********"),
        ("postgres://anna:hunter2", "********"),
        ("anna:hunter2@db/cms", "********"),
        ("host=db password=hunter2", "********"),
    ] {
        assert_eq!(mask::database_url(url), shown);
    }
}

#[test]
fn a_plug_ins_secrets_are_told_by_their_key_or_their_look() {
    use serde_json::json;
    for (key, value, shown) in [
        ("apiKey", json!("hunter2"), json!("********")),
        ("door_pin", json!(1234), json!("********")),
        ("tokens", json!({"anna": "hunter2"}), json!("********")),
        ("mail", json!([{"host": "smtp", "password": "x"}]), json!([{"host": "smtp", "password": "********"}])),
        ("deploy", json!("https://example.org/hooks/hunter2"), json!("https://example.org/********")),
        ("cache", json!("redis://:hunter2@cache:6379"), json!("redis://********@cache:6379")),
        ("account", json!("ab_live_4f9a8c7d6e5b4a39"), json!("********")),
        ("users", json!({"4f9a8c7d6e5b4a391": "anna"}), json!("********")),
        ("connection", json!("Server=db;Password=hunter2"), json!("********")),
        ("needs_token", json!(true), json!(true)),
        ("shipping", json!(["10.0.0.0/8", "Free from 20 euros", 3]), json!(["10.0.0.0/8", "Free from 20 euros", 3])),
    ] {
        assert_eq!(mask::of_plugin(key, &value), shown, "{key}");
    }
}
