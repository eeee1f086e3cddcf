use serde_json::json;

use super::*;

fn site() -> Folder {
    Folder::with(&[
        ("site/_index.md", "# Welcome"),
        ("site/docs/setup.md", "---\ntitle: Setup\ntags: [start]\naliases: [/install]\n---\nRun *it*."),
        ("site/docs/later.md", "+++\ndraft = true\n+++\nNot yet."),
        ("site/Gemfile", ""),
    ])
}

/// The summary, without the time that the import took.
#[track_caller]
fn import(folder: &Folder, flags: &[&str]) -> String {
    let said = folder.run(&[&["import", "site"], flags].concat()).success();
    format!("{}:{}", said.split_once(" in ").unwrap().0, said.split_once(" s:").unwrap().1)
}

#[test]
fn a_running_server_shows_the_pages_at_once() {
    let folder = site();
    let server = folder.serve(&[]);
    let query = r#"{ page(path: "/install") { path title tags content(name: "body") { html } } }"#;
    assert_eq!(server.query(query), json!({ "page": null }));
    assert_eq!(
        import(&folder, &[]),
        "Imported 3 pages into /: 3 created, 0 updated, 0 unchanged.\n\
             2 sections, 1 draft, 1 new redirect, 0 assets, 1 other file skipped, 0 warnings.\n"
    );
    let content = json!({ "html": "<p>Run <em>it</em>.</p>\n" });
    let page = json!({ "path": "/docs/setup", "title": "Setup", "tags": ["start"], "content": content });
    assert_eq!(server.query(query), json!({ "page": page }));
    assert_eq!(paths(&server.query(LIVE)), ["/", "/docs/setup"]);
}

#[test]
fn a_second_run_changes_only_what_was_edited() {
    let folder = site();
    import(&folder, &[]);
    let server = folder.serve(&[]);
    let changes = server.as_admin(CHANGES);
    assert!(import(&folder, &[]).contains("0 created, 0 updated, 3 unchanged.\n2 sections, 1 draft, 0 new"));
    assert_eq!(server.as_admin(CHANGES), changes);
    folder.write("site/docs/later.md", "Now.");
    assert!(import(&folder, &[]).contains("0 created, 1 updated, 2 unchanged."));
    assert_eq!(paths(&server.query(LIVE)), ["/", "/docs/later", "/docs/setup"]);
}

#[test]
fn into_moves_pages_and_aliases() {
    let folder = site();
    import(&folder, &["--into", "old/größe"]);
    let server = folder.serve(&[]);
    assert_eq!(paths(&server.query(LIVE)), ["/old/größe", "/old/größe/docs/setup"]);
    assert_eq!(
        server.query(r#"{ inside: page(path: "/old/größe/install") { title } page(path: "/install") { title } }"#),
        json!({ "inside": { "title": "Setup" }, "page": null })
    );
}

#[test]
fn draft_changes_nothing_for_readers() {
    let folder = site();
    let server = folder.serve(&[]);
    import(&folder, &["--draft"]);
    assert_eq!(paths(&server.query(LIVE)), [""; 0]);
    assert_eq!(paths(&server.as_admin(DRAFTS)), ["/", "/docs/later", "/docs/setup"]);

    import(&folder, &[]);
    folder.write("site/_index.md", "# Changed");
    import(&folder, &["--draft"]);
    let query = r#"{ live: page(path: "/") { title section { title } } page(path: "/", stage: DRAFT) { title } }"#;
    let live = json!({ "title": "Welcome", "section": { "title": "Welcome" } });
    assert_eq!(server.as_admin(query), json!({ "live": live, "page": { "title": "Changed" } }));
}

/// The `file:line` of each fault.
fn places(complaint: &str) -> Vec<String> {
    let faults = complaint.lines().filter(|line| line.starts_with("site"));
    faults.map(|line| line.split_once(": ").unwrap().0.replace('\\', "/")).collect()
}

#[test]
fn every_unreadable_file_is_named_with_its_line() {
    let folder = site();
    folder.write("site/a.md", "---\ntitle: A\ndate: someday\n---\n");
    folder.write("site/docs/b.md", "+++\ntitle = B\n+++\n");
    let complaint = folder.run(&["import", "site"]).failure(1);
    assert_eq!(places(&complaint), ["site/a.md:3", "site/docs/b.md:2"]);
    assert!(complaint.ends_with("error: nothing was imported, because of 2 faults\n"), "{complaint}");
    assert!(!folder.path("deckle-data").exists());
}

#[test]
fn a_fault_in_the_last_page_undoes_the_others() {
    let folder = site();
    let server = folder.serve(&[]);
    let changes = server.as_admin(CHANGES);
    folder.write("site/z.md", &format!("---\nweight: 1\ntitle: {}\n---\n", "long ".repeat(200)));
    assert_eq!(places(&folder.run(&["import", "site"]).failure(1)), ["site/z.md:3"]);
    assert_eq!(paths(&server.as_admin(DRAFTS)), [""; 0]);
    assert_eq!(server.as_admin(CHANGES), changes);
}
