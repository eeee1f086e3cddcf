//! The language that scripts are given: Rhai without a way out, and with Deckle's functions.

use std::sync::Arc;

use deckle_service::{Code, Error};
use rhai::{
    Dynamic, Engine, ImmutableString, OptimizationLevel,
    packages::{Package, StandardPackage},
};
use tokio::sync::Semaphore;

use super::{
    Outcome, growth,
    meter::{self, Stop},
    register, request, time,
    value::{self, Answer, Html},
};
use crate::settings::ScriptSettings;

/// How many long or store-using handlers run at once, each with its thread and its memory.
const THREADS: usize = 16;
const EXPRESSION_DEPTH: usize = 128;

/// What all scripts share.
pub(super) struct Runtime {
    pub engine: Engine,
    pub limits: ScriptSettings,
    pub threads: Arc<Semaphore>,
}

impl Runtime {
    pub fn new(limits: ScriptSettings) -> Self {
        let mut engine = Engine::new_raw();
        StandardPackage::new().register_into_engine(&mut engine);
        // The optimiser would run functions while compiling, outside any bound.
        engine.set_optimization_level(OptimizationLevel::None).set_strict_variables(true).disable_symbol("eval");
        engine.register_fn("sleep", |_: i64| no_sleep()).register_fn("sleep", |_: f64| no_sleep());
        engine.on_print(meter::log).on_debug(|text, _, _| meter::log(text));
        bound(&mut engine, &limits);
        add_basics(&mut engine);
        for add in [growth::add, register::add, request::add, time::add] {
            add(&mut engine);
        }
        Self { engine, limits, threads: Arc::new(Semaphore::new(THREADS)) }
    }
}

fn no_sleep() -> Outcome<()> {
    Err("a script cannot sleep".into())
}

fn bound(engine: &mut Engine, limits: &ScriptSettings) {
    // Rhai's own bounds can be caught where they pass through a function such as `filter`, so the meter's come first.
    // These stop what it cannot see: a value that outgrows the memory within one expression.
    let bytes = limits.memory_bytes.saturating_mul(2);
    let items = bytes / size_of::<Dynamic>();
    engine.set_max_string_size(bytes).set_max_array_size(items).set_max_map_size(items);
    engine.set_max_call_levels(usize::MAX).set_max_expr_depths(EXPRESSION_DEPTH, EXPRESSION_DEPTH);
    // All threads would share the one table of interned strings, and sleep while another holds it.
    engine.set_max_strings_interned(0);
    engine.on_progress(|_| meter::step().err().map(|_| Dynamic::UNIT));
    #[expect(deprecated, reason = "Rhai marks these two as liable to change, and has no other view of variables")]
    engine
        .on_var(|_, _, context| meter::weigh(&context).map(|()| None))
        .on_def_var(|_, _, context| meter::weigh(&context).map(|()| true));
}

fn add_basics(engine: &mut Engine) {
    engine.register_type_with_name::<Answer>("answer").register_fn("answer", Answer);
    engine.register_type_with_name::<Html>("html").register_fn("html", |markup: ImmutableString| Html(markup));
    engine.register_fn("escape", escape);
    engine.register_fn("refuse", |message: &str| refuse(message, "FORBIDDEN")).register_fn("refuse", refuse);
    // Rhai's own evaluates the text as an expression, and its `to_json` does not escape as JSON does.
    engine.register_fn("parse_json", |text: &str| -> Outcome<Dynamic> {
        meter::reserve(text.len().saturating_mul(size_of::<Dynamic>()))?;
        Ok(value::from_json(&serde_json::from_str(text).map_err(|error| format!("this is not JSON: {error}"))?))
    });
    let to_json = |value: Dynamic| -> Outcome<String> { Ok(value::checked_json(&value)?.to_string()) };
    engine.register_fn("to_json", to_json).register_fn("to_json", move |map: rhai::Map| to_json(map.into()));
}

fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(text.into(), |text: String, (sign, entity)| text.replace(sign, entity))
}

fn refuse(message: &str, code: &str) -> Outcome<()> {
    let code = match code {
        "UNAUTHENTICATED" => Code::Unauthenticated,
        "FORBIDDEN" => Code::Forbidden,
        "NOT_FOUND" => Code::NotFound,
        "INVALID" => Code::Invalid,
        "CONFLICT" => Code::Conflict,
        "LIMIT_EXCEEDED" => Code::LimitExceeded,
        "RATE_LIMITED" => Code::RateLimited,
        "BAD_REQUEST" => Code::BadRequest,
        _ => return Err(meter::stop(Stop::Failed(format!("{code:?} is not a code to refuse with")))),
    };
    Err(meter::stop(Stop::Refused(Error::new(code, value::shortened(message)))))
}
