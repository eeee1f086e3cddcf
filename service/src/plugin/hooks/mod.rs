//! The hooks, each as the event that its handlers are given, and the answers that they can give.
//!
//! A hook's handlers run in the order they were registered. The first to answer decides, and if all pass, the
//! built-in behaviour runs. `Post…` hooks call every handler.

pub(super) mod data;
pub(super) mod identity;
pub(super) mod life_cycle;
pub(super) mod output;
pub(super) mod search;
pub(super) mod transfer;

pub use data::*;
pub use identity::*;
pub use life_cycle::*;
pub use output::*;
pub use search::*;
pub use transfer::*;
