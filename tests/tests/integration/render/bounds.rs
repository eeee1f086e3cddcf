use deckle_tests::TestApp;
use serde_json::json;

use super::{holding, render};

#[test]
fn a_cycle_of_includes_is_named() {
    let app = TestApp::new();
    app.admin().publish("/a", holding(&[("body", "1[content x]"), ("x", "2[content y]"), ("y", "3[content x]4")]));
    let warning = r#"1:2 In "y" of /a: The content "x" includes itself: x → y → x."#;
    assert_eq!(render(&app.anonymous(), json!({"page": "/a"})), ("1234".into(), vec![warning.into()]));
}

#[test]
fn each_bound_ends_the_expansion_with_one_error() {
    let app = TestApp::new();
    let admin = app.admin();
    let chain = |name: &'static str, times: usize, length: usize| {
        (0..length).map(move |n| (format!("{name}{n}"), format!("[content {name}{}]", n + 1).repeat(times)))
    };
    let mut contents: Vec<_> = chain("double", 2, 30).chain(chain("single", 1, 50)).collect();
    contents.push(("double30".into(), "a".into()));
    admin.publish("/s/a", holding(&contents.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>()));
    admin.publish_all(&["/s/b"]);
    let computed_links: String = (0..501).map(|n| format!("[nz/ [link /[[page.name]]{n}]][/nz]")).collect();
    let cases = [
        ("[content double0]".into(), "A render may take at most 2000 includes (limits.render_includes)."),
        ("[content single0]".into(), "Tags and includes may nest at most 40 deep."),
        (
            "[foreach/]".repeat(30) + "[/foreach]".repeat(30).as_str(),
            "A render may take at most 500 look-ups (limits.render_lookups).",
        ),
        (computed_links, "A render may take at most 500 look-ups (limits.render_lookups)."),
        ("[bind core]".repeat(10_000), "A render may take at most 200000 tags (limits.render_tags)."),
        (
            "[nz/ [[big]]][/nz]".repeat(70),
            "A render may take at most 67108864 bytes read and written (limits.render_bytes).",
        ),
        (format!("[nz/ {}][/nz]", "[[big]]".repeat(40)), "A render may give at most 33554432 bytes."),
    ];
    let variables = json!({"big": "a".repeat(1 << 20)});
    for (source, message) in cases {
        let source = format!("start {source}[b never] end");
        let (html, faults) = render(&admin, json!({"source": source, "page": "/s/a", "variables": variables}));
        assert!(faults.len() == 1 && faults[0].ends_with(message), "{message} {faults:?}");
        assert_eq!(html.replace('a', ""), "strt  end");
    }
}

#[test]
fn the_renders_of_one_request_share_a_budget() {
    let app = TestApp::new();
    let fields: String =
        (0..5).map(|n| format!("r{n}: render(source: $source) {{ diagnostics {{ message }} }}")).collect();
    let query = format!("query($source: String) {{ {fields} }}");
    let answer = app.anonymous().send(&query, json!({"source": "[bind core]".repeat(9_000)})).data();
    assert!(
        answer.to_string().contains("The renders of one request may take at most 800000 tags (limits.render_tags)."),
        "{answer}"
    );
    assert_eq!(render(&app.anonymous(), json!({"source": "[bind core]".repeat(9_000)})), Default::default());
}
