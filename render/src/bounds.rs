//! How much one render, and all the renders of one request, may do.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Tags within tags, counted through includes.
pub const MOST_NESTING: usize = 40;
pub const MOST_OUTPUT_BYTES: usize = 32 << 20;
/// A request may do as much as this many renders that each reach their bounds.
const RENDERS_IN_A_REQUEST: usize = 4;

pub type Result<T> = std::result::Result<T, Stop>;

/// Why a tag could not be expanded.
#[derive(Debug)]
pub enum Stop {
    /// No further tag is expanded, and what there is comes out with this message.
    Bound(String),
    /// The host failed, and so does the render.
    Failed(Box<dyn std::error::Error + Send + Sync>),
}

impl Stop {
    pub(crate) fn too_large() -> Self {
        Self::Bound(format!("A render may give at most {MOST_OUTPUT_BYTES} bytes."))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Cost {
    /// Of sources, of each turn of a loop's body, and of each tag's output.
    Bytes,
    Tags,
    Includes,
    Turns,
    /// Questions that the host could not answer from what it had loaded.
    Lookups,
}

/// The most of each cost in one render.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub bytes: usize,
    pub tags: usize,
    pub includes: usize,
    pub turns: usize,
    pub lookups: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { bytes: 64 << 20, tags: 200_000, includes: 2_000, turns: 5_000, lookups: 500 }
    }
}

impl Bounds {
    /// With its unit and its setting, as a message gives them.
    fn of(&self, cost: Cost) -> (usize, &'static str) {
        match cost {
            Cost::Bytes => (self.bytes, "bytes read and written (limits.render_bytes)"),
            Cost::Tags => (self.tags, "tags (limits.render_tags)"),
            Cost::Includes => (self.includes, "includes (limits.render_includes)"),
            Cost::Turns => (self.turns, "loop turns (limits.render_turns)"),
            Cost::Lookups => (self.lookups, "look-ups (limits.render_lookups)"),
        }
    }
}

#[derive(Default)]
struct Spent([AtomicUsize; 5]);

impl Spent {
    fn add(&self, cost: Cost, amount: usize) -> usize {
        self.0[cost as usize].fetch_add(amount, Ordering::Relaxed).saturating_add(amount)
    }
}

/// What the renders of a request may spend, and have spent so far.
#[derive(Default)]
pub struct Budget {
    bounds: Bounds,
    spent: Spent,
}

impl Budget {
    pub fn new(bounds: Bounds) -> Self {
        Self { bounds, spent: Spent::default() }
    }
}

/// One render's spending, which counts against its request's as well.
pub struct Meter<'a> {
    request: &'a Budget,
    own: Spent,
}

impl<'a> Meter<'a> {
    pub fn new(request: &'a Budget) -> Self {
        Self { request, own: Spent::default() }
    }

    pub(crate) fn bounds(&self) -> &Bounds {
        &self.request.bounds
    }

    pub fn spend(&self, cost: Cost, amount: usize) -> Result<()> {
        let (most, unit) = self.bounds().of(cost);
        if self.own.add(cost, amount) > most {
            return Err(Stop::Bound(format!("A render may take at most {most} {unit}.")));
        }
        let most = most * RENDERS_IN_A_REQUEST;
        if self.request.spent.add(cost, amount) > most {
            return Err(Stop::Bound(format!("The renders of one request may take at most {most} {unit}.")));
        }
        Ok(())
    }
}
