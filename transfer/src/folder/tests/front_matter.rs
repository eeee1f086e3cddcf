use serde_json::{Value, json};

use super::*;

#[test]
fn the_three_languages_give_the_same_page() {
    let yaml =
        "---\nTitle: Hi\nDATE: 2024-05-06T07:08:09+02:00\ntags: a, b c\nweight: 3\nlinkTitle: {x: [1]}\n---\nBody\n";
    let toml = "+++\ntitle = 'Hi'\ndate = 2024-05-06T05:08:09Z\nWeight = 3\nlinkTitle.x = [1]\n[taxonomies]\ntags = ['a', 'b c']\n+++\nBody\n";
    let json = "\n{\n \"title\": \"Hi\",\n \"date\": \"2024-05-06 05:08:09\", \"tags\": [\"a\", \"b c\", \"A\"],\n \"weight\": \"3\", \"linkTitle\": {\"x\": [1]}\n}\nBody\n";
    for (source, weight_line) in [(yaml, 5), (toml, 4), (json, 5)] {
        let page = page("a.md", source);
        assert_eq!((&*page.title, page.weight, &*page.body), ("Hi", Some(3), "Body\n"));
        assert_eq!(page.date, "2024-05-06T05:08:09Z".parse().ok());
        assert_eq!(page.tags, ["a", "b c"]);
        assert_eq!((page.line_of("WEIGHT"), page.line_of("slug")), (Some(weight_line), None));
        assert_eq!(Value::Object(page.attributes), json!({"linkTitle": {"x": [1]}}));
    }
}

#[test]
fn the_title_falls_back_on_the_heading_and_then_the_name() {
    assert_eq!(page("a.md", "---\ntitle:\n---\n```\n# code\n```\n## The *real* one").title, "The real one");
    assert_eq!(page("My notes.txt", "# Not a heading").title, "My notes");
    assert_eq!(page("Guides/_index.md", "").title, "Guides");
}

#[test]
fn text_that_looks_like_a_number_stays_as_written() {
    let page =
        page("a.md", "---\ntitle: 1.10\nslug: 007\ntags: [3.10, no, True, ~]\nzip: 01234\nn: 1.5\nfar: .inf\n---\n");
    assert_eq!((&*page.title, &*page.path), ("1.10", "/007"));
    assert_eq!(page.tags, ["3.10", "no", "True"]);
    assert_eq!(Value::Object(page.attributes), json!({"zip": "01234", "n": 1.5, "far": ".inf"}));
}

#[test]
fn a_no_break_space_does_not_hide_a_key() {
    let page = page("a.md", "---\ntitle\u{202F}: Oui\ndraft\u{A0}: true\n---\n");
    assert_eq!((&*page.title, page.draft, page.line_of("draft")), ("Oui", true, Some(3)));
    assert_eq!(Value::Object(page.attributes), json!({}));
}

#[test]
fn pasted_text_reads_like_typed_text() {
    let source = "---\ntitle:_Oui_!\ndraft:_true\ntags:\n__-_the\u{301}\n__-_thé\n---\n";
    let page = page("a.md", &source.replace('_', "\u{A0}"));
    assert_eq!((&*page.title, page.draft), ("Oui\u{A0}!", true));
    assert_eq!(page.tags, ["thé"]);
    assert!(faults(&[("a.md", "+++\ndraft =\u{A0}true\n+++\n")])[0].contains("no-break space"));
}

#[test]
fn a_body_is_not_mistaken_for_front_matter() {
    let bodies = [
        "{{< note >}}\nHi",
        "{% include x.html %}",
        "{ braces } are nice",
        "---\n\nAfter a rule",
        "---\nBetween rules\n---\nAfter",
        "---\n\n* one\n* two\n\nSee: this\n\n---\n",
        "---\nhttps://example.org\n",
        "+++\nPlus\n",
    ];
    for body in bodies {
        assert_eq!(page("a.md", body).body, body);
    }
    for empty in ["---\n---\nHi", "--- \n# nothing\n...\nHi", "+++\n+++\nHi", "{}\nHi"] {
        assert_eq!(page("a.md", empty).body, "Hi");
    }
}

