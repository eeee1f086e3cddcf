//! Keeps the script that runs on this thread within its bounds.
//!
//! Rhai's callbacks belong to the engine, which all requests share, so the account of one run is thread-local. Once a
//! run is stopped every further step fails, which leaves nothing for a `catch` to carry on with.

use std::{
    cell::RefCell,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    time::{Duration, Instant},
};

use deckle_service::{Error, plugin::setup::Usage};
use rhai::{Dynamic, EvalAltResult, EvalContext, Position};

use super::{
    Outcome, Script, fault,
    size::{self, DEEPEST, Excess},
    value,
};
use crate::settings::ScriptSettings;

const STACK_BYTES: usize = 32 << 20;
/// Enough for one step, with the deepest value.
const SPARE_STACK_BYTES: usize = 384 << 10;
const MOST_LOG_LINES: usize = 100;

/// What a run may take of an async worker before it starts again on a thread.
const BRIEF_STEPS: u64 = 2000;
const BRIEF_BYTES: usize = 256 << 10;
const BRIEF_TIME: Duration = Duration::from_millis(2);

thread_local!(static METER: RefCell<Option<Meter>> = const { RefCell::new(None) });

pub(super) enum Stop {
    /// A brief run has turned out long, or is about to have an effect. It has had none yet.
    NeedsThread,
    Failed(String),
    Refused(Error),
}

struct Meter {
    path: PathBuf,
    limits: ScriptSettings,
    brief: bool,
    /// Of the request, with this run's steps and values.
    usage: Usage,
    steps: u64,
    started: Instant,
    /// The bytes in the variables of each call that is under way.
    frames: Vec<usize>,
    log_lines: usize,
    stop: Option<Stop>,
}

/// Runs `work` on a stack that has room for a script's deepest calls.
pub(super) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(STACK_BYTES, work)
}

/// Runs a script's code and adds to `usage`. Gives nothing, and adds nothing, if a `brief` run needs a thread.
/// `line` is blamed for a failure that has none of its own.
pub(super) fn run<T>(
    script: &Script,
    line: Option<usize>,
    brief: bool,
    usage: &mut Usage,
    work: impl FnOnce() -> Outcome<T>,
) -> Option<Result<T, Error>> {
    let (path, limits, started) = (script.path.clone(), script.runtime.limits.clone(), Instant::now());
    let (frames, stop) = (Vec::new(), None);
    METER.set(Some(Meter { path, limits, brief, usage: *usage, steps: 0, started, frames, log_lines: 0, stop }));
    let outcome = catch_unwind(AssertUnwindSafe(|| step().and_then(|()| work())));
    let outcome = outcome.unwrap_or_else(|_| Err("the interpreter panicked".into())).map_err(|error| innermost(*error));
    let meter = METER.take()?;
    let failure = |at: Option<usize>, cause: String| Err(fault(&script.path, at.or(line), value::shortened(&cause)));
    let result = match (meter.stop, outcome) {
        (Some(Stop::NeedsThread), _) => return None,
        (Some(Stop::Refused(error)), _) => Err(error),
        (Some(Stop::Failed(cause)), outcome) => failure(outcome.err().and_then(|(at, _)| at), cause),
        (None, Err((at, cause))) => failure(at, cause),
        (None, Ok(value)) => Ok(value),
    };
    *usage = Usage { time: usage.time + started.elapsed(), ..meter.usage };
    Some(result)
}

/// The line and the cause, without the calls that led there.
fn innermost(mut error: EvalAltResult) -> (Option<usize>, String) {
    let mut line = None;
    loop {
        line = error.take_position().line().or(line);
        match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => error = *inner,
            EvalAltResult::ErrorRuntime(thrown, _) => return (line, thrown.to_string()),
            EvalAltResult::ErrorDataTooLarge(..) => return (line, "a value is over scripts.memory_bytes".into()),
            other => return (line, other.to_string()),
        }
    }
}

/// Outside a run, as while compiling, there is nothing to check.
fn check<T: Default>(look: impl FnOnce(&mut Meter) -> Result<T, Stop>) -> Outcome<T> {
    METER.with_borrow_mut(|meter| {
        let Some(meter) = meter else { return Ok(T::default()) };
        if meter.stop.is_none() {
            match look(meter) {
                Ok(value) => return Ok(value),
                Err(stop) => meter.stop = Some(stop),
            }
        }
        Err(terminated())
    })
}

/// An ordinary error, since Rhai drops the line from those that cannot be caught.
fn terminated() -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(Dynamic::UNIT, Position::NONE).into()
}

