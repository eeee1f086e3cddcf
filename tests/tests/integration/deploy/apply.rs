use deckle_tests::{Folder, TestApp, each};
use serde_json::{Value, json};

use super::{NOTHING, change_count, refusal, site};

/// The statements that `action` causes, without those that a server makes by itself meanwhile.
fn about_content<T>(app: &TestApp, action: impl FnOnce() -> T) -> Vec<String> {
    let tables = ["pages", "texts", "sections", "asset_versions", "redirects", "content_types", "apply_marks"];
    app.statements(action).into_iter().filter(|sql| tables.iter().any(|table| sql.contains(table))).collect()
}

#[test]
fn a_folder_becomes_a_site_and_applying_it_twice_changes_nothing() {
    for into in ["/", "/copy"] {
        let (app, folder, at) = (TestApp::new(), site(), |path: &str| format!("{}{path}", into.trim_end_matches('/')));
        let (admin, anyone, arguments) = (app.admin(), app.anonymous(), format!("into: {into:?}"));
        assert_eq!(admin.apply(&folder, &arguments).len(), 3 + 4 + 8);
        assert_eq!(
            anyone.page(&at("/story"), "title position tags attributes contents { name } translations { path }"),
            json!({
                "title": "About", "position": 2, "tags": ["a"], "attributes": {"mood": "calm"},
                "contents": [{"name": "body"}, {"name": "sidebar"}], "translations": [{"path": at("/de/über")}],
            })
        );
        assert_eq!(anyone.get(&anyone.asset(&at("/about/plan.txt"), "url")["url"]).body, b"a plan");
        assert_eq!([anyone.leads_to(&at("/club/box")), anyone.leads_to(&at("/idea"))], [Value::Null, Value::Null]);
        assert_eq!(admin.page(&at("/club/box"), "parent { path }")["parent"]["path"], at("/about"));
        assert_eq!(
            anyone.field(
                "posts { nodes { rating writer { data { ... on Writer { portrait { alt } favourite { path } } } } } }"
            )["nodes"],
            json!([{"rating": 3.0, "writer": {"data": {"portrait": {"alt": "Me"}, "favourite": {"path": at("/post")}}}}])
        );
        let html = anyone.field(&format!("render(page: {:?}) {{ html }}", at("/about")))["html"].take();
        assert!(html.as_str().unwrap().contains("<script>1</script><p>One"), "{html}");

        let before = change_count(&app);
        let statements =
            about_content(&app, || assert_eq!(admin.apply(&folder, &format!("{arguments} prune: true")), NOTHING));
        assert!(!statements.is_empty() && statements.iter().all(|sql| sql.starts_with("SELECT")), "{statements:?}");
        assert_eq!(change_count(&app), before);
    }
}

#[test]
fn finding_nothing_to_do_takes_as_many_statements_for_many_pages_as_for_few() {
    let counts = [5, 100].map(|pages| {
        let (app, folder) = (TestApp::new(), site());
        (0..pages).for_each(|number| folder.write(&format!("s{number}/p.md"), "Text"));
        app.admin().apply(&folder, "");
        about_content(&app, || app.admin().apply(&folder, "")).len()
    });
    assert_eq!(counts[0], counts[1]);
}

#[test]
fn what_files_lose_is_cleared_and_the_plan_says_so() {
    let (app, folder) = (TestApp::new(), site());
    let admin = app.admin();
    admin.apply(&folder, "");
    folder.write("about.md", "---\ntitle: Us\n---\nOne\n2\n");
    ["about.contents/sidebar.md", "about.assets/plan.txt", "club/_section.yml"]
        .into_iter()
        .for_each(|it| folder.remove(it));
    folder.write("club/box.md", "");
    folder.write("de/über.md", "---\ndraft: true\n---\nEins");
    let steps = admin.try_apply(&folder, "").data()["it"]["steps"].take();
    assert_eq!(each(&steps, "name"), json!(["/club", "/about", "/club/box", "/de/über"]));
    assert_eq!(steps[0]["fields"], json!([{"name": "access", "before": "MEMBERS", "after": null}]));
    assert_eq!(steps[1]["patches"][0], json!({"content": "body", "diff": "@@ -1,2 +1,2 @@\n One\n-Two\n+2\n"}));
    assert_eq!(
        admin.page(
            "/about",
            "revision position tags attributes redirects contents { name } assets { totalCount } translations { id }"
        ),
        json!({
            "revision": 2, "position": null, "tags": [], "attributes": null, "redirects": [],
            "contents": [{"name": "body"}], "assets": {"totalCount": 0}, "translations": [],
        })
    );
    assert_eq!(app.anonymous().page("/club/box", "inMenu parent { id }"), json!({"inMenu": true, "parent": null}));
    assert_eq!(app.anonymous().leads_to("/de/über"), Value::Null);
    assert_eq!(admin.apply(&folder, ""), NOTHING);
}

#[test]
fn a_folder_without_a_sections_file_leaves_its_settings_alone() {
    let app = TestApp::new();
    app.admin().section("/club", json!({"access": "MEMBERS"}));
    app.admin().apply(&Folder::with(&[("club/index.md", "# The club")]), "prune: true");
    assert_eq!(app.admin().section_at("/club", "title access"), json!({"title": "The club", "access": "MEMBERS"}));
}

