//! How much one request may ask for.

use serde::Deserialize;

/// Bounds on one GraphQL request. The defaults are well above real use.
#[derive(Clone, Debug, Deserialize)]
#[serde(default)]
pub struct Limits {
    /// The length of the query's text.
    pub query_bytes: usize,
    /// How deep brackets nest in the query, and how deep selections nest once fragments are expanded.
    pub nesting: usize,
    /// How deep lists and objects nest in one variable.
    pub variable_nesting: usize,
    /// Fields and fragments in the query, a fragment's own counted each time it is spread.
    pub fields: usize,
    /// Aliases in the query, counted like fields.
    pub aliases: usize,
    /// An estimate of the values in the answer, in which lists multiply.
    pub cost: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            query_bytes: 1 << 20,
            nesting: 40,
            variable_nesting: 40,
            fields: 10_000,
            aliases: 1_000,
            cost: 1_000_000,
        }
    }
}
