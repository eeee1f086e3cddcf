use std::sync::Mutex;

use chrono::{DateTime, TimeDelta, Utc};

/// Stands still at 2030-01-01T00:00:00Z until a test moves it.
pub struct TestClock(Mutex<DateTime<Utc>>);

impl Default for TestClock {
    fn default() -> Self {
        Self(Mutex::new("2030-01-01T00:00:00Z".parse().unwrap()))
    }
}

impl TestClock {
    pub fn advance(&self, seconds: i64) {
        *self.0.lock().unwrap() += TimeDelta::seconds(seconds);
    }
}

impl deckle::Clock for TestClock {
    fn now(&self) -> DateTime<Utc> {
        *self.0.lock().unwrap()
    }
}
