//! The commands, on the real executable.

mod binary;
mod check;
mod demo;
mod deploy;
mod dump;
mod files;
mod import;
mod import_hook;
mod languages;
mod operating;
mod publish;
mod schema;
mod sheet;
mod starting;
mod typed;
mod user;
mod wordpress;

use binary::{Folder, PASSWORD, paths};

const LIVE: &str = "{ pages(first: 100) { nodes { path } } }";
const DRAFTS: &str = "{ pages(first: 100, stage: DRAFT) { nodes { path } } }";
const CHANGES: &str = "{ changes(first: 100) { nodes { action } } }";

#[test]
fn an_import_passes_the_handlers_of_scripts() {
    let script = r#"
        for hook in ["validate", "validate_field", "pre_make_section", "post_make_section", "pre_make_page",
            "post_make_page", "pre_insert", "post_insert", "pre_make_content", "post_make_content", "pre_publish",
            "post_publish"] {
            let key = hook;
            on(hook, |request, event| request.store().set(key, event.page?.path));
        }
        on("pre_make_page", |request, event| { print("making " + event.page.path); #{ tags: ["imported"] } });
        on("pre_publish", |request, event| if event.page.title == "Bad" { refuse("Not that one.") });"#;
    let folder = Folder::with(&[
        ("deckle-data/plugins/house.rhai", script),
        ("good/docs/a.md", "Text"),
        ("bad/b.md", "---\ntitle: Bad\n---\nText"),
    ]);
    let imported = folder.run(&["import", "good"]);
    assert!(imported.code == Some(0) && imported.stderr.contains("making /docs/a"), "{imported:?}");
    assert!(folder.run(&["import", "bad"]).failure(1).contains("Not that one."));

    let query = r#"{
        pages { nodes { path tags } }
        all: storedValues { totalCount }
        last: storedValues(key: "pre_make_page") { nodes { value } }
    }"#;
    let pages = serde_json::json!({"nodes": [{"path": "/docs/a", "tags": ["imported"]}]});
    let expected =
        serde_json::json!({"pages": pages, "all": {"totalCount": 12}, "last": {"nodes": [{"value": "/docs/a"}]}});
    assert_eq!(folder.serve(&[]).as_admin(query), expected);
}

#[test]
fn reindex_works_beside_a_running_server_and_needs_a_database() {
    let folder = Folder::with(&[("site/a.md", "Nettle paper"), ("site/b.md", "Flax")]);
    assert!(folder.run(&["reindex"]).failure(1).contains("no database"));
    let server = folder.serve(&[]);
    let found = || server.query(r#"{ search(query: "nettles") { totalCount } }"#)["search"]["totalCount"].take();
    assert_eq!(found(), 0);
    folder.run(&["import", "site"]).success();
    assert_eq!(found(), 1);
    assert_eq!(folder.run(&["reindex"]).success(), "Pages looked at: 2. Indexed anew: 0.\n");

    folder.write("deckle-data/plugins/hide.rhai", r#"on("can_index", |request, event| event.page.path != "/a");"#);
    assert_eq!(folder.run(&["reindex"]).success(), "Pages looked at: 2. Indexed anew: 1.\n");
    assert_eq!(found(), 0);
}
