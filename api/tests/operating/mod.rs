//! `deckle config`, `deckle query` and `deckle completions`.

use std::fs;

use serde_json::{Value, json};

use crate::binary::{Folder, Outcome, PASSWORD};

const SETTINGS: &str = "workers = 3
database_url = 'postgres://anna:hunter2@db/cms'
auth.signing_key = 'hunter2-hunter2-hunter2-hunter2-hunter2'
[plugins.office]
floor = 2
";

fn json_of(outcome: Outcome) -> Value {
    serde_json::from_str(&outcome.success()).unwrap()
}

#[test]
fn config_gives_each_value_with_its_source_and_opens_nothing() {
    let folder = Folder::with(&[
        ("deckle.toml", SETTINGS),
        ("site/plugins/office.rhai", ""),
        ("site/plugins/office.toml", "floor = 1\nsign = true\napi_key = 'hunter2'\nname = \"\\u009b2J\""),
    ]);
    let text = folder.run(&["config", "--data", "site"]).success();
    let rows: Vec<_> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in [
        r#"listen "127.0.0.1:4000" default"#,
        "sites not set default",
        "workers 3 deckle.toml, line 1",
        r#"database_url "postgres://anna:********@db/cms" deckle.toml, line 2"#,
        r#"admin_password "********" DECKLE_ADMIN_PASSWORD"#,
        r#"data "site" --data"#,
        "plugins.office.floor 2 deckle.toml, line 5",
        "plugins.office.sign true site/plugins/office.toml, line 2",
    ] {
        assert!(rows.iter().any(|it| it == row), "{row} in {text}");
    }
    let all = json_of(folder.run(&["config", "--data", "site", "--json"]));
    assert_eq!(all.as_object().unwrap().len(), rows.len() - 1);
    assert_eq!(all["limits.batch"], json!({"value": 20, "source": "default"}));
    assert_eq!(all["workers"], json!({"value": 3, "source": "file", "file": "deckle.toml", "line": 1}));
    assert_eq!(all["data"], json!({"value": "site", "source": "flag", "flag": "--data"}));
    assert_eq!(all["admin_password"]["variable"], "DECKLE_ADMIN_PASSWORD");
    for output in [&text, &all.to_string()] {
        assert!(!output.contains("hunter2") && !output.contains(PASSWORD), "{output}");
    }
    assert!(!text.contains('\u{9b}') && !folder.path("site/signing.key").exists());

    folder.write("deckle.toml", "wokers = 3");
    assert!(
        folder.run(&["config"]).failure(1).contains("line 1: there is no setting `wokers`; did you mean `workers`?")
    );
}

const DEFINE: &str =
    r#"mutation { saveContentType(name: "Item", input: {fields: [{name: "n", type: INT}]}) { name } }"#;
const DOCUMENT: &str = r#"
mutation Save($path: String!, $n: Int) { saveItem(path: $path, data: {n: $n}) { n } }
query Drafts { items(stage: DRAFT) { nodes { n } } }
"#;

