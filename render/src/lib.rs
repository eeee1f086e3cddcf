//! Turns Deckle's content into HTML and plain text, and expands its tags. What it needs of a site it asks a [`Host`].

mod bounds;
mod engine;
mod fragment;
pub mod host;
mod locale;
pub mod markup;
mod mentions;
mod output;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
mod references;
mod registry;
mod settings;
mod syntax;
mod tags;

pub use bounds::{Bounds, Budget, Cost, Meter, Result, Stop};
pub use engine::{Fault, Job, Output};
pub use host::Host;
pub use markup::Format;
pub use mentions::{Mention, mentions, repoint};
pub use references::{Include, Link, LinkKind, References, references};
pub use registry::{CORE, Registry, Tag};
pub use settings::Settings;
pub use tags::Hosted;
