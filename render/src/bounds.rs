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

impl Cost {
    /// In one render.
    pub(crate) fn most(self) -> usize {
        self.bound().0
    }
    fn bound(self) -> (usize, &'static str) {
        match self {
            Self::Bytes => (64 << 20, "bytes read and written"),
            Self::Tags => (200_000, "tags"),
            Self::Includes => (2_000, "includes"),
            Self::Turns => (5_000, "loop turns"),
            Self::Lookups => (500, "look-ups"),
        }
    }
}

/// What has been spent so far.
#[derive(Default)]
pub struct Budget([AtomicUsize; 5]);

impl Budget {
    fn add(&self, cost: Cost, amount: usize) -> usize {
        self.0[cost as usize].fetch_add(amount, Ordering::Relaxed).saturating_add(amount)
    }
}

/// One render's spending, which counts against its request's as well.
pub struct Meter<'a> {
    request: &'a Budget,
    own: Budget,
}

impl<'a> Meter<'a> {
    pub fn new(request: &'a Budget) -> Self {
        Self { request, own: Budget::default() }
    }

    pub fn spend(&self, cost: Cost, amount: usize) -> Result<()> {
        let (most, unit) = cost.bound();
        if self.own.add(cost, amount) > most {
            return Err(Stop::Bound(format!("A render may take at most {most} {unit}.")));
        }
        let most = most * RENDERS_IN_A_REQUEST;
        if self.request.add(cost, amount) > most {
            return Err(Stop::Bound(format!("The renders of one request may take at most {most} {unit}.")));
        }
        Ok(())
    }
}
