//! Every text is a query, and asks only for what a page can be indexed under.

use super::{
    query::{Need, Part, QUOTES, check_length, parse},
    words::tokens,
};

fn meaning(query: &str) -> Vec<(Need, Part, u32)> {
    parse(query).into_iter().map(|clause| (clause.need, clause.part, clause.repeats)).collect()
}

pub fn search_query(query: &str) {
    if check_length(query).is_err() {
        return;
    }
    let clauses = meaning(query);
    for (_, part, _) in &clauses {
        let terms = match part {
            Part::Word(term) | Part::Prefix(term) => std::slice::from_ref(term),
            Part::Phrase { terms, .. } => terms.as_slice(),
        };
        assert!(!terms.is_empty() && terms.iter().all(|term| !term.is_empty()), "{part:?}");
        assert!(!terms.iter().any(|term| term.contains(char::is_whitespace)), "{part:?}");
    }
    assert_eq!(meaning(&format!(" {query}\n")), clauses);
    if query.is_ascii() {
        assert_eq!(meaning(&query.to_ascii_uppercase()), clauses);
    }
    if query.matches(QUOTES).count().is_multiple_of(2) {
        let doubled: Vec<_> = clauses.into_iter().map(|(need, part, repeats)| (need, part, 2 * repeats)).collect();
        assert_eq!(meaning(&format!("{query} {query}")), doubled);
    }
    quoted_text_finds_itself(&query.replace(QUOTES, " "));
}

fn quoted_text_finds_itself(text: &str) {
    let indexed: Vec<_> = tokens(text).collect();
    // Snippets are cut at these spans.
    assert!(indexed.iter().all(|token| text.get(token.span.clone()).is_some_and(|written| !written.is_empty())));
    for (sign, expected) in [("", Need::Optional), ("+", Need::Required), ("-", Need::Excluded)] {
        match meaning(&format!("{sign}\"{text}\"")).as_slice() {
            [] => assert!(indexed.is_empty(), "{indexed:?}"),
            [(need, Part::Phrase { terms, .. }, 1)] => {
                assert_eq!(*need, expected);
                let mut rest = indexed.iter();
                assert!(terms.iter().all(|term| rest.any(|token| token.text == term.as_str())), "{terms:?}");
            }
            clauses => panic!("a quoted text is not one phrase: {clauses:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::search_query;
    use crate::properties::{seeded, text_of};

    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        " ", " ", " ", "\u{3000}", "\"", "\"", "“", "»", "+", "-", " +", " -", "*", "a", "Web", "e-mail", "l'été", "1.5", "_",
        "\u{301}", "\u{ad}", "ﬁ", "İ", "日本", "語", "ไทย", "한", "😀",
    ];

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn every_text_is_a_query(query in text_of(WORDS)) {
            search_query(&query);
        }
    }
}
