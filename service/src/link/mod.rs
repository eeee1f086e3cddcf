//! Links between pages: where they lead, what leads to a page, and what leads nowhere.
//!
//! A link is recorded as it was written and resolved when somebody asks, by the same rules as in a render. So it
//! follows moves and redirects, and heals when its target appears, without anything being written.

mod backlinks;
mod broken;
mod record;
mod recorded;
mod relink;
mod resolve;
mod target;

pub(crate) use backlinks::{Incoming, warn_of_links_to};
pub use backlinks::{backlinks, cross_references};
pub(crate) use broken::broken_on;
pub use broken::{BrokenLink, broken};
pub(crate) use record::Found;
pub use recorded::pages_using;
pub(crate) use relink::{Relinker, Text};
pub(crate) use resolve::padded;
pub use resolve::resolve;
pub use target::{Base, Target};
pub(crate) use target::{WrittenIn, note_section, written_from};
