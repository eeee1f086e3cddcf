//! What a later export renders, writes and removes.

use std::sync::{Arc, atomic::Ordering};

use deckle_service::{
    Code, Error,
    plugin::{Plugin, Request, TagCall, TagOutput},
};
use serde_json::json;

use super::{Site, body, content, png};

fn with_layout(layout: &str) -> Site {
    let site = Site::at_example();
    let template =
        json!({"kind": "TEMPLATE", "sharing": "PUBLIC", "contents": content("layout", "HTML", layout)["contents"]});
    site.app.admin().publish("/frame", template);
    site.app.admin().section("/docs", json!({"template": "/frame"}));
    site.app.admin().publish_all(&["/docs/a", "/docs/b", "/other"]);
    site
}

#[test]
fn only_what_changed_is_written_and_nothing_is_rendered_if_nothing_has() {
    let mut site = with_layout("[nav][content body]");
    assert_eq!(site.work(), [3, 4, 0]);
    let time = |site: &Site| site.path("other/index.html").metadata().unwrap().modified().unwrap();
    let first = time(&site);
    assert_eq!(site.work(), [0, 0, 0]);
    assert_eq!(
        site.publish().to_string(),
        "3 pages, 0 redirects and 0 assets: 0 files written, 4 unchanged, 0 removed, 0 warnings"
    );

    let admin = site.app.admin();
    admin.draft("/docs/a", body("A draft"));
    assert_eq!(site.work(), [3, 0, 0]);
    admin.act(r#"publishPage(page: "/docs/a")"#);
    assert_eq!(site.work(), [3, 1, 0]);
    admin.publish("/docs/b", json!({"title": "In the menu"}));
    assert_eq!(site.work(), [3, 2, 0]);
    admin.publish("/frame", content("layout", "HTML", "<hr>[nav]"));
    assert_eq!(site.work(), [3, 2, 0]);
    admin.act(r#"unpublishPage(page: "/docs/b")"#);
    assert_eq!(site.work(), [2, 2, 1]);
    assert_eq!(site.files(), ["docs/a/index.html", "other/index.html", "sitemap.xml"]);

    site.configure(|options| Arc::make_mut(&mut options.render).nav_class = "menu".into());
    assert_eq!(site.work(), [2, 1, 0]);
    std::fs::remove_file(site.path("docs/a/index.html")).unwrap();
    assert_eq!(site.work(), [2, 1, 0]);
    assert_eq!((site.work(), time(&site)), ([0, 0, 0], first));
}

#[test]
fn a_page_that_reads_the_clock_is_rendered_each_time() {
    let mut site = with_layout("[fixed]");
    let fixed = |_: Request, _: TagCall| async { Ok(TagOutput::Text("Fixed".into())) };
    let now = |request: Request, _: TagCall| async move { Ok(TagOutput::Text(format!("{:?}", request.now()))) };
    site.configure(|options| options.plugins.push(Plugin::new("tags").tag("fixed", fixed).tag("now", now)));
    assert_eq!([site.work(), site.work()], [[3, 4, 0], [0, 0, 0]]);
    site.app.admin().publish("/other", body("[now]"));
    assert_eq!([site.work(), site.work()], [[3, 1, 0], [3, 1, 0]]);
}

#[test]
fn a_page_that_fails_keeps_its_files_and_does_not_keep_a_closed_one_online() {
    let mut site = with_layout("[content body]");
    let fails = |_: Request, _: TagCall| async { Err(Error::forbidden("Not today.")) };
    site.configure(|options| options.plugins.push(Plugin::new("tags").tag("fail", fails)));
    site.attach("/docs/a", "a.txt", b"A", true);
    site.publish();
    let before = site.files();
    site.app.admin().publish("/docs/a", body("[fail]"));
    site.app.admin().publish("/docs/b", json!({"access": "MEMBERS"}));
    for _ in 0..2 {
        let error = site.try_publish(None).0.unwrap_err();
        assert_eq!(error.message, "the export is done but for 1, which failed:\n/docs/a: Not today.");
        assert_eq!(site.files(), Vec::from_iter(before.iter().filter(|name| !name.starts_with("docs/b")).cloned()));
    }
}

#[test]
fn a_section_is_published_and_taken_down_without_touching_the_rest() {
    let site = with_layout("[content body]");
    let admin = site.app.admin();
    site.attach("/other", "o.txt", b"O", true);
    site.attach("/docs/a", "a.txt", b"A", true);
    assert_eq!(site.try_publish(Some("/none")).0.unwrap_err().code, Code::NotFound);
    assert!(!site.path("").exists());
    assert_eq!(site.try_publish(Some("/docs")).1, 2);
    assert!(!site.path("other").exists());
    site.publish();
    let (all, other) = (site.files(), site.read("other/index.html"));

    admin.publish("/other", body("Not yet exported"));
    admin.act(r#"takeSectionOffline(section: "/docs")"#);
    assert_eq!(site.try_publish(Some("/docs")).0.unwrap().removed, 3);
    let kept = all.iter().filter(|name| !name.starts_with("docs") && !name.ends_with("a.txt"));
    assert_eq!(site.files(), Vec::from_iter(kept.cloned()));
    let sitemap = site.read("sitemap.xml");
    assert!(sitemap.contains("/other") && !sitemap.contains("/docs"), "{sitemap}");
    admin.act(r#"putSectionOnline(section: "/docs")"#);
    site.try_publish(Some("/docs")).0.unwrap();
    assert_eq!((site.files(), site.read("other/index.html")), (all, other));
    site.publish();
    assert!(site.read("other/index.html").contains("Not yet exported"));
}

#[test]
fn more_pages_take_no_more_statements() {
    let statements = |pages: usize| {
        let site = with_layout(
            "[header][nav][nav.breadcrumbs][foreach/ /docs limit=2][link [[page.path]]][/foreach][content body]",
        );
        for number in 0..pages {
            let path = format!("/docs/{number}");
            site.app.admin().publish(&path, body(&format!("[A](a) [link /docs/{}] ![](p.png)", number / 2)));
            site.attach(&path, "p.png", &png(8), true);
        }
        site.statements.store(0, Ordering::Relaxed);
        assert_eq!(site.publish().assets, pages);
        site.statements.load(Ordering::Relaxed)
    };
    assert_eq!(statements(4), statements(16));
}
