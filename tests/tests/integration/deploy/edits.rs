//! An apply stops at what somebody has done by other means.

use deckle_tests::{Folder, TestApp};
use serde_json::json;

use super::{NOTHING, change_count, refusal, site};

#[test]
fn every_kind_of_edit_stops_it_unless_it_is_forced() {
    let (app, folder) = (TestApp::new(), site());
    let admin = app.admin();
    admin.apply(&folder, "");
    let (edited, gone) =
        ("/about has been edited since the last apply", "/idea has been moved or trashed since the last apply");
    for (edit, expected) in [
        (r#"savePage(path: "/about", input: {title: "Mine"}, publish: true)"#, edited),
        (r#"savePage(path: "/about", input: {access: EDITORS})"#, edited),
        (r#"unpublishPage(page: "/about")"#, edited),
        (r#"addRedirect(from: "/us", page: "/about")"#, edited),
        (r#"deleteAsset(page: "/about", name: "plan.txt", publish: true)"#, edited),
        (r#"trashPage(page: "/idea")"#, gone),
        (r#"savePage(path: "/new", input: {})"#, "/new was not made by an apply"),
        (
            r#"saveSection(path: "/de", input: {access: EDITORS})"#,
            "/de is a section whose settings were not made by the last apply",
        ),
    ] {
        admin.act(edit);
        let before = change_count(&app);
        assert_eq!(refusal(&admin.try_apply(&folder, "prune: true")), ("CONFLICT".into(), vec![expected.to_owned()]));
        assert_eq!(change_count(&app), before);
        let steps = admin.try_apply(&folder, "prune: true force: true").data()["it"]["steps"].take();
        assert_eq!((steps.as_array().unwrap().len(), &steps[0]["forced"]), (1, &json!(true)), "{edit}: {steps}");
        assert_eq!(admin.apply(&folder, "prune: true"), NOTHING, "{edit}");
    }
}

#[test]
fn a_draft_of_a_live_page_stays_until_its_file_changes() {
    let (app, folder) = (TestApp::new(), Folder::with(&[("a.md", "One")]));
    let admin = app.admin();
    admin.apply(&folder, "");
    admin.draft("/a", json!({"title": "Soon", "contents": [{"name": "extra", "source": "x"}]}));
    admin.upload("/a", "extra.txt", b"x", false);
    assert_eq!(admin.apply(&folder, ""), NOTHING);
    assert_eq!(admin.pull("/", &folder, false), Ok(vec![]));
    assert_eq!((folder.read("a.md").as_str(), &admin.newest("/a", "title")["title"]), ("One", &json!("Soon")));
    folder.write("a.md", "Two");
    assert_eq!(
        refusal(&admin.try_apply(&folder, "")).1,
        ["/a has a draft that is not published. Publish it before the pull"]
    );
    admin.apply(&folder, "force: true");
    assert_eq!(
        admin.page("/a", "title contents { source } assets { totalCount }"),
        json!({"title": "a", "contents": [{"source": "Two"}], "assets": {"totalCount": 0}})
    );
}

#[test]
fn an_edit_that_the_folder_has_taken_in_does_not_stop_it() {
    let (app, folder) = (TestApp::new(), Folder::with(&[]));
    let admin = app.admin();
    admin.publish_all(&["/a", "/b", "/c"]);
    admin.pull("/", &folder, false).unwrap();
    folder.write("a.md", "Changed");
    folder.remove("b.md");
    assert_eq!(admin.apply(&folder, "prune: true"), ["UPDATE PAGE /a", "TRASH PAGE /b"]);

    // Somebody makes the same change on both sides.
    admin.publish("/a", json!({"title": "Both"}));
    folder.write("a.md", "---\ntitle: Both\n---\nChanged");
    assert_eq!(admin.apply(&folder, ""), NOTHING);
    folder.write("a.md", "Again");
    assert_eq!(admin.apply(&folder, ""), ["UPDATE PAGE /a"]);
}
