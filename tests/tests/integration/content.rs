use deckle_tests::TestApp;
use serde_json::{Value, json};

const SCRIPTED: &str = r#"<p onclick="go()">Hi <a href="javascript:go()">you</a></p><script>go()</script>"#;
const CLEAN: &str = "<p>Hi <a>you</a></p>";

fn body(source: &str, format: &str) -> Value {
    json!({"contents": [{"name": "body", "source": source, "format": format}]})
}

fn html(app: &TestApp, path: &str) -> String {
    app.admin().newest(path, r#"content(name: "body") { html }"#)["content"]["html"].as_str().unwrap().trim().into()
}

#[test]
fn a_save_sets_the_named_contents_and_leaves_the_rest() {
    let app = TestApp::new();
    let text = |name: &str, source: &str| json!({"name": name, "source": source});
    app.admin().draft("/a", body("old", "MARKDOWN"));
    app.admin().draft("/a", json!({"contents": [text("Body", "same"), text("side", "same")]}));
    app.admin().draft("/a", json!({"contents": [text("body", "")], "removeContents": ["side"]}));
    assert_eq!(
        app.admin().newest("/a", "contents { name source format expandTags }")["contents"],
        json!([
            {"name": "body", "source": "", "format": "MARKDOWN", "expandTags": true},
            {"name": "Body", "source": "same", "format": "HTML", "expandTags": true},
        ])
    );
    let both = json!({"contents": [text("body", "x")], "removeContents": ["body"]});
    assert_eq!(app.admin().try_save("/a", both, false).invalid_fields(), ["input.contents.0.name"]);
}

#[test]
fn each_format_is_given_as_html_and_as_text() {
    let app = TestApp::new();
    for (format, source, html, text) in [
        ("MARKDOWN", "# A ~~b~~", "<h1 id=\"a-b\">A <del>b</del></h1>\n", "A b"),
        ("HTML", "<p>a &amp; <b>b</b></p>", "<p>a &amp; <b>b</b></p>", "a & b"),
        ("TEXT", "<b> & *c*", "<p>&lt;b&gt; &amp; *c*</p>", "<b> & *c*"),
    ] {
        app.admin().publish("/a", body(source, format));
        let content = app.anonymous().page("/a", "contents { source html text }");
        assert_eq!(content, json!({"contents": [{"source": source, "html": html, "text": text}]}));
    }
}

#[test]
fn html_is_sanitised_unless_an_admin_wrote_it() {
    let app = TestApp::new();
    let editor = app.editor("eve", "/", "PUBLISH");
    for format in ["HTML", "MARKDOWN"] {
        app.admin().publish("/admin", body(SCRIPTED, format));
        editor.publish("/editor", body(SCRIPTED, format));
        assert_eq!([html(&app, "/admin"), html(&app, "/editor")], [SCRIPTED, CLEAN]);
    }
    assert_eq!(editor.page("/editor", "contents { source }"), json!({"contents": [{"source": SCRIPTED}]}));
}

#[test]
fn trust_stays_with_unchanged_content_whoever_handles_it() {
    let app = TestApp::new();
    let editor = app.editor("eve", "/", "PUBLISH");
    for (path, writer, handler, expected) in
        [("/a", &app.admin(), &editor, SCRIPTED), ("/e", &editor, &app.admin(), CLEAN)]
    {
        writer.draft(path, body(SCRIPTED, "HTML"));
        handler.publish(path, body(SCRIPTED, "HTML"));
        handler.act(&format!(r#"copyPage(page: "{path}", to: "{path}-copy")"#));
        assert_eq!([html(&app, path), html(&app, &format!("{path}-copy"))], [expected; 2]);
        handler.draft(path, body("other", "HTML"));
        handler.act(&format!("revertPage(page: {path:?}, revision: 1)"));
        assert_eq!(html(&app, path), expected);
    }
}

#[test]
fn an_editor_who_changes_only_the_format_makes_content_untrusted() {
    let app = TestApp::new();
    app.admin().draft("/a", body(SCRIPTED, "TEXT"));
    app.editor("eve", "/", "WRITE").draft("/a", body(SCRIPTED, "HTML"));
    assert_eq!(html(&app, "/a"), CLEAN);
}

#[test]
fn the_longest_source_is_stored_and_a_longer_one_refused() {
    let app = TestApp::new();
    let longest = "'\\😀ab".repeat((15 << 20) / 8);
    app.admin().publish("/a", body(&longest, "TEXT"));
    assert!(app.anonymous().page("/a", "contents { text }")["contents"][0]["text"] == longest);
    let refused = app.admin().try_save("/a", body(&(longest + "x"), "TEXT"), false);
    assert_eq!(refused.invalid_fields(), ["input.contents.0.source"]);
}
