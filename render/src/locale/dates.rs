//! Dates and times as a locale writes them, from ICU's data.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};
use icu_calendar::Date;
use icu_datetime::{
    DateTimeFormatter, NoCalendarFormatter,
    fieldsets::{T, YMD},
};
use icu_locale_core::{Locale, locale};
use icu_time::Time;

fn parse(tag: &str) -> Locale {
    tag.parse().unwrap_or(locale!("en"))
}

fn date(tag: &str, day: NaiveDate, fields: YMD) -> Option<String> {
    let day = Date::try_new_iso(day.year(), day.month() as u8, day.day() as u8).ok()?;
    Some(DateTimeFormatter::try_new(parse(tag).into(), fields).ok()?.format(&day).to_string())
}

pub fn short_date(tag: &str, day: NaiveDate) -> String {
    date(tag, day, YMD::short()).unwrap_or_else(|| day.to_string())
}

pub fn long_date(tag: &str, day: NaiveDate) -> String {
    date(tag, day, YMD::long()).unwrap_or_else(|| day.to_string())
}

/// To the minute.
pub fn clock_time(tag: &str, time: NaiveTime) -> String {
    let local = || {
        let time = Time::try_new(time.hour() as u8, time.minute() as u8, 0, 0).ok()?;
        Some(NoCalendarFormatter::try_new(parse(tag).into(), T::hm()).ok()?.format(&time).to_string())
    };
    local().unwrap_or_else(|| time.format("%H:%M").to_string())
}
