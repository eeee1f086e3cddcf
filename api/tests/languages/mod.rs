//! `deckle import --languages`.

use crate::binary::Folder;
use serde_json::json;

#[test]
fn top_folders_become_locales_and_equal_places_become_translations() {
    let folder = Folder::with(&[
        ("site/en/_index.md", "# Home"),
        ("site/en/about.md", "# About"),
        ("site/en/news.md", "---\ntranslationKey: n\n---\n"),
        ("site/de/index.md", "# Start"),
        ("site/de/about/index.md", "---\nslug: ueber\n---\n"),
        ("site/de/neues.md", "---\ntranslationkey: n\nurl: /aktuell\n---\n"),
        ("site/de/nur.md", "# Nur hier"),
        ("site/pt_br/About.html", "<h1>Sobre</h1>"),
        ("site/imprint.md", "# Imprint"),
        ("deckle.toml", "[locale_fallbacks]\ngl = ['pt-BR']"),
    ]);
    folder.run(&["import", "site", "--languages"]).success();
    let server = folder.serve(&[]);
    let paths = |locale: &str| {
        let data = server.query(&format!(r#"{{ pages(locale: "{locale}") {{ nodes {{ path locale }} }} }}"#));
        let pages = data["pages"]["nodes"].as_array().unwrap().iter();
        pages
            .map(|page| format!("{} {}", page["path"].as_str().unwrap(), page["locale"].as_str().unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(paths("de"), ["/aktuell de", "/de de", "/de/nur de", "/de/ueber de", "/imprint en"]);
    assert_eq!(paths("gl"), ["/de/nur de", "/en en", "/en/news en", "/imprint en", "/pt_br/About pt-BR"]);
    assert_eq!(
        server.query(r#"{ untranslated(locale: "de") { nodes { source { path } } } }"#)["untranslated"]["nodes"],
        json!([{"source": {"path": "/imprint"}}])
    );

    let changes = || server.as_admin("{ changes { totalCount } }");
    let before = changes();
    folder.run(&["import", "site", "--languages"]).success();
    folder.write("site/blog/post.md", "");
    assert!(folder.run(&["import", "site", "--languages"]).failure(1).contains("blog: is not named after a locale"));
    assert_eq!(changes(), before);
}