#[test]
fn pruning_trashes_what_the_folder_lacks_and_nothing_outside() {
    let app = TestApp::new();
    let (admin, folder) =
        (app.admin(), Folder::with(&[("a.md", ""), ("b.md", ""), ("old/x.md", ""), ("old/y/z.md", "")]));
    admin.publish_all(&["/docs2/b", "/b"]);
    admin.apply(&folder, r#"into: "/docs""#);
    let folder = Folder::with(&[("a.md", "---\naliases: [b]\n---\n")]);
    assert_eq!(
        admin.try_apply(&folder, r#"into: "/docs""#).data()["it"]["unlisted"],
        json!(["/docs/b", "/docs/old/x", "/docs/old/y/z"])
    );
    assert_eq!(admin.apply(&folder, r#"into: "/docs" prune: true"#).len(), 6);
    assert_eq!(admin.paths(""), ["/b", "/docs/a", "/docs2/b"]);
    assert_eq!(admin.leads_to("/docs/b"), "/docs/a");
    assert_eq!(each(&admin.field("trash { nodes { path } }")["nodes"], "path"), json!(["/docs/b", "/docs/old"]));
}

#[test]
fn faults_name_their_files_and_nothing_is_stored() {
    let (app, folder) = (TestApp::new(), site());
    let before = change_count(&app);
    folder.write("x.md", "---\ntitle: X\ndeckle: {template: /lost}\n---\n");
    folder.write("y.md", "---\ndeckle: {type: Post, data: {writer: /anna, colour: red}}\n---\n");
    let (code, faults) = refusal(&app.admin().try_apply(&folder, ""));
    assert_eq!(code, "INVALID");
    assert_eq!(faults, ["x.md:3 template: There is no page \"/lost\".", "y.md:2 data.colour: is not a field of Post"]);
    assert_eq!((change_count(&app), app.stored_files("originals").len()), (before, 0));
}

#[test]
fn it_needs_the_callers_keys_and_passes_the_handlers() {
    let script = r#"on("pre_update", |request, event| { if event.record.title == "Rude" { #{title: "Polite"} } });"#;
    let (app, folder) = (TestApp::scripted("", &[("site", script)]), site());
    let arguments = r#"into: "/docs""#;
    app.admin().apply(&folder, arguments);
    let (writer, publisher) = (app.editor("w", "/docs", "WRITE"), app.editor("p", "/docs", "PUBLISH"));
    assert_eq!(publisher.try_apply(&folder, "").code(), "FORBIDDEN");
    folder.write("idea.md", "---\ndraft: true\ntitle: Rude\n---\n");
    assert_eq!(writer.apply(&folder, arguments), ["UPDATE PAGE /docs/idea"]);
    assert_eq!(writer.newest("/docs/idea", "title")["title"], "Polite");
    assert_eq!(writer.apply(&folder, arguments), NOTHING);
    folder.write("idea.md", "Now");
    assert_eq!(
        writer.try_apply(&folder, arguments).message(),
        "idea.md: A PUBLISH key is needed to publish /docs/idea."
    );
    publisher.apply(&folder, arguments);

    folder.write("parts/site.contents/layout.html", "<script>2</script>");
    assert!(
        refusal(&publisher.try_apply(&folder, arguments)).1[0].contains("only an admin may add or change trusted text")
    );
    folder.write("_types/Quote.yaml", format!("label: New\n{}", super::QUOTE));
    assert_eq!(publisher.try_apply(&folder, arguments).message(), "_types/Quote.yaml: Only an admin may do this.");
}

#[test]
fn a_text_is_trusted_only_while_its_file_says_so() {
    let (app, folder) = (TestApp::new(), Folder::with(&[]));
    for trusted in [false, true, false] {
        folder.write(
            "a.html",
            format!("---\ndeckle: {{contents: {{body: {{trusted: {trusted}}}}}}}\n---\n<script>1</script>"),
        );
        app.admin().apply(&folder, "");
        let html = app.anonymous().page("/a", r#"content(name: "body") { html }"#)["content"]["html"].take();
        assert_eq!(html, if trusted { "<script>1</script>" } else { "" });
    }
}

#[test]
fn a_closed_index_page_does_not_name_its_open_section() {
    let index = "---\ntitle: Hidden\ndescription: hush\ndeckle: {access: editors}\n---\n";
    let (app, folder) = (TestApp::new(), Folder::with(&[("j/_index.md", index), ("j/z.md", "Open")]));
    app.admin().apply(&folder, "");
    assert_eq!(app.anonymous().section_at("/j", "title description"), json!({"title": "j", "description": null}));
    assert_eq!(app.admin().apply(&folder, ""), NOTHING);
}

#[test]
fn a_pull_warns_where_the_folder_is_more_open_than_the_site() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.publish_all(&["/club/in/a", "/shut/a"]);
    admin.act(r#"takeSectionOffline(section: "/shut")"#);
    for (path, warning) in [("/", "/shut is offline."), ("/club/in", "/club/in is closed by a section above it.")] {
        let expected = format!("{warning} The folder does not say so, and is open elsewhere.");
        assert_eq!(admin.field(&format!("folder(path: {path:?}) {{ warnings }}")), json!({"warnings": [expected]}));
    }
}
