//! Failures that are nobody's mistake and that pass, told apart from faults so that clients can try again.

use std::{fmt::Display, time::Duration};

use sea_orm::{DbErr, RuntimeErr};
use sqlx::mysql::MySqlDatabaseError;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    Database,
    Files,
    DiskFull,
    /// The database has undone the transaction for the sake of another. Also a serialisation failure.
    Deadlock,
    Busy,
}

impl Trouble {
    pub fn of(error: &Error) -> Option<Self> {
        error.trouble
    }

    /// An internal error, which keeps `cause` for the log.
    pub fn because(self, cause: impl Display) -> Error {
        Error { trouble: Some(self), retry_after: Some(self.wait()), ..Error::internal(cause) }
    }

    /// A failure to read or write a file, in the store or on the way there.
    pub fn with_files(cause: impl Display) -> Error {
        // Libraries pass the system's error on as text. These are ENOSPC, EFBIG and EDQUOT.
        let cause = cause.to_string();
        let is_full = ["(os error 28)", "(os error 27)", "(os error 122)"].iter().any(|sign| cause.contains(sign));
        if is_full { Self::DiskFull } else { Self::Files }.because(cause)
    }

    fn wait(self) -> Duration {
        Duration::from_secs(match self {
            Self::Deadlock | Self::Busy => 1,
            Self::Database | Self::Files => 2,
            Self::DiskFull => 30,
        })
    }

    /// What a client is told. It names no host and no path.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Database => "The database does not answer. Try again shortly.",
            Self::Files => "The file store does not answer. Try again shortly.",
            Self::DiskFull => "The disk is full or cannot be written to, so nothing was saved.",
            Self::Deadlock => "The database kept undoing the request for the sake of another. Try again.",
            Self::Busy => "The server is too busy. Try again shortly.",
        }
    }

    pub(crate) fn in_database(error: &DbErr) -> Option<Self> {
        match error {
            DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => Some(Self::Database),
            DbErr::Exec(cause) | DbErr::Query(cause) => match cause {
                RuntimeErr::SqlxError(cause) => in_sqlx(cause),
                RuntimeErr::Internal(text) => in_sqlite(text),
            },
            _ => None,
        }
    }
}

fn in_sqlx(error: &sqlx::Error) -> Option<Trouble> {
    let refusal = match error {
        sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::PoolTimedOut => return Some(Trouble::Database),
        sqlx::Error::Database(refusal) => refusal,
        _ => return None,
    };
    match refusal.try_downcast_ref::<MySqlDatabaseError>() {
        Some(mysql) => in_mysql(mysql.number()),
        None => refusal.code().and_then(|state| in_postgres(&state)).or_else(|| in_sqlite(refusal.message())),
    }
}

fn in_postgres(state: &str) -> Option<Trouble> {
    Some(match state {
        "40001" | "40P01" => Trouble::Deadlock,
        "53100" => Trouble::DiskFull,
        // The server's own limits on the wait for a lock and on a statement's time.
        "55P03" | "57014" => Trouble::Busy,
        // Too many connections, and a primary that has become a replica.
        "53300" | "25006" => Trouble::Database,
        // Lost connections, and a server that is stopping or starting.
        _ if state.starts_with("08") || state.starts_with("57P") => Trouble::Database,
        _ => return None,
    })
}

fn in_mysql(number: u16) -> Option<Trouble> {
    Some(match number {
        1020 | 1213 => Trouble::Deadlock,
        1021 | 1114 => Trouble::DiskFull,
        1205 => Trouble::Busy,
        // Too many connections, stopping, read-only, a killed statement, a killed connection.
        1040 | 1053 | 1290 | 1317 | 1927 => Trouble::Database,
        _ => return None,
    })
}

fn in_sqlite(text: &str) -> Option<Trouble> {
    if text.starts_with("database or disk is full") || text.starts_with("disk I/O error") {
        return Some(Trouble::DiskFull);
    }
    text.starts_with("database is locked").then_some(Trouble::Busy)
}
