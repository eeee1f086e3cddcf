//! `deckle publish`.

use std::fs;

use crate::binary::Folder;

#[test]
fn the_demo_is_exported_beside_a_running_server_and_follows_it() {
    let folder = Folder::new();
    assert!(folder.run(&["publish", "--out", "site"]).failure(1).contains("database"));
    let server = folder.serve(&["--demo"]);
    let first = folder.run(&["publish", "--out", "site"]);
    assert!(first.stderr.starts_with("Rendering "), "{}", first.stderr);
    assert!(first.success().contains(" 0 unchanged, 0 removed"));
    let read = |name: &str| fs::read_to_string(folder.path("site").join(name)).unwrap();
    assert!(read("index.html").contains(r#"href="/feed""#) && read("feed").starts_with("<?xml"));
    assert!(read("our-story/index.html").contains("url=/about"));
    assert!(!folder.path("site/members").exists() && !folder.path("site/blog/nettle-paper").exists());
    assert!(folder.run(&["publish", "--out", "site"]).success().contains(": 0 files written"));

    server.as_admin(r#"mutation { takeSectionOffline(section: "/docs") { id } }"#);
    folder.run(&["publish", "--out", "site", "--section", "docs"]).success();
    assert!(!folder.path("site/docs").exists());
    let unknown = folder.run(&["publish", "--out", "site", "--section", "/none"]);
    assert_eq!(unknown.failure(1), "error: There is no section \"/none\".\n");
    assert!(folder.run(&["publish", "--out", "site/feed"]).failure(1).starts_with("error: site/feed: "));
}

#[test]
fn a_changed_script_counts_as_a_change() {
    let folder = Folder::with(&[("pages/index.md", "Text")]);
    folder.run(&["import", "pages"]).success();
    for word in ["first", "other"] {
        folder.write(
            "deckle-data/plugins/meta.rhai",
            &format!(r#"on("fetch_metadata", |request, event| #{{ mark: "{word}" }});"#),
        );
        folder.run(&["publish", "--out", "site"]).success();
        assert!(fs::read_to_string(folder.path("site/index.html")).unwrap().contains(word));
        assert_eq!(folder.run(&["publish", "--out", "site"]).stderr, "");
    }
}
