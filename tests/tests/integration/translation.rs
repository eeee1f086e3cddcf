use deckle_tests::{TestApp, each};
use serde_json::{Value, json};

/// `/about` in English, Spanish and Mexican Spanish, with a German draft, and `/only` in English.
fn site() -> TestApp {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/es", json!({"locale": "es"}));
    admin.publish_all(&["/about", "/only"]);
    admin.publish("/es/acerca", json!({"translationOf": "/about"}));
    admin.publish("/mx/acerca", json!({"translationOf": "/es/acerca", "locale": "es-MX"}));
    admin.draft("/ueber", json!({"translationOf": "/about", "locale": "de"}));
    app
}

fn equivalents(app: &TestApp, path: &str) -> Value {
    each(&app.admin().newest(path, "translations { path }")["translations"], "path")
}

#[test]
fn a_lookup_falls_back_to_a_wider_locale_and_then_to_the_page_itself() {
    let app = site();
    for (path, locale, found) in [
        ("/about", "es-MX", "/mx/acerca"),
        ("/about", "ES_mx", "/mx/acerca"),
        ("/about", "es-AR", "/es/acerca"),
        ("/mx/acerca", "en-GB", "/about"),
        ("/es/acerca", "fr", "/es/acerca"),
        ("/about", "de", "/about"),
        ("/only", "es", "/only"),
    ] {
        let page = app.anonymous().field(&format!("page(path: {path:?}, locale: {locale:?}) {{ path }}"));
        assert_eq!(page, json!({"path": found}), "{path} in {locale}");
    }
    assert_eq!(
        app.admin().field(r#"page(path: "/about", locale: "de", stage: DRAFT) { path }"#),
        json!({"path": "/ueber"})
    );
    assert_eq!(app.anonymous().ask(r#"{ pages(locale: "no such") { totalCount } }"#).invalid_fields(), ["locale"]);
}

#[test]
fn a_list_in_a_locale_holds_each_page_once() {
    let app = site();
    let reader = app.anonymous();
    assert_eq!(reader.paths(""), ["/about", "/es/acerca", "/mx/acerca", "/only"]);
    for (locale, found) in [("es-MX", "/mx/acerca"), ("es-AR", "/es/acerca"), ("de", "/about"), ("fr", "/about")] {
        assert_eq!(reader.paths(&format!("locale: {locale:?}")), [found, "/only"]);
    }
    assert_eq!(reader.paths(r#"locale: "es", where: {section: "/"}"#), ["/es/acerca", "/only"]);
    assert_eq!(reader.field(r#"pages(locale: "es", first: 1) { totalCount }"#), json!({"totalCount": 2}));
    assert_eq!(app.editor("eve", "/es", "READ").paths(r#"locale: "en", stage: DRAFT"#), ["/es/acerca"]);
    app.admin().act(r#"trashPage(page: "/about")"#);
    assert_eq!(reader.paths(r#"locale: "fr""#), ["/es/acerca", "/only"]);
}

#[test]
fn equivalents_know_each_other_and_readers_see_the_live_ones() {
    let app = site();
    assert_eq!(equivalents(&app, "/mx/acerca"), json!(["/ueber", "/about", "/es/acerca"]));
    assert_eq!(equivalents(&app, "/only"), json!([]));
    assert_eq!(
        app.anonymous().page("/about", "translations { locale }"),
        json!({"translations": [{"locale": "es"}, {"locale": "es-MX"}]})
    );
}

#[test]
fn the_rest_stay_linked_when_their_source_leaves() {
    let app = site();
    app.admin().draft("/about", json!({"translationOf": null}));
    app.admin().draft("/fr", json!({"translationOf": "/about", "locale": "fr"}));
    assert_eq!(equivalents(&app, "/about"), json!(["/fr"]));
    assert_eq!(equivalents(&app, "/ueber"), json!(["/es/acerca", "/mx/acerca"]));
}

#[test]
fn equivalents_have_different_locales_and_one_kind() {
    let app = site();
    for (path, input, field) in [
        ("/only", json!({"translationOf": "/es/acerca"}), "input.locale"),
        ("/new", json!({"translationOf": "/only"}), "input.locale"),
        ("/ueber", json!({"locale": "es"}), "input.locale"),
        ("/only", json!({"translationOf": "/only"}), "input.translationOf"),
        ("/new", json!({"translationOf": "/about", "locale": "fr", "kind": "TEMPLATE"}), "input.translationOf"),
        ("/ueber", json!({"kind": "TEMPLATE"}), "input.kind"),
    ] {
        assert_eq!(app.admin().try_save(path, input, false).invalid_fields(), [field]);
    }
    app.admin().draft("/ueber", json!({"kind": "TEMPLATE", "translationOf": null}));
}

#[test]
fn two_locales_in_one_query_each_keep_their_own_all_the_way_down() {
    let app = TestApp::new();
    for locale in ["en", "es"] {
        for (name, mut input) in [
            ("above", json!({})),
            ("layout", json!({"kind": "TEMPLATE"})),
            ("parts", json!({"kind": "LIBRARY", "contents": [{"name": "footer", "source": locale}]})),
            ("page", json!({"template": "/layout-en", "parent": "/above-en"})),
        ] {
            input["locale"] = json!(locale);
            input["translationOf"] = json!((locale == "es").then(|| format!("/{name}-en")));
            app.admin().publish(&format!("/{name}-{locale}"), input);
        }
    }
    let data = app.anonymous().ok(r#"{
        en: page(path: "/page-es", locale: "en") { ...All } es: page(path: "/page-en", locale: "es") { ...All }
    } fragment All on Page { locale parent { locale } template { locale } content(name: "footer") { source } }"#);
    for locale in ["en", "es"] {
        let it = json!({"locale": locale});
        assert_eq!(
            data[locale],
            json!({"locale": locale, "parent": it, "template": it, "content": {"source": locale}})
        );
    }
    assert_eq!(
        app.anonymous().page("/page-es", r#"content(name: "footer") { source }"#),
        json!({"content": {"source": "es"}})
    );
}

#[test]
fn a_template_stays_where_its_translation_is_not_shared() {
    let app = site();
    app.admin().publish("/layout", json!({"kind": "TEMPLATE", "sharing": "PUBLIC"}));
    app.admin().publish("/es/layout", json!({"kind": "TEMPLATE", "translationOf": "/layout"}));
    app.admin().section("/", json!({"template": "/layout"}));
    assert_eq!(
        app.anonymous().field(r#"pages(locale: "es") { nodes { path template { path } } }"#)["nodes"],
        json!([{"path": "/es/acerca", "template": {"path": "/es/layout"}}, {"path": "/only", "template": {"path": "/layout"}}])
    );
}
