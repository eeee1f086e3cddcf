//! Reading your own write on another server.

use std::time::Duration;

use serde_json::json;

use crate::pair::{TITLE, on_each_database, titled};

const LONGEST_LAG: Duration = Duration::from_secs(1);
const MOST_WRITES: usize = 200;

#[test]
fn a_request_that_presents_a_number_is_never_answered_from_before_it() {
    on_each_database(LONGEST_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        // A write counts only if the reader was still behind it. By the header, and by the extension.
        let mut proofs = [0, 0];
        for number in 0..MOST_WRITES {
            let (title, way) = (format!("Number {number}"), number % 2);
            reader.ask(TITLE).data();
            let change = writer.publish(&title).0["extensions"]["change"].as_i64().unwrap();
            proofs[way] += usize::from(reader.ask(TITLE).data() != titled(&title));
            let (answer, _) = match way {
                0 => reader.send(&json!({"query": TITLE}), &[("deckle-change", change.to_string().as_str())]),
                _ => reader.send(&json!({"query": TITLE, "extensions": {"change": change}}), &[]),
            };
            assert_eq!(answer.data(), titled(&title));
            if proofs.iter().all(|count| *count >= 5) {
                return;
            }
        }
        assert!(!proofs.contains(&0), "the reader was never behind, so nothing has been shown");
    });
}
