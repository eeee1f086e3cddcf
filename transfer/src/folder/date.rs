//! Dates as site generators accept them.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, TimeZone, Utc};

/// `%B` and `%A` also read short names. No form has day and month both as numbers before the year, as countries
/// disagree on their order.
#[rustfmt::skip]
const DAYS: [&str; 11] = [
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y", "%d %B, %Y",
    "%A, %d %B %Y", "%A, %B %d, %Y", "%A %B %d %Y",
];
const TIMES: [&str; 4] = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];

/// A date without a time is at midnight, and a time without a zone is in UTC.
pub fn parse(text: &str) -> Option<DateTime<Utc>> {
    let text = text.trim();
    let date = DAYS.iter().find_map(|day| parse_with(text, day));
    let date = date.or_else(|| DateTime::parse_from_rfc2822(text).ok().map(|date| date.to_utc()));
    let as_date_prints = || DateTime::parse_from_str(&text.replace("UTC", "+0000"), "%a %b %e %T %z %Y").ok();
    date.or_else(|| as_date_prints().map(|date| date.to_utc())).filter(|date| (1000..=9999).contains(&date.year()))
}

/// The date that starts a name such as `2020-01-02-launch`, and the rest of the name.
pub fn split_prefix(name: &str) -> Option<(DateTime<Utc>, &str)> {
    let (day, rest) = NaiveDate::parse_and_remainder(name, "%Y-%m-%d").ok()?;
    let rest = rest.strip_prefix(['-', '_']).filter(|rest| !rest.is_empty())?;
    (1000..=9999).contains(&day.year()).then(|| (day.and_time(NaiveTime::MIN).and_utc(), rest))
}

fn parse_with(text: &str, day_format: &str) -> Option<DateTime<Utc>> {
    let (day, rest) = NaiveDate::parse_and_remainder(text, day_format).ok().filter(|(day, _)| day.year() >= 1000)?;
    if rest.is_empty() {
        return Some(day.and_time(NaiveTime::MIN).and_utc());
    }
    let rest = rest.strip_prefix(['T', 't', ' ', ','])?.trim_start();
    let (time, zone) = TIMES.iter().find_map(|format| NaiveTime::parse_and_remainder(rest, format).ok())?;
    Some(offset(zone.trim())?.from_local_datetime(&day.and_time(time)).single()?.to_utc())
}

fn offset(zone: &str) -> Option<FixedOffset> {
    // Go prints the zone's name after its offset. Alone, names such as CST stand for several zones.
    let zone = match zone.split_once(' ') {
        Some((offset, name)) if offset.starts_with(['+', '-']) && name.chars().all(char::is_alphabetic) => offset,
        _ => zone,
    };
    let zone = zone.to_ascii_uppercase();
    let zone = zone.trim_start_matches("UTC").trim_start_matches("GMT");
    if matches!(zone, "" | "Z") {
        return FixedOffset::east_opt(0);
    }
    let (sign, size) = zone.strip_prefix('+').map(|size| (1, size)).or_else(|| Some((-1, zone.strip_prefix('-')?)))?;
    let (hours, minutes) = match size.split_once(':') {
        Some(parts) => parts,
        None if size.len() > 2 => size.split_at_checked(size.len() - 2)?,
        None => (size, "0"),
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok().filter(|minutes| *minutes < 60)?);
    FixedOffset::east_opt(sign * (i32::from(hours) * 3600 + i32::from(minutes) * 60))
}
