//! What a query means.

use deckle_tests::TestApp;
use serde_json::json;

use super::{Dice, body, found, ranked, search};

#[test]
fn each_operator_does_what_it_says() {
    let app = TestApp::new();
    for (path, text) in [
        ("/a", "The red fox runs through the e-mail archive."),
        ("/b", "A fox, red and quick, was running. Mail it, and e too."),
        ("/c", "Red paper; version 3.14 of strings.Contains and snake_case."),
        ("/d", "To be or not to be: the international question."),
    ] {
        app.admin().publish(path, body(text));
    }
    let cases = [
        ("fox paper", "/a /b /c"),
        ("FOX", "/a /b"),
        ("run", "/a /b"),
        ("+red -fox", "/c"),
        ("+fox paper", "/a /b"),
        ("+fox +paper", ""),
        ("-fox", ""),
        ("red -runs", "/c"),
        ("red -\"runs\"", "/b /c"),
        ("\"red fox\"", "/a"),
        ("“red fox”", "/a"),
        ("\"fox red\"", "/b"),
        ("\"red foxes\"", ""),
        ("\"red fox\" paper", "/a /c"),
        ("+\"red fox\" paper", "/a"),
        ("red -\"red fox\"", "/b /c"),
        ("\"untitled the\"", ""),
        ("\"paper", "/c"),
        ("pap*", "/c"),
        ("runni*", "/b"),
        ("red -pa*", "/a /b"),
        ("+qu* +fox", "/b"),
        ("e-mail", "/a /b"),
        ("+e-mail", "/a"),
        ("fox -e-mail", "/b"),
        ("fox - red", "/a /b /c"),
        ("--paper", "/c"),
        ("contains", "/c"),
        ("snake", "/c"),
        ("3.14", "/c"),
        ("14", ""),
        ("the paper", "/c"),
        ("to be", "/d"),
        ("+the fox", "/a /d"),
        ("\"not to be\"", "/d"),
        ("papre", "/c"),
        ("pper", "/c"),
        ("+quikc", "/b"),
        ("fxo", "/a /b"),
        ("box", ""),
        ("intrenatoinal", "/d"),
        ("pxpxr", ""),
        ("3.15", ""),
        ("red -papre", "/a /b /c"),
        ("", ""),
        ("* + - \"\"", ""),
    ];
    let faults: Vec<_> = (cases.iter().map(|(query, expected)| (query, expected, found(&app.anonymous(), query, ""))))
        .filter(|(_, expected, actual)| **expected != actual)
        .collect();
    assert_eq!(faults, []);
    assert_eq!(
        search(&app.anonymous(), "Papre fox", "", "corrections { typed word }"),
        json!({"corrections": [{"typed": "papre", "word": "paper"}]})
    );
}

#[test]
fn more_words_rarer_words_titles_and_short_texts_rank_higher() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/common", body("paper press water wheel"));
    admin.publish("/rare", body("nettle press water wheel"));
    admin.publish("/both", body("nettle paper water wheel"));
    admin.publish("/long", body(&format!("paper {}", "filler ".repeat(30))));
    assert_eq!(ranked(&app.anonymous(), "nettle paper", ""), "/both /rare /common /long");

    let with = |field: &str, value| {
        let mut input = body("some other words");
        input[field] = value;
        input
    };
    admin.publish("/text", body("some flax words"));
    admin.publish("/described", with("description", json!("flax")));
    admin.publish("/tagged", with("tags", json!(["flax"])));
    admin.publish("/titled", json!({"title": "Flax", "contents": [{"name": "body", "source": "some flax words"}]}));
    assert_eq!(found(&app.anonymous(), "flax", ""), "/described /tagged /text /titled");
    assert!(ranked(&app.anonymous(), "flax", "").starts_with("/titled /described"));
}

