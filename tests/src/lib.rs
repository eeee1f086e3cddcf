//! The test app: a Deckle on a database of its own, and a client for each caller.
//!
//! It uses SQLite, or the server in `DECKLE_TEST_DATABASE_URL`.

mod app;
pub mod bench;
mod caller;
mod clock;
mod content;
mod database;
mod deploy;
mod dump;
mod media;
mod receiver;
mod scripts;
mod session;
mod stream;

pub use app::{PASSWORD, TestApp};
pub use caller::{Answer, Caller};
pub use content::{each, race};
pub use database::TestDatabase;
pub use deploy::Folder;
pub use media::{Part, Reply, picture};
pub use receiver::{Received, Receiver};
pub use session::Tokens;
pub use stream::Stream;
