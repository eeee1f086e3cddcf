//! How much one request may ask for.

use std::fmt::Display;

use deckle_service::Code;
use serde::Deserialize;

use crate::ResponseError;

/// Parsing and resolving recurse, so no setting may allow more levels than a thread's stack holds.
const DEEPEST: usize = 64;

/// Bounds on one GraphQL request. The defaults are well above real use.
#[derive(Clone, Debug, Deserialize)]
#[serde(default)]
pub struct Limits {
    /// The length of the query's text, also with its fragments expanded.
    pub query_bytes: usize,
    /// How deep brackets nest in the query, and selections once fragments are expanded. At most 64.
    pub nesting: usize,
    /// How deep lists and objects nest in one variable. At most 64.
    pub variable_nesting: usize,
    /// Fields and fragments in the query, a fragment's own counted each time it is spread.
    pub fields: usize,
    /// Aliases in the query, counted like fields.
    pub aliases: usize,
    /// An estimate of the values in the answer, in which lists multiply.
    pub cost: u64,
    /// The keys and values in the answer.
    pub result_bytes: usize,
    /// How long a query's resolvers may take, and those of one event of a subscription.
    pub query_seconds: u64,
    /// The same for a mutation, once it is its turn.
    pub mutation_seconds: u64,
    /// The queries under way, and apart from them the mutations.
    pub concurrent_requests: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            query_bytes: 1 << 20,
            nesting: 40,
            variable_nesting: 40,
            fields: 10_000,
            aliases: 1_000,
            cost: 500_000,
            result_bytes: 128 << 20,
            query_seconds: 60,
            mutation_seconds: 600,
            concurrent_requests: 1000,
        }
    }
}

impl Limits {
    pub(super) fn within_the_stack(self) -> Self {
        Self { nesting: self.nesting.min(DEEPEST), variable_nesting: self.variable_nesting.min(DEEPEST), ..self }
    }
}

/// Refuses an `amount` that is over the limit called `name`.
pub(super) fn at_most<N: PartialOrd + Display>(
    amount: N,
    limit: N,
    name: &str,
    problem: impl Display,
) -> Result<(), Refusal> {
    if amount <= limit { Ok(()) } else { Err(exceeded(problem, name, limit)) }
}

pub(super) fn exceeded(problem: impl Display, name: &str, limit: impl Display) -> Refusal {
    vec![ResponseError::new(Code::LimitExceeded, format!("{problem}: limits.{name} is {limit}."))]
}

/// Why a request will not run.
pub(crate) type Refusal = Vec<ResponseError>;
