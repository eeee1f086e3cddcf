//! What all imports share: the hook `import_record`, and dry runs.

use serde_json::json;

use crate::binary::{Folder, paths};

const SCRIPT: &str = r#"
on("import_record", |request, event| {
    switch event.values.title {
        "Skip" => #{ skip: true },
        "Move" => #{ path: "/moved", title: event.format + " " + event.kind + " " + event.target },
        "Hold" => #{ draft: true },
        "Refuse" => refuse("Not this one."),
    }
});
"#;

const PAGES: &str = "{ pages(orderBy: PATH) { nodes { path title } } }";

#[test]
fn a_handler_skips_moves_holds_and_passes_the_records_of_a_folder_and_a_sheet() {
    for (source, format) in [("site", "folder"), ("site.csv", "sheet")] {
        let folder = Folder::with(&[
            ("deckle-data/plugins/intake.rhai", SCRIPT),
            ("site/a.md", "# Skip"),
            ("site/b.md", "# Move"),
            ("site/c.md", "# Hold"),
            ("site/d.md", "# Pass"),
            ("site.csv", "path,title\n/a,Skip\n/b,Move\n/c,Hold\n/d,Pass\n"),
        ]);
        folder.run(&["import", source]).success();
        assert!(folder.run(&["import", source]).success().contains("0 created, 0 updated, 3 unchanged"), "{source}");
        let server = folder.serve(&[]);
        let expected =
            json!([{"path": "/d", "title": "Pass"}, {"path": "/moved", "title": format!("{format} page /b")}]);
        assert_eq!(server.query(PAGES)["pages"]["nodes"], expected);
        let drafts = server.as_admin("{ pages(stage: DRAFT, orderBy: PATH) { nodes { path } } }");
        assert_eq!(paths(&drafts), ["/c", "/d", "/moved"]);
    }
}

#[test]
fn a_refusal_is_a_fault_of_its_file() {
    let folder = Folder::with(&[
        ("deckle-data/plugins/intake.rhai", SCRIPT),
        ("site/a.md", "# Refuse"),
        ("site/b.md", "# Pass"),
    ]);
    assert!(folder.run(&["import", "site"]).failure(1).contains("site/a.md: Not this one."));
    assert_eq!(paths(&folder.serve(&[]).query(PAGES)), [""; 0]);
}

#[test]
fn a_dry_run_reports_and_leaves_no_trace() {
    let folder = Folder::with(&[("site/a.md", "# A")]);
    let report = folder.run(&["import", "site", "--dry-run"]).success();
    assert!(report.starts_with("Would import 1 page into /"), "{report}");
    assert!(!folder.path("deckle-data").exists());

    folder.run(&["import", "site"]).success();
    folder.write("site/b.md", "# B");
    assert!(folder.run(&["import", "site", "--dry-run"]).success().contains("1 created, 0 updated, 1 unchanged"));
    assert_eq!(paths(&folder.serve(&[]).query(PAGES)), ["/a"]);
}

#[test]
fn a_flag_of_another_importer_is_refused() {
    let folder = Folder::with(&[("site.csv", "path\n/a\n")]);
    let complaint = folder.run(&["import", "site.csv", "--languages"]).failure(1);
    assert!(complaint.contains("--languages is for a folder, and site.csv is taken for a sheet"), "{complaint}");
}
