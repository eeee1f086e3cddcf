use chrono::{DateTime, Utc};

pub type Time = DateTime<Utc>;

/// Where the present time comes from.
pub trait Clock: Send + Sync + 'static {
    fn now(&self) -> Time;
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Time {
        Utc::now()
    }
}

pub(crate) const SECOND: i64 = 1_000_000;

/// A time as the tables hold it.
pub(crate) fn from_stored(micros: i64) -> Time {
    DateTime::from_timestamp_micros(micros).unwrap_or_default()
}
