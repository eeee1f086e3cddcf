use serde_json::json;

use super::*;

#[test]
fn shows_each_part_of_the_model() {
    let folder = Folder::new();
    let server = folder.serve(&["--demo"]);
    let answer = server.query(
        r#"{ section(path: "/") { menu { path } template { path } }
                moved: page(path: "/our-story", locale: "de") { path content(name: "footer") { format } }
                pages(where: { tag: "paper" }, orderBy: PUBLISHED_AT_DESC) { nodes { publishedAt } } }"#,
    );
    let menu = ["/", "/about", "/blog", "/docs", "/de"].map(|path| json!({ "path": path }));
    let dates = ["2025-09-21T09:00:00Z", "2025-06-02T09:00:00Z"].map(|date| json!({ "publishedAt": date }));
    let expected = json!({
        "section": { "menu": menu, "template": { "path": "/templates/site" } },
        "moved": { "path": "/de/über-uns", "content": { "format": "MARKDOWN" } },
        "pages": { "nodes": dates },
    });
    assert_eq!(answer, expected);

    let (public, all) = (server.query(LIVE), server.as_admin(DRAFTS));
    let hidden: Vec<_> = paths(&all).into_iter().filter(|path| !paths(&public).contains(path)).collect();
    assert_eq!(hidden, ["/blog/nettle-paper", "/members"]);
}

#[test]
fn renders_whole_pages_with_no_broken_link_and_a_feed_that_parses() {
    let folder = Folder::new();
    let server = folder.serve(&["--demo"]);
    let render = |path: &str| {
        let answer = server.query(&format!("{{ render(page: {path:?}) {{ html diagnostics {{ message }} }} }}"));
        assert_eq!(answer["render"]["diagnostics"], json!([]), "{path}");
        answer["render"]["html"].as_str().unwrap().to_owned()
    };
    let live = server.query(LIVE);
    let mut links = std::collections::BTreeSet::new();
    for path in paths(&live).into_iter().filter(|path| *path != "/feed") {
        let html = render(path);
        let parts = ["<!DOCTYPE html>", "<title>", r#"<nav class="nav""#, "nav-breadcrumbs\" ", "fictional business"];
        assert!(parts.iter().all(|part| html.contains(part)) && !html.contains('['), "{html}");
        links.extend(html.split(r#"href=""#).skip(1).filter_map(|rest| rest.split('"').next()).map(String::from));
    }
    assert!(links.contains("/docs/making/pulp"));
    assert!(links.iter().any(|link| link.ends_with("/paper-guide.pdf")) && render("/de").contains("/cover.jpg 320w"));
    for link in links.iter().filter(|link| !link.starts_with("/media/")) {
        assert!(server.query(&format!("{{ page(path: {link:?}) {{ id }} }}"))["page"].is_object(), "{link}");
    }

    let xml = render("/feed");
    let feed = roxmltree::Document::parse(&xml).unwrap();
    let texts = |name| feed.descendants().filter(move |node| node.has_tag_name(name)).filter_map(|node| node.text());
    let titles = ["Mill notes", "A heron in the sheet", "Blue from old jeans", "The wheel turns again"];
    assert_eq!(texts("title").collect::<Vec<_>>(), titles);
    assert_eq!(texts("link").nth(1), Some("https://papermill.example/blog/a-heron-in-the-sheet"));
    assert_eq!(texts("pubDate").next(), Some("Sun, 21 Sep 2025 09:00:00 +0000"));
    assert!(texts("description").skip(1).all(|html| html.starts_with("<p>")));
}

#[test]
fn fills_only_an_empty_database() {
    for write in [
        r#"savePage(path: "/mine", input: {}) { id }"#,
        r#"savePage(path: "/mine", input: {}) { id } trashPage(page: "/mine") { id }"#,
        r#"saveSection(path: "/docs", input: { title: "Mine" }) { id }"#,
        r#"saveSection(path: "/", input: { title: "Mine" }) { id }"#,
    ] {
        let folder = Folder::new();
        let server = folder.serve(&[]);
        server.as_admin(&format!("mutation {{ {write} }}"));
        assert_eq!(paths(&folder.serve(&["--demo"]).query(LIVE)), [""; 0], "{write}");
    }
}
