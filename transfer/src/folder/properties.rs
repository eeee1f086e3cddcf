//! Front matter takes nothing from the body, reads alike in each language, and its faults name a line of the file.

use serde_json::{Map, Value};

use super::{front_matter::split, parse_page};

fn read(text: &str) -> Result<(Map<String, Value>, &str), String> {
    split(text).map(|(front, body)| (front.values, body)).map_err(|error| error.message)
}

pub fn front_matter(text: &str) {
    // As decoding a file does.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines = 1..=text.split('\n').count();
    match split(&text) {
        Err(error) => assert!(lines.contains(&error.line), "line {}: {}", error.line, error.message),
        Ok((front, body)) => {
            assert!(text.ends_with(body), "{body:?}");
            assert!(front.lines.values().all(|line| lines.contains(line)), "{:?}", front.lines);
            let as_json = format!("{}\n{body}", Value::from(front.values.clone()));
            assert_eq!(read(&as_json), Ok((front.values, body)));
        }
    }
    if let Some(page) = parse_page("page.md", &text) {
        assert!(text.contains(page.body.trim()), "{:?}", page.body);
    }
    for head in ["---\ndraft: true\n---\n", "+++\ndraft = true\n+++\n", "{\"draft\": true}\n"] {
        let values = Map::from_iter([("draft".to_owned(), Value::Bool(true))]);
        assert_eq!(read(&format!("{head}{text}")), Ok((values, text.as_str())));
    }
}

#[cfg(test)]
mod tests {
    use proptest::{
        collection::{btree_map, vec},
        prelude::*,
        sample::select,
    };
    use serde_json::{Map, Value};

    use super::{front_matter, read};
    use crate::properties::{seeded, text_of};

    const FENCES: &[(&str, &str)] =
        &[("---\n", "\n---\n"), ("+++\n", "\n+++\n"), ("{", "}\n"), ("\n---\n", ""), ("", "")];
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "\n", "\n", "\ntitle: ", "\ntags: ", "\ndate: ", "\na = ", "\n[a.b]\n", "\"a\":", "a", "1.10", "2020-02-30", "true", "\"",
        "'", "[", "]", "{", "}", ",", ": ", "- ", "  ", "\u{a0}", "&x ", "*x", "|", "#", "---", "...", "é",
    ];

    fn table(value: impl Strategy<Value = Value>) -> impl Strategy<Value = Map<String, Value>> {
        btree_map("[a-c]{1,2}", value, 1..4).prop_map(|entries| entries.into_iter().collect::<Map<String, Value>>())
    }

    fn value() -> impl Strategy<Value = Value> {
        let scalar = prop_oneof![
            any::<bool>().prop_map(Value::from),
            any::<i32>().prop_map(Value::from),
            "[ -~é日]{0,10}".prop_map(Value::String),
        ];
        scalar.prop_recursive(3, 8, 3, |inner| {
            prop_oneof![vec(inner.clone(), 0..3).prop_map(Value::Array), table(inner).prop_map(Value::Object)]
        })
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn any_file_is_parted_or_has_a_fault_on_one_of_its_lines(fences in select(FENCES), inside in text_of(WORDS)) {
            front_matter(&format!("{}{inside}{}Text\n", fences.0, fences.1));
        }

        #[test]
        fn the_three_languages_give_the_same_values(values in table(value())) {
            let yaml: Vec<_> = values.iter().map(|(key, value)| format!("{key}: {value}")).collect();
            for text in [
                format!("---\n{}\n---\nText", yaml.join("\n")),
                format!("+++\n{}+++\nText", toml::to_string(&values).unwrap()),
                format!("{:#}\nText", Value::from(values.clone())),
            ] {
                prop_assert_eq!(read(&text), Ok((values.clone(), "Text")));
                front_matter(&text);
            }
        }
    }
}
