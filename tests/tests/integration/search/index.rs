//! What is indexed, and how the tables are kept.

use std::future::ready;

use deckle::{
    Builder, Plugin,
    hooks::{Additions, Address, CanIndex, Index},
};
use deckle_tests::{Caller, TestApp};
use serde_json::{Value, json};

use super::{Dice, body, found, search, suggested};

const REINDEX: &str = "mutation { reindex { pages changed } }";

#[test]
fn only_the_pages_own_words_are_indexed() {
    let app = TestApp::new();
    let admin = app.admin();
    let contents =
        json!([{"name": "layout", "source": "banner [nav] [content body]"}, {"name": "footer", "source": "imprint"}]);
    admin.publish("/frame", json!({"kind": "TEMPLATE", "contents": contents}));
    admin.publish("/target", json!({"title": "Destination"}));
    let html = r#"<div class="wrapper"><script>tracker()</script><!-- remark -->vis<b>ible</b> caf&eacute;</div><p>next</p>
        [b bold] [link /target] [link /target caption] [content footer] [nav] [[page.title]] [more folded] [posted] [d] [header]"#;
    let markdown = "# Heading\n\n[label](https://example.com/address) `code`";
    let contents =
        json!([{"name": "body", "source": html}, {"name": "aside", "source": markdown, "format": "MARKDOWN"}]);
    admin.publish(
        "/a",
        json!({"title": "T", "template": "/frame", "attributes": {"key": "attribute"}, "contents": contents}),
    );
    let words = app.database.texts("SELECT terms FROM search_terms ORDER BY page_id DESC").remove(0);
    let mut words: Vec<_> = words.split(' ').map(|term| term.split(':').next().unwrap()).collect();
    words.sort_unstable();
    assert_eq!(words, ["bold", "café", "caption", "code", "folded", "heading", "label", "next", "t", "visible"]);
}