#[test]
fn every_fault_is_named_with_its_line() {
    let found = faults(&[
        ("a.md", "---\ndate: 01/02/2024\nweight: heavy\ndraft: maybe\ntitle: [x]\n---\n"),
        ("b.md", "\n---\ntitle: ok\ndescription: a: b\n---\n"),
        ("c.md", "+++\ntitle = 'ok'\ndraft = \n+++\n"),
        ("d.md", "{\n\"title\": \"ok\"\n\"draft\": true}\n"),
        ("e.md", "---\ndraft: true\n\nBody"),
        ("f.md", "---\ntitle: a\nTitle: b\n---\n"),
        ("g.md", "text\n\0"),
        ("h.md", "---\ndraft:true\n---\n"),
    ]);
    let expected = [
        "a.md:2: `date` must be a date",
        "a.md:3: `weight` must be a whole number",
        "a.md:4: `draft` must be true or false, not \"maybe\"",
        "a.md:5: `title` must be text",
        "b.md:4: the front matter is not valid YAML",
        "c.md:3: the front matter is not valid TOML",
        "d.md:3: the front matter is not valid JSON",
        "e.md:1: the front matter that starts here has no closing `---`",
        "f.md:2: `title` is given twice",
        "g.md:2: the file is not text",
        "h.md:2: the front matter is not valid YAML",
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn alias_bombs_and_deep_nesting_are_faults() {
    let levels: String = (1..12).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9))).collect();
    let deep = format!("{}{}", "[".repeat(5000), "]".repeat(5000));
    let dotted = ["a"; 70].join(".");
    for source in [
        format!("---\na0: &a0 x\n{levels}---\n"),
        format!("---\na: &a {}\nb: [{}]\n---\n", "x".repeat(200_000), "*a,".repeat(90)),
        format!("---\na: {deep}\n---\n"),
        format!("+++\na = {deep}\n+++\n"),
        format!("+++\n{dotted} = 1\n+++\n"),
        format!("+++\na = {}1{}\n+++\n", format!("{{{dotted} = ").repeat(70), "}".repeat(70)),
        format!("{{\"a\": {deep}}}\n"),
    ] {
        assert_eq!(faults(&[("a.md", &source)]).len(), 1);
    }
    assert_eq!(page("a.md", "---\na: &a [x]\ntags: *a\n---\n").tags, ["x"]);
}

#[test]
fn dates_are_read_in_the_forms_that_generators_accept() {
    let cases = [
        ("2024-03-05", "2024-03-05T00:00:00Z"),
        ("2024/3/5", "2024-03-05T00:00:00Z"),
        ("5 Mar 2024", "2024-03-05T00:00:00Z"),
        ("March 5, 2024 6:30 PM", "2024-03-05T18:30:00Z"),
        ("2024-03-05T18:30", "2024-03-05T18:30:00Z"),
        ("2024-03-05 18:30:00 -0800", "2024-03-06T02:30:00Z"),
        ("2024-03-05t18:30:00.25 -5", "2024-03-05T23:30:00.25Z"),
        ("2024-03-05 18:30:00 +0100 CET", "2024-03-05T17:30:00Z"),
        ("2024-03-05 18:30:00 UTC", "2024-03-05T18:30:00Z"),
        ("Tue, 05 Mar 2024 18:30:00 EST", "2024-03-05T23:30:00Z"),
        ("Tue Mar  5 18:30:00 UTC 2024", "2024-03-05T18:30:00Z"),
    ];
    for (written, meant) in cases {
        assert_eq!(
            page("a.md", &format!("---\ndate: {written}\n---\n")).date,
            Some(meant.parse().unwrap()),
            "{written}"
        );
    }
    for unclear in ["03/05/24", "05.03.2024", "2024-02-30", "2024-03-05 18:30 CST", "2024", "soon"] {
        assert_eq!(faults(&[("a.md", &format!("---\ndate: {unclear}\n---\n"))]).len(), 1);
    }
    let hugo = page("a.md", "---\ndate: 0001-01-01T00:00:00Z\npublished: 2024-03-05\n---\n");
    assert_eq!((hugo.date, hugo.draft), ("2024-03-05T00:00:00Z".parse().ok(), false));
}
