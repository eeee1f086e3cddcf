//! Files in `deckle import`, and `deckle purge-files`.

use serde_json::json;

use crate::binary::Folder;

#[test]
fn files_come_in_with_their_pages_once_and_go_when_those_are_purged() {
    let folder = Folder::with(&[
        ("site/docs/a.md", "![Logo](../img/logo.svg) [Next](b.md#top)"),
        ("site/docs/b.md", "---\ndraft: true\n---\n[Plan](plan.pdf) ![](bad.gif)"),
        ("site/docs/plan.pdf", "%PDF-1.4"),
        ("site/docs/bad.gif", "GIF89a\0"),
        ("site/img/logo.svg", "<svg/>"),
        ("site/img/spare.svg", "<svg width='1' height='1'/>"),
    ]);
    let import = || folder.run(&["import", "site", "--into", "/old"]).success();
    assert!(import().contains("3 assets, 0 other files skipped, 1 warning."));
    let server = folder.serve(&[]);
    let found = server.query(
        r#"{ page(path: "/old/docs/a") { revision content(name: "body") { source html }
            logo: asset(name: "logo.svg") { url } spare: asset(name: "spare.svg") { path } plan: asset(name: "plan.pdf") { id } }
            draft: asset(asset: "/old/docs/b/plan.pdf") { id } }"#,
    );
    let logo = &found["page"]["logo"];
    let html = format!("<p><img src={} alt=\"Logo\"> <a href=\"/old/docs/b#top\">Next</a></p>\n", logo["url"]);
    let content = json!({"source": "![Logo](logo.svg) [Next](/old/docs/b#top)", "html": html});
    let page = json!({"revision": 1, "content": content, "logo": logo, "spare": {"path": "/old/assets/spare.svg"}, "plan": null});
    assert_eq!(found, json!({"page": page, "draft": null}));

    let changes = || server.as_admin("{ changes { totalCount } }");
    let before = changes();
    assert!(import().contains("0 created, 0 updated, 2 unchanged"));
    assert_eq!(changes(), before);
    folder.write("site/img/logo.svg", "<svg />");
    assert!(import().contains("0 created, 1 updated, 1 unchanged"));

    assert_eq!(folder.run(&["purge-files"]).success(), "Files removed: 0, with 0 bytes.\n");
    let item = server.as_admin(r#"mutation { trashPage(page: "/old/docs/a") { id } }"#);
    server.as_admin(&format!("mutation {{ purge(item: {}) {{ id }} }}", item["trashPage"]["id"]));
    assert_eq!(folder.run(&["purge-files", "--dry-run"]).success(), "Files to remove: 2, with 13 bytes.\n");
    assert_eq!(folder.run(&["purge-files"]).success(), "Files removed: 2, with 13 bytes.\n");
}
