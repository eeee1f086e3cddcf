//! Dates whose day and month are both numbers, which countries write in different orders.

use std::sync::LazyLock;

use chrono::DateTime;
use deckle_service::Time;
use regex::Regex;

use super::Unread;
use crate::folder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

static NUMERIC: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^([0-9]{1,2})[./-] ?([0-9]{1,2})[./-] ?([0-9]{4}|[0-9]{2})\.?([ ,T].*)?$"));
static COMPACT: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]{4})年?([0-9]{2})月?([0-9]{2})日?$"));
static ORDINAL: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b([0-9]{1,2})(?:st|nd|rd|th|\.)(,? [A-Za-z0-9])"));
/// As Excel shows a date in English: 3-Apr-25.
static SHORT_NAMED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]{1,2})[ -]([A-Za-z]{3,9})[ -]([0-9]{2})$"));

struct Numeric<'a> {
    numbers: [u32; 3],
    has_century: bool,
    time: &'a str,
}

impl<'a> Numeric<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let found = NUMERIC.captures(text)?;
        let numbers = [found[1].parse().ok()?, found[2].parse().ok()?, found[3].parse().ok()?];
        Some(Self { numbers, has_century: found[3].len() == 4, time: found.get(4).map_or("", |time| time.as_str()) })
    }

    /// Without the century, any of the numbers may be the year.
    fn only_order(&self) -> Option<DateOrder> {
        match self.numbers {
            [13..=31, 1..=12, _] if self.has_century => Some(DateOrder::Dmy),
            [1..=12, 13..=31, _] => Some(DateOrder::Mdy),
            _ => None,
        }
    }
}

fn with_century(year: u32) -> u32 {
    match year {
        0..=68 => 2000 + year,
        69..=99 => 1900 + year,
        _ => year,
    }
}

fn with_plain_spaces(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The order that the text must be in, if it can be in only one.
pub fn evidence(text: &str) -> Option<DateOrder> {
    Numeric::of(&with_plain_spaces(text))?.only_order()
}

/// `given` is the user's word, and `evident` what the column shows. A time without a zone is in UTC.
pub(super) fn parse(text: &str, given: Option<DateOrder>, evident: Option<DateOrder>) -> Result<Time, Unread> {
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Ok(time.to_utc());
    }
    let text = with_plain_spaces(text);
    let usual = if let Some(date) = Numeric::of(&text) {
        let [first, second, third] = date.numbers;
        let evident = evident.filter(|order| date.has_century || *order == DateOrder::Mdy);
        let either = (date.has_century && first == second).then_some(DateOrder::Dmy);
        let (year, month, day) = match given.or(date.only_order()).or(evident).or(either) {
            Some(DateOrder::Dmy) => (third, second, first),
            Some(DateOrder::Mdy) => (third, first, second),
            Some(DateOrder::Ymd) => (first, second, third),
            None if date.has_century && (first.min(second) > 12 || first.max(second) > 31) => {
                return Err(Unread::Malformed);
            }
            None => return Err(Unread::Ambiguous),
        };
        format!("{}-{month:02}-{day:02}{}", with_century(year), date.time)
    } else if let Some(found) = SHORT_NAMED.captures(&text) {
        format!("{} {} {}", &found[1], &found[2], with_century(found[3].parse().unwrap_or_default()))
    } else {
        ORDINAL.replace(&COMPACT.replace(&text, "$1-$2-$3"), "$1$2").replace(['年', '月'], "-").replace('日', "")
    };
    folder::date::parse(&usual).ok_or(Unread::Malformed)
}
