use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};

use super::{SAFE, check_text, depth_of, nesting, parse, query_guard};

#[rustfmt::skip]
const SCALARS: &[&str] = &[
    "1", "null", "A", r#""""#, r#""]]}""#, r#""\"[[""#, r#""\\""#, r##""#""##, r#""""[ " "" {""""#, r#""""\""" ]]""""#,
    "\"\"\"\n  ) é\r\n\"\"\"", "1 # ]] \"\n", "1 # [[ \"\"\"\r",
];
const SIGNS: &[&str] = &["\"", "\"\"", "\"\"\"", "\\", "\\\"\"\"", "#", "\n", "\r", "[", "]", "{", "}", "(", ")", "é"];

fn value() -> BoxedStrategy<String> {
    let nested = select(SCALARS).prop_map(String::from).prop_recursive(4, 8, 2, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..3).prop_map(|items| format!("[{}]", items.join(" "))),
            (inner.clone(), inner).prop_map(|(a, b)| format!("{{a: {a} b: {b}}}")),
        ]
    });
    nested.boxed()
}

fn query() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        Just("a ...F".to_owned()),
        value().prop_map(|value| format!("a(x: {value})")),
        value().prop_map(|value| format!("a @d(x: {value})")),
    ];
    let selection = leaf.prop_recursive(4, 6, 2, |inner| {
        (select(&["a", "... on T", "b: a(x: 1)"][..]), vec(inner, 1..3))
            .prop_map(|(head, items)| format!("{head} {{ {} }}", items.join(" ")))
    });
    (selection.boxed(), value(), 0..3_u8).prop_map(|(selection, default, form)| match form {
        0 => format!("{{ {selection} }}"),
        1 => format!("query Q($v: [[T!]] = {default}) {{ {selection} }}"),
        _ => format!("{{ ...F }} fragment F on T {{ {selection} }}"),
    })
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_guard_counts_exactly_the_levels_that_the_parser_finds(query in query()) {
        query_guard(&query);
        let depth = depth_of(&parse(&query, &nesting(SAFE)).unwrap());
        prop_assert!(check_text(&query, &nesting(depth)).is_ok());
    }

    #[test]
    fn stray_signs_hide_no_level(query in query(), strays in vec((any::<Index>(), select(SIGNS)), 1..4)) {
        let mut query = query;
        for (place, sign) in strays {
            query.insert_str(query.floor_char_boundary(place.index(query.len())), sign);
        }
        query_guard(&query);
    }
}
