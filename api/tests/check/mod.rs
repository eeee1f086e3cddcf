//! `deckle check`, `deckle migrate` and `deckle tasks run`.

use std::fs;

use serde_json::{Value, json};

use crate::binary::Folder;

const DATABASE: &str = "deckle-data/deckle.sqlite";

/// A folder whose database has the pages in `site`, and which no process has open.
fn imported(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    folder.run(&["import", "site"]).success();
    folder
}

/// Replaces each occurrence in the database's file.
fn patch(folder: &Folder, old: &str, new: &str) {
    let mut bytes = fs::read(folder.path(DATABASE)).unwrap();
    let places: Vec<_> = (0..bytes.len()).filter(|at| bytes[*at..].starts_with(old.as_bytes())).collect();
    assert!(!places.is_empty());
    places.into_iter().for_each(|at| bytes[at..][..old.len()].copy_from_slice(new.as_bytes()));
    fs::write(folder.path(DATABASE), bytes).unwrap();
}

#[test]
fn the_demo_site_is_clean_beside_its_server() {
    let folder = Folder::new();
    let _server = folder.serve(&["--demo"]);
    let said = folder.run(&["check"]).success();
    assert!(
        said.starts_with("Checked the database and ") && said.ends_with(" pages, and found no faults.\n"),
        "{said}"
    );
    let report: Value = serde_json::from_str(&folder.run(&["check", "--json"]).success()).unwrap();
    assert_eq!((&report["findings"], &report["summary"]["complete"]), (&json!([]), &json!(true)));
}

#[test]
fn findings_fail_the_command_in_words_and_in_json_and_nothing_changes() {
    let folder = imported(&[("site/a.md", "[one](/none)\n\n[two](/nil)")]);
    fs::remove_file(folder.path("deckle-data/signing.key")).unwrap();
    let before = fs::read(folder.path(DATABASE)).unwrap();
    let remedy = "Correct the link, or give that path a live page or a redirect.";

    let words = folder.run(&["check"]);
    let lines: Vec<_> = words.stdout.lines().collect();
    assert_eq!((words.code, lines.len()), (Some(1), 5));
    assert_eq!(lines[0], r#"error (broken-link): /a, content "body", line 1: The link to "/none" leads to no page."#);
    assert_eq!(
        (lines[1].trim(), lines[4]),
        (remedy, "Checked the database and 1 page, and found 2 errors and 0 warnings.")
    );

    let json = folder.run(&["check", "--json"]);
    let report: Value = serde_json::from_str(&json.stdout).unwrap();
    assert_eq!(json.code, Some(1));
    assert_eq!(report["summary"], json!({"pages": 1, "errors": 2, "warnings": 0, "complete": true}));
    assert_eq!(
        report["findings"][1],
        json!({"kind": "broken-link", "level": "error", "place": "/a, content \"body\", line 3", "path": "/a",
            "message": "The link to \"/nil\" leads to no page.", "remedy": remedy})
    );

    folder.run(&["check", "--skip", "stale-index,broken-link"]).success();
    assert!(folder.run(&["check", "--skip", "links"]).failure(2).contains("broken-link"));
    assert!(fs::read(folder.path(DATABASE)).unwrap() == before);
    assert!(!folder.path("deckle-data/signing.key").exists());
}

#[test]
fn a_damaged_sqlite_file_is_found() {
    let folder = imported(&[("site/a.md", "text")]);
    let mut bytes = fs::read(folder.path(DATABASE)).unwrap();
    // One copy alone, so that the table and its index disagree.
    let at = (0..bytes.len()).find(|at| bytes[*at..].starts_with(b"adminadmin")).unwrap();
    bytes[at..][..10].fill(b'x');
    fs::write(folder.path(DATABASE), bytes).unwrap();
    let outcome = folder.run(&["check"]);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stdout.starts_with("error (integrity): database: SQLite finds its file damaged: "), "{outcome:?}");
}

#[test]
fn only_apply_makes_a_database_and_it_makes_no_admin() {
    let folder = Folder::new();
    assert!(folder.run(&["check"]).failure(1).contains("there is no database in deckle-data"));
    assert!(folder.run(&["check", "--database-url", "sqlite:new.db"]).failure(1).contains("cannot open the database"));
    assert!(folder.run(&["migrate"]).success().starts_with("pending  m0001_content\n"));
    assert!(folder.run(&["migrate", "sql"]).success().contains(r#"CREATE TABLE IF NOT EXISTS "pages""#));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);

    assert!(folder.run(&["migrate", "apply"]).success().starts_with("applied  m0001_content\n"));
    assert_eq!(folder.run(&["migrate", "apply"]).success(), "The database is up to date.\n");
    assert_eq!(folder.run(&["migrate", "sql"]).success(), "");
    let status = folder.run(&["migrate", "status"]).success();
    assert!(status.starts_with("applied  m0001_content ") && status.ends_with(" UTC\nThe database is up to date.\n"));
    assert!(!fs::read(folder.path(DATABASE)).unwrap().windows(10).any(|bytes| bytes == b"adminadmin"));
}

#[test]
fn every_command_refuses_a_newer_database_and_leaves_its_bytes() {
    let folder =
        imported(&[("site/a.md", "text"), ("pages.csv", "path,title\n/b,B\n"), ("q.graphql", "{ __typename }")]);
    folder.run(&["dump", "site.dump"]).success();
    patch(&folder, "m0012_offline", "m9999_unknown");
    // As `VACUUM INTO` leaves a copy. Opening that for writing would switch it to WAL, which these two bytes say.
    let mut bytes = fs::read(folder.path(DATABASE)).unwrap();
    bytes[18..20].fill(1);
    fs::write(folder.path(DATABASE), &bytes).unwrap();
    for command in [
        "serve --listen 127.0.0.1:0",
        "import site",
        "import pages.csv",
        "export --format csv",
        "dump other.dump",
        "load site.dump",
        "query q.graphql",
        "check",
        "check --json",
        "migrate",
        "migrate sql",
        "migrate apply",
        "publish --out public",
        "apply site",
        "pull pulled",
        "user admin",
        "reindex",
        "purge-files",
        "tasks run",
    ] {
        let complaint = folder.run(&command.split(' ').collect::<Vec<_>>()).failure(1);
        assert!(complaint.contains("written by a newer Deckle"), "{command}: {complaint}");
        assert!(fs::read(folder.path(DATABASE)).unwrap() == bytes, "{command}");
    }
}

#[test]
fn tasks_run_tells_of_each_task_that_was_due_and_fails_if_one_did() {
    let folder = imported(&[("site/a.md", "text")]);
    let task = |name: &str, kind: &str| {
        let input = format!(r#"{{kind: {kind}, cron: "0 0 * * *", enabled: false}}"#);
        format!(
            r#"{name}: saveTask(name: "{name}", input: {input}) {{ name }} run_{name}: runTask(name: "{name}") {{ name }}"#
        )
    };
    folder.write("due.graphql", &format!("mutation {{ {} {} }}", task("index", "REINDEX"), task("orphan", "PLUGIN")));
    folder.run(&["query", "due.graphql"]).success();
    let outcome = folder.run(&["tasks", "run"]);
    assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(1), "index: Pages looked at: 1. Indexed anew: 0.\n"));
    assert!(outcome.stderr.contains("orphan: ") && outcome.stderr.ends_with("error: 1 failed\n"), "{outcome:?}");
    assert_eq!(folder.run(&["tasks", "run"]).success(), "");
}
