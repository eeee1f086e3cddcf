use deckle_tests::{Caller, Folder, TestApp, each};
use serde_json::{Value, json};

use super::{NOTHING, site};

fn whole(caller: &Caller) -> Value {
    caller.ok(r#"{
        pages(first: 100, stage: DRAFT) { nodes {
            path title description tags attributes position inMenu access locale publishedAt redirects
            contents { name source format html } assets { nodes { name sha256 alt focalPoint { x y } } }
            template { path } parent { path } translations { path } section { title description access }
        } }
        folder { entries { name fingerprint } }
    }"#)
}

/// Pulls, applies that to the same server and to a new one, and gives the folder.
#[track_caller]
fn round_trip(app: &TestApp) -> Folder {
    let (folder, fresh) = (Folder::with(&[]), TestApp::new());
    assert_eq!(app.admin().pull("/", &folder, false), Ok(vec![]));
    assert_eq!(app.admin().apply(&folder, "prune: true"), NOTHING);
    fresh.advance_seconds(60);
    fresh.admin().publish("/takes-an-id", json!({}));
    fresh.admin().apply(&folder, "prune: true force: true");
    assert_eq!(whole(&fresh.admin()), whole(&app.admin()));
    assert_eq!(fresh.admin().apply(&folder, "prune: true"), NOTHING);
    folder
}

#[test]
fn a_pulled_folder_changes_nothing_and_makes_the_same_site_elsewhere() {
    let app = TestApp::new();
    app.admin().apply(&site(), "");
    app.admin().section("/empty/inner", json!({}));
    let folder = round_trip(&app);
    assert_eq!(folder.read("about.assets/plan.txt"), "a plan");
    assert!(folder.read("about.md").starts_with("---\ntitle: About\n"));
    assert!(folder.read("about.md").ends_with("---\nOne\nTwo\n"));
}