#[test]
fn words_are_broken_folded_and_stemmed_by_each_pages_language() {
    let app = TestApp::new();
    for (path, locale, text) in [
        ("/de", "de-AT", "Die Häuser an der Straße"),
        ("/en", "en", "Old habits die hard at the Café"),
        ("/es", "es", "Las canciones del niño"),
        ("/fr", "fr", "L’école des généralités"),
        ("/ru", "ru", "Новые книги и ёлки"),
        ("/tr", "tr", "İSTANBUL ılık"),
        ("/ja", "ja", "東京都の和紙をコンピューターで注文する"),
        ("/kyoto", "ja", "京都と東の都"),
        ("/zh", "zh-Hans", "我们在北京大学学习Rust语言"),
        ("/ko", "ko", "학교에서 종이를 만듭니다"),
        ("/th", "th", "ภาษาไทยไม่มีช่องว่าง"),
        ("/soft", "fi", "Pa\u{ad}pe\u{ad}ri ＡＢＣ ﬁlmi"),
    ] {
        let mut input = body(text);
        input["locale"] = json!(locale);
        app.admin().publish(path, input);
    }
    let cases = [
        ("haus", "/de"),
        ("strasse", "/de"),
        ("cafe", "/en"),
        ("Cafe\u{301}", "/en"),
        ("die habit", "/en"),
        ("die Häuser", "/de /en"),
        ("canción", "/es"),
        ("nino", "/es"),
        ("ecole", "/fr"),
        ("\"generalites\"", "/fr"),
        ("КНИГА", "/ru"),
        ("елки", "/ru"),
        ("istanbul", "/tr"),
        ("ilik", "/tr"),
        ("和紙", "/ja"),
        ("紙", "/ja"),
        ("ｺﾝﾋﾟｭｰﾀｰ", "/ja"),
        ("東京都", "/ja /kyoto"),
        ("\"東京都\"", "/ja"),
        ("+東京都", "/ja"),
        ("北京", "/zh"),
        ("rust", "/zh"),
        ("\"学习Rust\"", "/zh"),
        ("학교", "/ko"),
        ("\u{110c}\u{1169}\u{11bc}\u{110b}\u{1175}", "/ko"),
        ("ไทย", "/th"),
        ("+paperi +abc +filmi", "/soft"),
    ];
    let faults: Vec<_> = (cases.iter().map(|(query, expected)| (query, expected, found(&app.anonymous(), query, ""))))
        .filter(|(_, expected, actual)| **expected != actual)
        .collect();
    assert_eq!(faults, []);
    assert_eq!(ranked(&app.anonymous(), "東京都", ""), "/ja /kyoto");
}

#[test]
fn a_sections_new_locale_changes_the_stems_at_once() {
    let app = TestApp::new();
    app.admin().publish("/s/a", body("Zeitungen"));
    assert_eq!(found(&app.anonymous(), "+zeitung", r#"locale: "de""#), "");
    app.admin().section("/s", json!({"locale": "de"}));
    assert_eq!(
        search(&app.anonymous(), "zeitung", r#"locale: "de""#, "totalCount corrections { word }"),
        json!({"totalCount": 1, "corrections": []})
    );
}

#[test]
fn any_string_up_to_the_limit_is_a_query() {
    let pieces = [
        "\"",
        "+",
        "-",
        "*",
        " ",
        " ",
        "\n",
        "\0",
        "\u{1f}",
        ":",
        "%",
        "'",
        "\\",
        "<b>",
        "fox",
        "red",
        "the",
        "é",
        "\u{301}",
        "東",
        "京",
        "ก",
        "ั",
        "ﷺ",
        "İ",
        "ß",
        "👩‍🔬",
        "\u{200d}",
        "\u{ad}",
        "3",
        ".",
        "“",
        "»",
    ];
    let (app, mut dice) = (TestApp::new(), Dice(7));
    let mut text = |length: usize| (0..length).map(|_| dice.pick(&pieces)).collect::<String>();
    for page in 0..5 {
        let source = text(400).replace('\0', "");
        app.admin()
            .publish(&format!("/{page}"), json!({"contents": [{"name": "a", "source": source, "format": "TEXT"}]}));
    }
    let query = "query($q: String!) { search(query: $q) { nodes { score snippet } } suggest(query: $q) { text } }";
    let mut queries: Vec<_> = (0..150).map(|round| text(round % 25)).collect();
    queries.extend(["x", "\"", "東", "ab "].map(|piece| piece.repeat(4000).chars().take(4000).collect::<String>()));
    queries.push(text(4000).chars().take(4000).collect());
    let mut hits = 0;
    for text in queries {
        for hit in app.anonymous().send(query, json!({"q": text})).data()["search"]["nodes"].as_array().unwrap() {
            let plain = hit["snippet"].as_str().unwrap().replace("<mark>", "").replace("</mark>", "");
            assert!(hit["score"].as_f64().unwrap() > 0.0 && !plain.contains(['<', '>', '"']), "{text:?}: {hit}");
            hits += 1;
        }
    }
    assert!(hits > 100, "{hits}");
    assert_eq!(app.anonymous().send(query, json!({"q": "x".repeat(4001)})).code(), "LIMIT_EXCEEDED");
}
