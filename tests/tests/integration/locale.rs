//! Fallback chains, and what is left to translate.

use deckle::Builder;
use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

fn translate(caller: &Caller, source: &str, locale: &str) {
    caller.publish(&format!("/{locale}{source}"), json!({"locale": locale, "translationOf": source}));
}

#[test]
fn configured_chains_apply_to_lookups_lists_and_relations() {
    let app = TestApp::with(Builder::new(), &[("locale_fallbacks", "ca: es; es_mx: es-419; es: pt; *: en")]);
    let admin = app.admin();
    admin.publish("/a", json!({"locale": "fi"}));
    admin.publish("/b", json!({"locale": "fi", "parent": "/a"}));
    ["es", "es-419", "pt", "en"].into_iter().for_each(|locale| translate(&admin, "/a", locale));
    translate(&admin, "/b", "pt");
    let cases = [
        ("ca-ES", "/es/a", ["/b", "/es/a"]),
        ("es-MX", "/es-419/a", ["/es-419/a", "/pt/b"]),
        ("es-AR", "/es/a", ["/es/a", "/pt/b"]),
        ("ja", "/en/a", ["/b", "/en/a"]),
        ("fi", "/a", ["/a", "/b"]),
    ];
    for (locale, best, listed) in cases {
        let found = app.anonymous().field(&format!(r#"page(path: "/a", locale: "{locale}") {{ path }}"#));
        assert_eq!(found["path"], best, "{locale}");
        assert_eq!(app.anonymous().paths(&format!(r#"locale: "{locale}""#)), listed, "{locale}");
    }
    assert_eq!(
        app.anonymous().field(r#"page(path: "/b", locale: "ca") { parent { path } }"#),
        json!({"parent": {"path": "/es/a"}})
    );
}

/// Each source's path, with its outdated translation's after a colon.
fn to_do(caller: &Caller, arguments: &str) -> Value {
    let list = caller.field(&format!(
        "untranslated({arguments}) {{ totalCount nodes {{ source {{ path }} translation {{ path }} }} }}"
    ));
    let [sources, translations] = ["source", "translation"].map(|field| each(&each(&list["nodes"], field), "path"));
    assert_eq!(list["totalCount"], sources.as_array().unwrap().len());
    let pairs = sources.as_array().unwrap().iter().zip(translations.as_array().unwrap());
    pairs.map(|(source, old)| [source, old].iter().filter_map(|it| it.as_str()).collect::<Vec<_>>().join(":")).collect()
}

#[test]
fn untranslated_lists_sources_whose_translation_is_missing_or_older() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/de", json!({"locale": "de"}));
    admin.publish_all(&["/current", "/missing", "/old", "/other", "/regional", "/begun", "/de/own"]);
    admin.publish("/closed", json!({"access": "EDITORS"}));
    for (source, locale) in [("/current", "de"), ("/old", "de"), ("/other", "fr"), ("/regional", "de-AT")] {
        translate(&admin, source, locale);
    }
    admin.draft("/de/begun", json!({"translationOf": "/begun"}));
    app.advance_seconds(5);
    admin.publish("/old", json!({"title": "New"}));
    admin.draft("/current", json!({"title": "Soon"}));

    let (anyone, translator) = (app.anonymous(), app.editor("tina", "/de", "WRITE"));
    assert_eq!(to_do(&anyone, r#"locale: "de""#), json!(["/begun", "/missing", "/old:/de/old", "/other"]));
    assert_eq!(to_do(&anyone, r#"locale: "de", gap: OUTDATED"#), json!(["/old:/de/old"]));
    assert_eq!(to_do(&anyone, r#"locale: "de", gap: MISSING, where: {path: {startsWith: "/o"}}"#), json!(["/other"]));
    assert_eq!(to_do(&anyone, r#"locale: "en""#), json!(["/de/own"]));
    assert_eq!(to_do(&translator, r#"locale: "de", stage: DRAFT"#), json!(["/missing", "/old:/de/old", "/other"]));
    assert_eq!(
        to_do(&admin, r#"locale: "de", stage: DRAFT, gap: OUTDATED"#),
        json!(["/current:/de/current", "/old:/de/old"])
    );

    translator.draft("/de/old", json!({"title": "Neu"}));
    assert_eq!(to_do(&translator, r#"locale: "de", stage: DRAFT, gap: OUTDATED"#), json!([]));
    admin.act(r#"trashPage(page: "/other")"#);
    assert_eq!(to_do(&anyone, r#"locale: "de", where: {under: "/fr"}"#), json!(["/fr/other"]));
    assert_eq!(anyone.ask(r#"{ untranslated(locale: "no such") { totalCount } }"#).invalid_fields(), ["locale"]);
}

#[test]
fn the_examples_in_the_manual_work() {
    let app = TestApp::new();
    let manuals = [include_str!("../../../docs/translations.md"), include_str!("../../../docs/search.md")];
    let examples = manuals.iter().flat_map(|text| text.split("```")).filter_map(|block| block.strip_prefix("graphql"));
    assert_eq!(examples.map(|example| app.admin().ask(example).outcome()).collect::<Vec<_>>(), ["ok"; 4]);
}