/// Ends the run for good.
pub(super) fn stop(stop: Stop) -> Box<EvalAltResult> {
    check::<()>(|_| Err(stop)).err().unwrap_or_else(terminated)
}

fn over<T>(what: &str, setting: &str, limit: impl std::fmt::Display) -> Result<T, Stop> {
    Err(Stop::Failed(format!("{what} (scripts.{setting} is {limit})")))
}

pub(super) fn step() -> Outcome<()> {
    check(|meter| {
        meter.steps += 1;
        meter.usage.steps += 1;
        let (limits, time) = (&meter.limits, meter.started.elapsed());
        let is_deep = stacker::remaining_stack().is_some_and(|bytes| bytes < SPARE_STACK_BYTES);
        if meter.brief && (meter.steps > BRIEF_STEPS || time > BRIEF_TIME || is_deep) {
            Err(Stop::NeedsThread)
        } else if is_deep {
            over("the calls are nested too deeply", "call_depth", limits.call_depth)
        } else if meter.steps > limits.steps {
            over("the script took too many steps", "steps", limits.steps)
        } else if meter.usage.steps > limits.request_steps {
            over("the request's scripts took too many steps", "request_steps", limits.request_steps)
        } else if meter.usage.time + time > Duration::from_millis(limits.milliseconds) {
            over("the request's scripts took too long", "milliseconds", limits.milliseconds)
        } else {
            Ok(())
        }
    })
}

impl Meter {
    /// The bytes that are left.
    fn room(&self) -> usize {
        let held = self.frames.iter().sum::<usize>() + self.usage.answer_bytes + self.usage.value_bytes;
        let room = self.limits.memory_bytes.saturating_sub(held);
        if self.brief { room.min(BRIEF_BYTES) } else { room }
    }

    fn exceeded<T>(&self, excess: Excess) -> Result<T, Stop> {
        match excess {
            Excess::Bytes if self.brief => Err(Stop::NeedsThread),
            Excess::Bytes => over("the script took too much memory", "memory_bytes", self.limits.memory_bytes),
            Excess::Depth => Err(Stop::Failed(format!("a value is nested over {DEEPEST} deep, or holds itself"))),
        }
    }

    fn size<'a>(&self, values: impl IntoIterator<Item = &'a Dynamic>) -> Result<usize, Stop> {
        size::of(values, self.room()).or_else(|excess| self.exceeded(excess))
    }
}

/// Measures the variables of the current call. This comes before each use or definition of one.
pub(super) fn weigh(context: &EvalContext) -> Outcome<()> {
    check(|meter| {
        if context.call_level() > meter.limits.call_depth {
            return over("the calls are nested too deeply", "call_depth", meter.limits.call_depth);
        }
        meter.frames.resize(context.call_level(), 0);
        let bytes = meter.size(context.scope().iter_raw().map(|(_, _, value)| value).chain(context.this_ptr()))?;
        meter.frames.push(bytes);
        Ok(())
    })
}

/// The bytes of a value, which must fit into the memory that is left.
pub(super) fn size(value: &Dynamic) -> Outcome<usize> {
    check(|meter| meter.size([value]))
}

/// Fails unless so many more bytes would fit.
pub(super) fn reserve(bytes: usize) -> Outcome<()> {
    check(|meter| if bytes > meter.room() { meter.exceeded(Excess::Bytes) } else { Ok(()) })
}

/// Counts what a call returns, which outlives its variables.
pub(super) fn keep_answer(value: &Dynamic) -> Outcome<()> {
    check(|meter| {
        meter.frames.clear();
        meter.usage.answer_bytes += meter.size([value])?;
        Ok(())
    })
}

/// Counts an entry of the request's value map that takes the place of `freed` bytes.
pub(super) fn keep_value(bytes: usize, freed: usize) -> Outcome<()> {
    reserve(bytes.saturating_sub(freed))?;
    check(|meter| {
        meter.usage.value_bytes = meter.usage.value_bytes.saturating_sub(freed) + bytes;
        Ok(())
    })
}

/// Comes before whatever waits, or must not happen twice.
pub(super) fn require_thread() -> Outcome<()> {
    check(|meter| if meter.brief { Err(Stop::NeedsThread) } else { Ok(()) })
}

pub(super) fn log(text: &str) {
    let _stopped = require_thread().and_then(|()| {
        check(|meter| {
            meter.log_lines += 1;
            if meter.log_lines <= MOST_LOG_LINES {
                tracing::info!(script = %meter.path.display(), text = value::shortened(text), "print");
            }
            Ok(())
        })
    });
}
