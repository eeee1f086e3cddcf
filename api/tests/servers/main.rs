//! Two `deckle serve` processes on one database.
//!
//! Each test runs on the servers in `DECKLE_TEST_POSTGRES_URL` and `DECKLE_TEST_MYSQL_URL`, in a database of its own.

#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../binary/mod.rs"]
mod binary;
mod change_number;
mod following;
mod lost_connections;
mod pair;
