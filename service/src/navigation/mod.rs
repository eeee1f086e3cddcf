//! Site maps, menus and breadcrumbs.

mod breadcrumbs;
mod outline;

pub(crate) use breadcrumbs::Trails;
pub use breadcrumbs::{Crumb, breadcrumbs};
pub use outline::{Item, menu, site_map};
