//! Sections that have been taken offline.

use crate::{Step, Type::BigInt};

pub fn steps() -> Vec<Step> {
    vec![Step::add_column("sections", "offline_since", BigInt, None)]
}
