//! Cron expressions.

use chrono_tz::Tz;
use croner::{
    Cron,
    parser::{CronParser, Seconds, Year},
};

use crate::{clock, validate::Faults};

const LONGEST: usize = 255;

pub(super) struct Timetable {
    cron: Cron,
    zone: Tz,
}

impl Timetable {
    pub fn parse(cron: &str, zone: &str, faults: &mut Faults) -> Option<Self> {
        let parser = CronParser::builder().seconds(Seconds::Disallowed).year(Year::Disallowed).build();
        let cron = if cron.len() <= LONGEST && cron.is_ascii() && !cron.contains('\0') {
            parser.parse(cron).map_err(|fault| format!("must be a cron expression such as \"30 3 * * *\": {fault}"))
        } else {
            Err(format!("must be at most {LONGEST} ASCII characters"))
        };
        let zone = zone.parse().map_err(|_| "must be an IANA time zone such as \"Europe/Berlin\"".to_owned());
        let (cron, zone) = (faults.take("input.cron", cron), faults.take("input.timeZone", zone));
        Some(Self { cron: cron?, zone: zone? })
    }

    /// The first of its times that is later than `now`. Both are as the tables hold them.
    pub fn after(&self, now: i64) -> Option<i64> {
        let second = clock::from_stored(now - now.rem_euclid(clock::SECOND)).with_timezone(&self.zone);
        let times = self.cron.iter_after(second).take(120).map(|time| time.timestamp_micros());
        // In the hour that comes twice in autumn, the next time on the wall clock may have passed.
        times.into_iter().find(|time| *time > now)
    }
}
