use deckle::{
    Builder, Request,
    hooks::{CanIndex, Load},
};

use super::*;

fn template(layout: &str) -> Value {
    json!({"kind": "TEMPLATE", "sharing": "PUBLIC", "contents": [{"name": "layout", "source": layout}]})
}

fn define(app: &TestApp, fields: &str) {
    let input = format!(r#"name: "Item", input: {{fields: [{fields}]}}, force: true"#);
    app.admin().ok(&format!("mutation {{ saveContentType({input}) {{ name }} }}"));
}

#[test]
fn broken_links_are_errors_when_live_and_warnings_in_drafts() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/moved"]);
    admin.draft("/draft", json!({}));
    admin.publish("/a", body("[link /moved] <a href=\"https://example.org/x\">away</a>\n[link /draft] [link /none]"));
    admin.draft("/a", body("[link /draft] [link /none]\n\n<a href=\"/typo\">here</a>"));
    admin.act(r#"movePage(page: "/moved", to: "/there")"#);
    assert_eq!(
        found(&app),
        [
            r#"error (broken-link): /a, content "body", line 2: The link to "/draft" leads to no page."#,
            r#"error (broken-link): /a, content "body", line 2: The link to "/none" leads to no page."#,
            r#"warning (broken-link): /a (draft), content "body", line 3: The link to "/typo" leads to no page."#,
        ]
    );
    assert_eq!(check(&app).1, Summary { pages: 3, errors: 2, warnings: 1, complete: true });
    assert_eq!(try_check(&app.database, Vec::new(), &[Kind::BrokenLink]).unwrap().1.errors, 0);
}

#[test]
fn what_a_template_asks_for_in_vain_is_one_finding_for_all_its_pages_in_all_batches() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/t", template("[nz/ [content optional]]x[/nz]\n[content sidebar]"));
    let save = |n| format!(r#"p{n}: savePage(path: "/p{n}", input: {{template: "/t"}}, publish: true) {{ id }} "#);
    for start in [0, 35, 70] {
        admin.ok(&format!("mutation {{ {} }}", (start..start + 35).map(save).collect::<String>()));
    }
    admin.publish("/p0", json!({"contents": [{"name": "sidebar", "source": "[content footer]"}]}));
    assert_eq!(
        found(&app),
        [
            r#"error (missing-content): /p0, content "sidebar", line 1: There is no content "footer"."#,
            "error (missing-content): /t, content \"layout\", line 2: There is no content \"sidebar\". \
             That is on the page /p1. The same goes for 103 other pages.",
        ]
    );
}

#[test]
fn cycles_of_templates_and_of_includes_are_found() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/one", template("one"));
    admin.publish("/two", template("two"));
    admin.publish("/one", json!({"template": "/two"}));
    admin.draft("/one", json!({"template": null}));
    admin.publish("/two", json!({"template": "/one"}));
    admin.publish("/a", body("[content body]"));
    assert_eq!(
        found(&app),
        [
            "error (template-cycle): /one: It is its own template: /one → /two → /one.",
            r#"error (template-cycle): /a, content "body", line 1: The content "body" includes itself: body → body."#,
        ]
    );
}

#[test]
fn a_template_that_is_no_longer_live_is_a_warning() {
    let app = TestApp::new();
    app.admin().publish("/t", template("t"));
    app.admin().publish("/a", json!({"template": "/t"}));
    app.admin().act(r#"unpublishPage(page: "/t")"#);
    let all = found(&app);
    assert!(all.len() == 1 && all[0].starts_with("warning (missing-content): /a: Its template is gone, "), "{all:?}");
}

#[test]
fn typed_data_is_held_to_its_type_its_targets_and_its_index() {
    let app = TestApp::new();
    let admin = app.admin();
    define(&app, r#"{name: "n", type: INT} {name: "to", type: REFERENCE} {name: "file", type: ASSET}"#);
    admin.publish_all(&["/gone", "/plain"]);
    admin.upload("/gone", "a.txt", b"text", true);
    admin.publish("/a", json!({"type": "Item", "data": {"n": 1, "to": "/gone", "file": "/gone/a.txt"}}));
    admin.publish("/b", json!({"type": "Item", "data": {"n": 7, "to": "/plain"}}));
    admin.draft("/c", json!({"type": "Item", "data": {"n": 7}}));
    assert_clean(&app);

    let stricter = r#"{name: "n", type: INT, min: 5, unique: true} {name: "to", type: REFERENCE, targets: ["Item"]}"#;
    define(&app, &format!(r#"{stricter} {{name: "file", type: ASSET}}"#));
    admin.ok(r#"mutation { trashPage(page: "/gone") { id } }"#);
    app.database.execute("DELETE FROM field_references WHERE target_id = 2");
    assert_eq!(
        found(&app),
        [
            "error (invalid-data): /a: The field n must be at least 5.",
            "error (invalid-data): /b: The field n must be unique, and /c has this value.",
            "error (stale-index): /b: The index that typed lists use does not match its data.",
            "error (broken-link): /a: The field to refers to a page that is in the trash or gone.",
            "error (missing-file): /a: The field file names an asset that is gone.",
            "error (invalid-data): /b: The field to must be a page of the type Item.",
            "warning (invalid-data): /c (draft): The field n must be unique, and /b has this value.",
        ]
    );
    app.database.execute("UPDATE revisions SET data = '{}' WHERE data IS NOT NULL");
    assert_eq!(found(&app)[0], "error (invalid-data): /a, revision 1: Its column data cannot be read.");
}

#[test]
fn files_that_are_missing_cut_short_or_never_uploaded_are_found() {
    let app = TestApp::new();
    app.admin().publish("/a", body("[file a.txt] [file b.txt]"));
    app.admin().upload("/a", "a.txt", b"twelve bytes", true);
    let never = r#"error (missing-file): /a, content "body", line 1: There is no asset "b.txt"."#;
    assert_eq!(found(&app), [never]);

    let file = app.stored_files("originals").remove(0);
    let name = file.strip_prefix(app.database.folder().join("files")).unwrap().display();
    let start = format!(r#"error (missing-file): /a, asset "a.txt": Its file, {name},"#);
    std::fs::write(&file, "short").unwrap();
    assert_eq!(found(&app), [&format!("{start} has 5 bytes, and should have 12."), never]);
    std::fs::remove_file(&file).unwrap();
    assert_eq!(found(&app), [&format!("{start} is not in the store."), never]);

    let folder = app.database.folder().join("files");
    std::fs::remove_dir_all(&folder).unwrap();
    assert_eq!((found(&app).len(), folder.exists()), (2, false));
}

#[test]
fn handlers_have_their_say_and_what_they_store_is_dropped() {
    let plugin = || {
        Plugin::new("hiding")
            .on(|request: Request, _: Load| async move { request.store().set("loaded", true).await.map(|()| None) })
            .on(|request: Request, _: CanIndex| async move {
                request.store().set("asked", true).await.map(|()| Some(false))
            })
    };
    let app = TestApp::with(Builder::new().plugin(plugin()), &[]);
    app.admin().publish("/a", body("text"));
    app.database.execute("DELETE FROM plugin_values");
    assert_eq!(try_check(&app.database, vec![plugin()], &[]).unwrap().1.errors, 0);
    assert_eq!(app.database.texts("SELECT name FROM plugin_values"), [""; 0]);
    assert_eq!(found(&app), ["error (stale-index): /a: The search index does not match it."]);
}
