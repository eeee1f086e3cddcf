//! Dates and times in scripts.

use std::fmt::Write;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, SecondsFormat, TimeDelta, Timelike};
use rhai::Engine;

use super::{Outcome, meter};

/// The most bytes that one byte of a pattern becomes.
const FORMAT_GROWTH: usize = 20;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Time(pub DateTime<FixedOffset>);

impl Time {
    pub fn text(self) -> String {
        self.0.to_rfc3339_opts(SecondsFormat::AutoSi, true)
    }

    fn parse(text: &str) -> Outcome<Self> {
        let day = || text.parse().map(|day: NaiveDate| day.and_time(NaiveTime::MIN).and_utc().fixed_offset());
        let time = DateTime::parse_from_rfc3339(text).or_else(|_| day());
        time.map(Self).map_err(|_| format!("{text:?} is not a time such as 2030-01-31 or 2030-01-31T09:00:00Z").into())
    }

    fn plus(self, seconds: i64) -> Outcome<Self> {
        let time = TimeDelta::try_seconds(seconds).and_then(|span| self.0.checked_add_signed(span));
        time.filter(|time| (0..=9999).contains(&time.year())).map(Self).ok_or("the time is out of range".into())
    }

    fn at_offset(self, offset: &str) -> Outcome<Self> {
        let zone: FixedOffset = offset.parse().map_err(|_| format!("{offset:?} is not an offset such as +02:00"))?;
        Ok(Self(self.0.with_timezone(&zone)))
    }

    fn format(self, pattern: &str) -> Outcome<String> {
        meter::reserve(pattern.len().saturating_mul(FORMAT_GROWTH))?;
        let mut text = String::new();
        write!(text, "{}", self.0.format(pattern)).map_err(|_| format!("{pattern:?} is not a format for times"))?;
        Ok(text)
    }
}

pub(super) fn add(engine: &mut Engine) {
    engine.register_type_with_name::<Time>("time").register_fn("time", Time::parse);
    engine.register_fn("to_string", Time::text).register_fn("to_debug", Time::text);
    engine.register_fn("format", Time::format).register_fn("at_offset", Time::at_offset);
    engine
        .register_fn("+", Time::plus)
        .register_fn("-", |time: Time, seconds: i64| time.plus(seconds.saturating_neg()));
    engine.register_fn("-", |later: Time, earlier: Time| (later.0 - earlier.0).num_seconds());

    let mut part = |name: &str, read: fn(DateTime<FixedOffset>) -> i64| {
        engine.register_get(name, move |time: &mut Time| read(time.0));
    };
    part("year", |time| time.year().into());
    part("month", |time| time.month().into());
    part("day", |time| time.day().into());
    part("weekday", |time| time.weekday().number_from_monday().into());
    part("hour", |time| time.hour().into());
    part("minute", |time| time.minute().into());
    part("second", |time| time.second().into());
    part("unix", |time| time.timestamp());

    let mut comparison = |sign: &str, holds: fn(&Time, &Time) -> bool| {
        engine.register_fn(sign, move |left: Time, right: Time| holds(&left, &right));
    };
    comparison("==", Time::eq);
    comparison("!=", Time::ne);
    comparison("<", Time::lt);
    comparison("<=", Time::le);
    comparison(">", Time::gt);
    comparison(">=", Time::ge);
}
