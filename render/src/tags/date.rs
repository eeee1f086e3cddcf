//! Dates and times.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};

use super::prelude::*;
use crate::{Cost, engine::quote, locale};

/// A date takes about as long as this many other tags.
const WEIGHT: usize = 10;
const FORMS: [&str; 4] = ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M"];

pub fn tags() -> Family {
    vec![
        named("d", Date::Short),
        named("dl", Date::Long),
        named("ds", Date::Sortable),
        named("time", Date::Feed),
        named("posted", Date::Posted),
    ]
}

enum Date {
    Short,
    Long,
    Sortable,
    Feed,
    Posted,
}

#[async_trait]
impl Tag for Date {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.modifier.is_none_or(|modifier| matches!(self, Self::Posted) && modifier == "date")
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        render.job.meter.spend(Cost::Tags, WEIGHT)?;
        let Some(when) = when(render, call).await? else { return Ok(()) };
        let (tag, day) = (render.locale(), when.date_naive());
        let text = match self {
            Self::Short => locale::short_date(tag, day),
            Self::Long => locale::long_date(tag, day),
            Self::Sortable => day.to_string(),
            Self::Feed => when.format("%a, %d %b %Y %H:%M:%S %z").to_string(),
            Self::Posted => {
                let line = if call.modifier.is_some() { "Posted on {date}" } else { "Posted on {date} at {time}" };
                let line = render.translate(line).await?.replace("{date}", &locale::long_date(tag, day));
                line.replace("{time}", &locale::clock_time(tag, when.time()))
            }
        };
        out.value(&text);
        Ok(())
    }
}

async fn when(render: &mut Render<'_>, call: &Call<'_>) -> Result<Option<DateTime<FixedOffset>>> {
    if !call.has_text() {
        let published = render.place().published_at;
        if published.is_none() && !render.is_testing {
            render.warn(call, "There is no date: none is given, and there is no published page.");
        }
        return Ok(published.map(|time| time.fixed_offset()));
    }
    let text = render.plain(call.unit, call.text()).await?;
    let when = parse(&text);
    if when.is_none() && !render.is_testing {
        render.warn(call, format!("{} is not a date such as 2009-08-18 or 2009-08-18 08:15:24.", quote(&text)));
    }
    Ok(when)
}

/// A time without an offset is in UTC.
fn parse(text: &str) -> Option<DateTime<FixedOffset>> {
    let with_offset = DateTime::parse_from_rfc3339(text).or_else(|_| DateTime::parse_from_rfc2822(text)).ok();
    let in_utc = || {
        let midnight = || Some(NaiveDate::parse_from_str(text, "%Y-%m-%d").ok()?.and_time(NaiveTime::MIN));
        let time = FORMS.iter().find_map(|form| NaiveDateTime::parse_from_str(text, form).ok()).or_else(midnight)?;
        // Otherwise 18-08-09 would be a day in the year 18.
        (text.find('-') == Some(4)).then(|| time.and_utc().fixed_offset())
    };
    with_offset.or_else(in_utc).filter(|when| (0..=9999).contains(&when.year()))
}