#[test]
fn an_update_writes_only_the_terms_that_changed_and_publishing_writes_none() {
    let app = TestApp::new();
    let admin = app.admin();
    let layers = || {
        let layers = app.database.texts("SELECT terms FROM search_terms ORDER BY layer");
        let sorted = |layer: &String| {
            layer.split(' ').collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
        };
        layers.iter().map(sorted).collect::<Vec<_>>()
    };
    admin.publish("/a", body("one two two"));
    admin.draft("/a", body("one two three"));
    let expected = ["one:1 two:2 untitled:0:1", "three:1 two:1"];
    assert_eq!(layers(), expected);
    admin.act(r#"publishPage(page: "/a")"#);
    admin.act(r#"movePage(page: "/a", to: "/b")"#);
    admin.publish("/b", body("three two one"));
    assert_eq!(layers(), expected);
    admin.publish("/b", body("two one"));
    assert_eq!(layers()[2..], ["three:0"]);
    (0..40).for_each(|round| drop(admin.draft("/b", body(&format!("word{round}")))));
    assert!(layers().len() <= 16);
    assert_eq!([found(&admin, "one -word39", ""), found(&admin, "word39 -word38 -one", "stage: DRAFT")], ["/b", "/b"]);
}

const WORDS: [&str; 12] =
    ["paper", "papers", "mill", "pulp", "press", "pressing", "the", "Häuser", "haus", "和紙", "flax", "rag"];

fn answers(caller: &Caller) -> Value {
    let fields = "totalCount nodes { url score snippet } sections { section { path } count } corrections { word }";
    let queries = WORDS.iter().copied().chain(["p*", "\"paper mill\"", "+pulp -rag flax", "papre", "untitled"]);
    let at = |query, stage| json!([search(caller, query, stage, fields), suggested(caller, query, stage)]);
    queries.flat_map(|query| [at(query, "first: 100"), at(query, "first: 100, stage: DRAFT")]).collect()
}

#[test]
fn after_random_changes_the_index_equals_a_rebuilt_one() {
    let (app, mut dice) = (TestApp::new(), Dice(20));
    let admin = app.admin();
    let (sections, mut items, mut done) = (["/a", "/b", "/a/c", "/d"], Vec::new(), 0);
    for _ in 0..300 {
        let [page, other] = [(); 2].map(|()| format!("{}/{}", dice.pick(&sections), dice.below(3)));
        let text = (0..dice.below(8)).map(|_| dice.pick(&WORDS)).collect::<Vec<_>>().join(" ");
        let (section, word, publish) = (dice.pick(&sections), dice.pick(&WORDS), dice.below(2) == 0);
        let save = |input: String| format!(r#"savePage(path: "{page}", input: {{{input}}}, publish: {publish})"#);
        let mutation = match dice.below(20) {
            0..6 => save(format!(r#"contents: [{{name: "body", source: "{text}"}}]"#)),
            6 => save(format!(r#"title: "{text}", tags: ["{word}"]"#)),
            7 => save(dice.pick(&["searchable: false", "searchable: true", "access: EDITORS", "access: null"]).into()),
            8 | 9 => format!(r#"publishPage(page: "{page}")"#),
            10 => format!(r#"unpublishPage(page: "{page}")"#),
            11 => format!(r#"revertPage(page: "{page}", revision: 1)"#),
            12 => format!(r#"{}(page: "{page}", to: "{other}")"#, dice.pick(&["movePage", "copyPage"])),
            13 => format!(r#"moveSection(section: "{section}", to: "{}/moved")"#, dice.pick(&sections)),
            14 => format!(
                r#"saveSection(path: "{section}", input: {{{}}})"#,
                dice.pick(&["locale: \"de\"", "locale: null", "access: MEMBERS", "access: null"])
            ),
            15 => format!(r#"trashPage(page: "{page}")"#),
            16 => format!(r#"trashSection(section: "{section}")"#),
            _ => format!(
                "{}(item: {})",
                dice.pick(&["restore", "restore", "restore", "purge"]),
                items.pop().unwrap_or(json!(0))
            ),
        };
        let answer = admin.try_act(&mutation);
        if answer.is_ok() {
            done += 1;
            items.extend(mutation.starts_with("trash").then(|| answer.data()["it"]["id"].take()));
        }
        // So that the index in memory follows by steps, some of one change and some of several.
        if dice.below(2) == 0 {
            search(&admin, "\"paper mill\"", "", "totalCount");
        }
    }
    let followed = [answers(&admin), answers(&app.anonymous())];
    assert!(done > 150 && followed[0][0][0]["totalCount"].as_i64() > Some(1), "{done} {}", followed[0][0]);
    assert_eq!(admin.ok(REINDEX)["reindex"]["changed"], 0);

    app.database.execute("DELETE FROM search_terms");
    app.database.execute("DELETE FROM search_documents");
    let fresh = app.second_server();
    assert_eq!(found(&fresh.admin(), "p*", ""), "");
    assert!(admin.ok(REINDEX)["reindex"]["changed"].as_i64() > Some(5));
    assert_eq!([answers(&fresh.admin()), answers(&fresh.anonymous())], followed);
    assert_eq!([answers(&admin), answers(&app.anonymous())], followed);
}

#[test]
fn reindexing_repairs_damaged_terms() {
    let app = TestApp::new();
    app.admin().publish("/a", body("paper"));
    app.admin().publish("/b", body("pulp"));
    app.database.execute("UPDATE search_terms SET terms = 'stray:1 ::: x:y' WHERE terms LIKE '%paper%'");
    assert_eq!([found(&app.anonymous(), "paper", ""), found(&app.anonymous(), "stray", "")], ["", "/a"]);
    assert_eq!(app.admin().ok(REINDEX), json!({"reindex": {"pages": 2, "changed": 1}}));
    assert_eq!([found(&app.anonymous(), "paper", ""), found(&app.anonymous(), "stray", "")], ["/a", ""]);
}

#[test]
fn plugins_veto_pages_add_terms_and_index_their_own_addresses() {
    let plugin = Plugin::new("videos")
        .on(|_, event: CanIndex| ready(Ok(event.page.path.starts_with("/internal").then_some(false))))
        .on(|_, event: Index| {
            let mut additions = Additions::default();
            additions.terms.extend(event.text.contains("paper").then(|| "stationery".into()));
            let video =
                |tag: &String| Address::new("Video", format!("https://videos.example/{tag}"), tag, "A film on paper");
            additions.addresses.extend(event.page.tags.iter().map(video));
            ready(Ok(Some(additions)))
        });
    let app = TestApp::with(Builder::new().plugin(plugin), &[]);
    let (admin, anyone) = (app.admin(), app.anonymous());
    admin.publish(
        "/s/a",
        json!({"title": "A", "tags": ["one", "two"], "contents": [{"name": "body", "source": "paper"}]}),
    );
    admin.publish("/internal/b", body("paper"));
    assert_eq!(
        search(&anyone, "stationery", "", "nodes { url snippet }"),
        json!({"nodes": [{"url": "/s/a", "snippet": "paper"}]})
    );
    assert_eq!(
        search(&anyone, "paper", "", "types { type count }"),
        json!({"types": [{"type": "Video", "count": 2}, {"type": "Page", "count": 1}]})
    );
    assert_eq!(
        search(&anyone, "two", r#"type: "Video""#, "nodes { type title url snippet page { path } }")["nodes"],
        json!([{"type": "Video", "title": "two", "url": "https://videos.example/two", "snippet": "A film on paper", "page": {"path": "/s/a"}}])
    );
    admin.draft("/s/a", json!({"tags": ["three"]}));
    assert_eq!(found(&anyone, "film", ""), "https://videos.example/one https://videos.example/two");
    admin.act(r#"publishPage(page: "/s/a")"#);
    assert_eq!(found(&anyone, "film", ""), "https://videos.example/three");
    admin.act(r#"moveSection(section: "/s", to: "/internal/s")"#);
    assert_eq!(found(&anyone, "paper", ""), "");
    admin.act(r#"moveSection(section: "/internal", to: "/out")"#);
    assert_eq!(found(&anyone, "stationery", ""), "/out/b /out/s/a");
    admin.section("/out", json!({"access": "EDITORS"}));
    assert_eq!(found(&anyone, "film", ""), "");
}