#[test]
fn query_answers_the_same_locally_and_on_a_server() {
    for is_remote in [false, true] {
        let folder = Folder::with(&[("all.graphql", DOCUMENT), ("variables.json", r#"{"path": "/a", "n": 1}"#)]);
        let server = folder.serve(&[]);
        folder.write("token", &server.log_in("admin", PASSWORD, None).unwrap());
        let url = format!("http://{}", server.address);
        let (admin, anyone): (&[&str], &[&str]) = match is_remote {
            true => (&["--server", &url, "--token-file", "token", "--data", "unused"], &["--server", &url]),
            false => (&[], &["--anonymous"]),
        };
        let run = |operation: &str, flags: &[&str]| {
            folder.run(&[&["query", "all.graphql", "--operation", operation], flags, admin].concat())
        };
        let pipe = |document: &str, caller: &[&str]| folder.run_with_input(&[&["query"], caller].concat(), document);

        pipe(DEFINE, admin).success();
        let saved = run("Save", &["--variables", "variables.json", "--var", "n:=7"]);
        assert_eq!(saved.success(), "{\"data\":{\"saveItem\":{\"n\":7}},\"extensions\":{\"change\":4}}\n");
        let tried = json_of(run("Save", &["--variables", r#"{"n": 8}"#, "--var", "path=/b", "--dry-run"]));
        assert_eq!(tried["data"], json!({"saveItem": {"n": 8}}));
        assert_eq!(tried["extensions"]["dryRun"]["changes"][0]["path"], "/b");
        assert_eq!(json_of(run("Drafts", &[]))["data"], json!({"items": {"nodes": [{"n": 7}]}}));

        let drafts = "{ pages(stage: DRAFT) { totalCount } }";
        assert_eq!(json_of(pipe(drafts, admin))["data"]["pages"]["totalCount"], 1);
        assert_eq!(json_of(pipe(drafts, anyone))["data"]["pages"]["totalCount"], 0);
        for (document, caller, code) in [
            ("{ nothing }", admin, "BAD_REQUEST"),
            (DOCUMENT, admin, "BAD_REQUEST"),
            ("subscription { liveChanges { path } }", admin, "BAD_REQUEST"),
            (r#"mutation { trashPage(page: "/lost") { id } }"#, admin, "NOT_FOUND"),
            ("{ recordCounts { pages } }", anyone, "UNAUTHENTICATED"),
        ] {
            let Outcome { code: status, stdout, stderr } = pipe(document, caller);
            let error = serde_json::from_str::<Value>(&stdout).unwrap()["errors"][0].take();
            assert_eq!((status, &error["extensions"]["code"]), (Some(1), &json!(code)), "{document}");
            assert!(stderr.contains(error["message"].as_str().unwrap()), "{stderr}");
        }
        assert!(pipe(DOCUMENT, admin).stderr.contains("choose one with --operation."));
        assert!(!folder.path("unused").exists());
    }
}

#[test]
fn query_reads_files_as_people_save_them_and_keeps_text_from_steering_the_terminal() {
    let folder = Folder::with(&[("variables.json", "\u{feff}{\"text\": \"Grüße\\u009b\"}\r\n")]);
    drop(folder.serve(&[]));
    let document = "\u{feff}# Grüße\r\nmutation ($text: String) {
        savePage(path: \"/a\", input: {attributes: {text: $text}}) { attributes } }\r\n";
    fs::write(folder.path("a.graphql"), document.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let answer = folder.run(&["query", "a.graphql", "--variables", "variables.json"]).success();
    assert!(answer.contains(r#"{"text":"Grüße\u009b"}"#), "{answer}");

    fs::write(folder.path("old.graphql"), b"{\n page(path: \"/gr\xFC\xDFe\") { id } }").unwrap();
    for (arguments, complaint) in [
        (&["old.graphql"][..], "old.graphql, line 2: this line is in an unknown encoding"),
        (&["lost.graphql"], "cannot read lost.graphql"),
        (&["{ viewer { id } }"], "Pipe a document in"),
        (&[], "standard input is empty"),
        (&["--variables", "-"], "cannot both come from standard input"),
        (&["a.graphql", "--variables", "[]"], "--variables must be a JSON object"),
        (&["a.graphql", "--variables", "{text: 1}"], "--variables is not valid JSON"),
        (&["a.graphql", "--data", "elsewhere"], "there is no database in elsewhere"),
    ] {
        let said = folder.run(&[&["query"], arguments].concat()).failure(1);
        assert!(said.contains(complaint), "{said}");
    }
}

/// The names in the list of commands that `--help` prints.
fn commands(folder: &Folder, parent: &[&str]) -> Vec<String> {
    let help = folder.run(&[parent, &["--help"]].concat()).success();
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    lines.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").map(Into::into).collect()
}

#[test]
fn completions_know_every_command_in_every_shell() {
    let folder = Folder::with(&[("deckle.toml", "not even TOML")]);
    let commands = commands(&folder, &[]);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&["completions", shell]).success();
        assert!(commands.iter().all(|name| script.contains(name)) && script.contains("token-file"), "{shell}");
    }
    assert!(folder.run(&["completions", "cmd"]).failure(2).contains("bash"));
}

#[test]
fn the_manual_has_every_command_and_flag() {
    let manual = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/command-line.md")).unwrap();
    let (folder, mut parts) = (Folder::new(), manual.split("\n## "));
    let common = parts.next().unwrap();
    let names = commands(&folder, &[]);
    assert!(names.contains(&"serve".to_owned()));
    for name in names {
        let part = parts.clone().find(|part| part.starts_with(&format!("`deckle {name}`\n")));
        let part = part.unwrap_or_else(|| panic!("docs/command-line.md has no heading for `deckle {name}`"));
        let help = folder.run(&[&name, "-h"]).success();
        let flags = help.lines().filter_map(|line| line.split_whitespace().next()).filter(|it| it.starts_with("--"));
        let inner = commands(&folder, &[&name]);
        for word in flags.chain(inner.iter().map(String::as_str)) {
            assert!(part.contains(word) || common.contains(word), "docs/command-line.md lacks `{name} {word}`");
        }
    }
}