#[test]
fn names_that_file_systems_dislike_come_back() {
    let (app, long) = (TestApp::new(), "語".repeat(120));
    let admin = app.admin();
    let names = [
        "CON",
        "nul.txt",
        "a:b*c?",
        "\"<|>\"",
        ".git",
        "_posts",
        "_index",
        "~$x",
        " spaced ",
        "dot.",
        "100%25",
        "#1",
        "x.assets",
        "x.md",
        "x",
        "2020-01-02-launch",
        "README",
        &long,
    ];
    for name in names {
        admin.publish_all(&[&format!("/pages/{name}"), &format!("/{name}/inside")]);
        admin.act(&format!(
            r#"addRedirect(from: {}, page: {})"#,
            json!(format!("/old/{name}")),
            json!(format!("/pages/{name}"))
        ));
    }
    admin.publish("/README", json!({}));
    admin.section(&format!("/{long}"), json!({"title": "Long"}));
    let mut contents: Vec<_> = names.iter().chain(&["a/b", "X", "e\u{301}"]).copied().collect();
    contents.sort_unstable();
    admin.publish(
        "/c",
        json!({"contents": contents.iter().map(|name| json!({"name": name, "source": name})).collect::<Vec<_>>()}),
    );
    for name in names {
        admin
            .with_file(
                &format!(r#"saveAsset(page: "/c", name: {}, file: $file, publish: true) {{ id }}"#, json!(name)),
                "f",
                b"x",
            )
            .data();
    }
    round_trip(&app);
    let entries = admin.field("folder { entries { files { path } } }")["entries"].take();
    for file in entries.as_array().unwrap().iter().flat_map(|entry| entry["files"].as_array().unwrap()) {
        for name in file["path"].as_str().unwrap().split('/') {
            let is_device = ["con", "nul"].contains(&name.split('.').next().unwrap().to_lowercase().as_str());
            assert!(name.len() < 255 && !name.contains(['<', '>', ':', '"', '|', '?', '*']) && !is_device, "{name}");
            assert!(!name.starts_with(['.', ' ']) && !name.ends_with(['.', ' ']), "{name}");
        }
    }
}

#[test]
fn values_that_front_matter_would_alter_come_back() {
    let app = TestApp::new();
    let body = |source: &str, format: &str| json!({"contents": [{"name": "body", "source": source, "format": format}]});
    let pages = [
        json!({"title": " padded\n", "description": "", "tags": [" a", "b, c", "1.10"]}),
        json!({"title": "", "description": "---\nfence\n...\n"}),
        json!({"title": "1.10", "attributes": {"no": "no", "n": "012", "f": 1e21, "null": null, "deep": [{"a": [[]]}], "": {}}}),
        json!({"attributes": {"url": "/elsewhere", "Title": "x", "draft": true, "deckle": 1, "publishDate": "2020-01-01"}}),
        json!({"attributes": ["no", "object"], "publishedAt": "0900-01-01T00:00:00.000001Z"}),
        json!({"attributes": {"odd": "\u{85}\u{2028}\u{7f}\u{a0}\u{feff}\t\r😀", "\u{a0}key": "a:\u{a0}b"}}),
        json!({"attributes": {}}),
        body("a\r\nb\r\n", "MARKDOWN"),
        body("\u{feff}a\rb\n\u{1a}", "TEXT"),
        body("---\ntitle: not front matter\n---\n", "MARKDOWN"),
        body("<html><head><meta name=description content=d></head><body> x </body></html>", "HTML"),
        body("", "HTML"),
        body(" \n", "TEXT"),
    ];
    pages.into_iter().enumerate().for_each(|(number, input)| drop(app.admin().publish(&format!("/{number}"), input)));
    round_trip(&app);
}

#[test]
fn a_part_refers_to_what_lies_outside_it_from_the_root() {
    let (app, folder) = (TestApp::new(), Folder::with(&[]));
    let admin = app.admin();
    admin.apply(&site(), "");
    admin.pull("/club", &folder, false).unwrap();
    assert!(folder.read("box.md").contains("root:/about") && !folder.path().join("_types").exists());
    admin.apply(&folder, r#"into: "/a/copy""#);
    assert_eq!(
        admin.page("/a/copy/box", "access parent { path }"),
        json!({"access": "MEMBERS", "parent": {"path": "/about"}})
    );
}

#[test]
fn it_replaces_and_removes_only_what_it_wrote() {
    let app = TestApp::new();
    let own =
        [(".git/HEAD", "ref"), ("README.md", "# Ours"), ("old/notes.pdf", "pdf"), ("same.md", "+++\n# why\n+++\nSame")];
    let (admin, folder) = (app.admin(), Folder::with(&own));
    admin.apply(&folder, "");
    admin.publish_all(&["/a", "/b", "/c", "/old/gone"]);
    assert_eq!(admin.pull("/", &folder, false), Ok(vec![]));

    admin.act(r#"trashSection(section: "/old")"#);
    admin.publish("/a", json!({"title": "Theirs"}));
    folder.write("b.md", "Mine");
    folder.write("new.md", "Mine");
    assert_eq!(admin.pull("/", &folder, false), Ok(vec!["b.md".into(), "new.md".into()]));
    assert!(folder.read("a.md").contains("Theirs") && !folder.path().join("old/gone.md").exists());

    admin.publish("/b", json!({"title": "Theirs"}));
    admin.publish("/c", json!({"title": "Theirs"}));
    let faults = admin.pull("/", &folder, false).unwrap_err();
    assert_eq!(faults, ["b.md: differs from the server, and is not as a pull wrote it"]);
    assert!(folder.read("b.md") == "Mine" && !folder.read("c.md").contains("Theirs"));
    assert_eq!(admin.pull("/", &folder, true), Ok(vec!["new.md".into()]));
    own.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
    assert_eq!(each(&admin.try_apply(&folder, "prune: true").data()["it"]["steps"], "name"), json!(["/new"]));
}

#[test]
fn linked_and_loose_files_are_assets_as_in_an_import_and_pulled_links_stay() {
    let files =
        [("a.md", "[b](b.md) [plan](files/plan.csv)"), ("b.md", ""), ("files/plan.csv", "1"), ("files/x.vtt", "2")];
    let (app, folder, into) = (TestApp::new(), Folder::with(&files), r#"into: "/docs" prune: true"#);
    let admin = app.admin();
    admin.apply(&folder, into);
    assert_eq!(admin.page("/docs/a", "contents { source }")["contents"][0]["source"], "[b](/docs/b) [plan](plan.csv)");
    assert_eq!(admin.asset("/docs/assets/x.vtt", "size")["size"], 1);
    assert_eq!(admin.pull("/docs", &folder, false), Ok(vec![]));
    assert_eq!(folder.read("a.md"), files[0].1);

    admin.publish("/docs/a", json!({"contents": [{"name": "body", "source": "[b](b.md)"}]}));
    assert_eq!(admin.pull("/docs", &folder, false), Ok(vec![]));
    assert_eq!(admin.apply(&folder, into), NOTHING);
    round_trip(&app);
}

#[cfg(unix)]
#[test]
fn it_does_not_write_through_a_link() {
    let (app, folder, outside) = (TestApp::new(), Folder::with(&[]), Folder::with(&[]));
    app.admin().publish("/docs/a", json!({}));
    std::os::unix::fs::symlink(outside.path(), folder.path().join("docs")).unwrap();
    assert!(app.admin().pull("/", &folder, true).unwrap_err()[0].starts_with("docs/a.md: cannot be written"));
    assert_eq!(std::fs::read_dir(outside.path()).unwrap().count(), 0);
}
