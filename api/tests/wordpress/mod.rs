//! `deckle import` of a WordPress export.

use std::path::Path;

use serde_json::json;

use crate::binary::{Folder, paths};

const EXPORT: &str = r#"<rss xmlns:wp="https://wordpress.org/export/1.1/"><channel><link>http://example.org/blog</link>
<item><title>Launch</title><link>http://example.org/blog/2020/launch/</link><dc:creator>ed</dc:creator>
  <wp:post_id>1</wp:post_id><wp:post_name>launch</wp:post_name><wp:status>publish</wp:status>
  <wp:post_date>2020-01-02 03:04:05</wp:post_date><wp:comment></wp:comment></item>
<item><wp:post_type>attachment</wp:post_type><wp:post_parent>1</wp:post_parent>
  <wp:attachment_url>http://example.org/blog/wp-content/uploads/2020/plan.txt</wp:attachment_url></item>
</channel></rss>"#;

#[test]
fn an_export_is_rehearsed_imported_and_imported_again() {
    let folder = Folder::with(&[("site.xml", EXPORT), ("uploads/2020/plan.txt", "The plan")]);
    let rehearsed = folder.run(&["import", "site.xml", "--dry-run"]).success();
    assert!(rehearsed.starts_with("Would import 1 post into /"), "{rehearsed}");
    assert!(rehearsed.contains("Not imported: 1 attachment, 1 comment.\n"), "{rehearsed}");

    let import = || folder.run(&["import", "site.xml", "--uploads", "uploads"]).success();
    let first = import();
    assert!(first.contains("1 created") && first.contains("1 new author, 2 new redirects, 1 asset,"), "{first}");
    assert!(import().contains("0 created, 0 updated, 1 unchanged"));
    let server = folder.serve(&[]);
    for old in ["/2020/launch/", "/blog/2020/launch/"] {
        assert_eq!(
            server.query(&format!(r#"{{ page(path: "{old}") {{ path assets {{ nodes {{ name }} }} }} }}"#))["page"],
            json!({"path": "/posts/launch", "assets": {"nodes": [{"name": "plan.txt"}]}})
        );
    }
    assert_eq!(server.log_in("ed", "", None), None);
}

#[test]
fn a_fault_names_its_line_and_item() {
    let folder =
        Folder::with(&[("site.xml", &EXPORT.replace("2020-01-02", "2020-13-02")), ("cut.xml", &EXPORT[..300])]);
    let complaint = folder.run(&["import", "site.xml"]).failure(1);
    assert!(complaint.contains(r#"site.xml:2: post 1 "Launch": date: "2020-13-02 03:04:05" is not"#), "{complaint}");
    assert!(folder.run(&["import", "cut.xml"]).failure(1).contains("export it again"));
    assert!(folder.run(&["import", "site.xml", "--uploads", "none"]).failure(1).contains("none is not a folder"));
    assert_eq!(paths(&folder.serve(&[]).as_admin("{ pages(stage: DRAFT) { nodes { path } } }")), [""; 0]);
}

#[test]
fn a_compressed_export_is_not_taken_for_a_sheet() {
    let folder = Folder::with(&[("site.ZIP", "PK"), ("site.xml.gz", "")]);
    for name in ["site.ZIP", "site.xml.gz"] {
        let complaint = folder.run(&["import", name]).failure(1);
        assert!(complaint.contains("is compressed; unpack it, and import each WordPress export"), "{complaint}");
    }
}

#[test]
fn real_exports_give_their_known_counts() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/wordpress");
    for (name, pages, posts, readable) in [("theme-unit-test.xml", 21, 58, 76), ("wptest.xml", 15, 37, 49)] {
        let (file, folder) = (data.join(name), Folder::new());
        if !file.exists() {
            continue;
        }
        let import = || folder.run(&["import", file.to_str().unwrap()]).success();
        let summary = import();
        assert!(summary.contains(&format!("Imported {pages} pages, {posts} posts")), "{summary}");
        assert!(import().contains("0 created, 0 updated"));
        let server = folder.serve(&[]);
        // The one scheduled post is readable once its day has come.
        let scheduled =
            server.as_admin("{ schedules(state: PENDING) { totalCount } }")["schedules"]["totalCount"].take();
        let found = server.query("{ pages { totalCount } }")["pages"]["totalCount"].take();
        assert_eq!(found.as_i64().unwrap() + scheduled.as_i64().unwrap(), readable + 1);
    }
}
