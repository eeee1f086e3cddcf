//! A cursor leads back to its place, and no other text passes for one.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use sea_orm::sea_query::Expr;

use super::{By, Key, Sort, Window, encode};

type Item = (String, i64);

fn sort(name: &'static str) -> Sort<Item> {
    let columns = vec![
        By::<Item>::Text(Expr::cust("title"), |item| item.0.as_str()),
        By::<Item>::Number(Expr::cust("id"), |item| item.1),
    ];
    Sort { name, columns, descending: false }
}

/// The text is tried as a cursor, as what a cursor holds, and as the titles of a list, parted by commas.
pub fn cursor(text: &str) {
    let (own, other) = (sort("own"), sort("other"));
    for cursor in [text.to_owned(), URL_SAFE_NO_PAD.encode(text)] {
        let Ok(keys) = own.decode(&cursor) else { continue };
        // PostgreSQL fails on a NUL, and on a value of another type than its column.
        assert!(matches!(keys.as_slice(), [Key::Text(title), Key::Number(_)] if !title.contains('\0')), "{keys:?}");
        assert!(other.decode(&cursor).is_err());
        assert_eq!(encode(own.name, &keys).map(|again| own.decode(&again)), Some(Ok(keys)));
    }

    let ids = [i64::MAX, 1, i64::MIN, 0, -1, 2, 1 << 53, (1 << 53) + 1];
    let mut items: Vec<Item> = text.split(',').map(|title| title.replace('\0', "")).zip(ids).collect();
    let (mut seen, mut after) = (Vec::new(), None);
    loop {
        let page = own.slice(items.clone(), &Window::forward(Some(2), after)).expect("its own cursor is accepted");
        after = page.cursor(1);
        seen.extend(page.items);
        if !page.has_next || seen.len() > items.len() {
            break;
        }
    }
    items.sort();
    assert_eq!(seen, items);
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::cursor;
    use crate::properties::{seeded, text_of};

    const TITLES: &[&str] = &[",", ",", ",", "a", "a", "1", "\"", "\\", "\n", "\0", "é", "😀", "null"];
    #[rustfmt::skip]
    const KEYS: &[&str] = &[
        r#""a""#, r#""1""#, r#""\u0000""#, r#""\ud800""#, "1", "-9223372036854775808", "9223372036854775808", "1.5", "null",
        "[1]",
    ];

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn paging_meets_each_item_once(titles in text_of(TITLES)) {
            cursor(&titles);
        }

        #[test]
        fn a_forged_cursor_fits_its_order_or_is_refused(order in "own|other", keys in vec(select(KEYS), 1..4)) {
            cursor(&format!("[\"{order}\",[{}]]", keys.join(",")));
        }
    }
}
