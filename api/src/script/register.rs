//! Runs a script's top level, and makes a plug-in of what that registers.

use std::{any::TypeId, cell::RefCell, sync::Arc};

use deckle_service::{
    Error, Result,
    plugin::{Field, Hook, HookVisitor, Installed, Plugin, Request, Resolution, TagCall, TagOutput, setup::Usage},
};
use rhai::{Dynamic, Engine, FnPtr, NativeCallContext};
use serde::Serialize;
use serde_json::Value;

use super::{
    Outcome, Script, fault,
    handler::Handler,
    meter, name,
    value::{self, Html},
};
use crate::plugins::suggestion;

const MOST_HANDLERS: usize = 1000;

type Attach = fn(Plugin, &str, Handler) -> Plugin;

struct Registration {
    attach: Attach,
    on: String,
    function: FnPtr,
    line: Option<usize>,
}

#[derive(Default)]
struct Declared {
    handlers: Vec<Registration>,
    per_section: bool,
}

// Present while a top level runs on this thread.
thread_local!(static DECLARED: RefCell<Option<Declared>> = const { RefCell::new(None) });

pub(super) fn add(engine: &mut Engine) {
    let mut hooks = Hooks::default();
    Installed::visit_hooks(&mut hooks);
    engine.register_fn("on", move |context: NativeCallContext, hook: &str, function: FnPtr| {
        let Some((_, attach)) = hooks.0.iter().find(|(name, _)| *name == hook) else {
            let hint = suggestion(hook, hooks.0.iter().map(|(name, _)| *name));
            return Err(format!("there is no hook `{}`{hint}", hook.escape_debug()).into());
        };
        register(&context, *attach, hook, function)
    });
    for (name, attach) in [("field", attach_field as Attach), ("tag", attach_tag)] {
        engine.register_fn(name, move |context: NativeCallContext, on: &str, function: FnPtr| {
            register(&context, attach, on, function)
        });
    }
    engine.register_fn("per_section", || declare(|declared| declared.per_section = true));
}

fn declare<T>(change: impl FnOnce(&mut Declared) -> T) -> Outcome<T> {
    let changed = DECLARED.with_borrow_mut(|declared| declared.as_mut().map(change));
    changed.ok_or_else(|| "`on`, `field`, `tag` and `per_section` work only at the top level of a script".into())
}

fn register(context: &NativeCallContext, attach: Attach, on: &str, function: FnPtr) -> Outcome<()> {
    if declare(|declared| declared.handlers.len())? >= MOST_HANDLERS {
        return Err(format!("a script may register at most {MOST_HANDLERS} handlers").into());
    }
    let line = context.call_position().line();
    declare(|declared| declared.handlers.push(Registration { attach, on: on.into(), function, line }))
}

pub(super) fn plugin(script: Script) -> Result<Plugin> {
    let script = Arc::new(script);
    DECLARED.set(Some(Declared::default()));
    let top_level = || {
        script.runtime.engine.run_ast(&script.ast)?;
        // What the handlers have captured stays in memory.
        let functions =
            |declared: &mut Declared| declared.handlers.iter().map(|it| it.function.clone().into()).collect();
        declare::<Vec<Dynamic>>(functions)?.iter().try_for_each(|function| meter::size(function).map(drop))
    };
    let outcome = meter::run(&script, None, false, &mut Usage::default(), top_level);
    let Declared { handlers, per_section } = DECLARED.take().unwrap_or_default();
    outcome.transpose().map_err(|error| match error.code {
        deckle_service::Code::Internal => error,
        _ => fault(&script.path, None, error),
    })?;

    let mut plugin = Plugin::new(name(&script.path));
    for Registration { attach, on, function, line } in handlers {
        let parameters = function.curry().len() + 2;
        if !script.ast.iter_functions().any(|it| it.name == function.fn_name() && it.params.len() == parameters) {
            return Err(fault(&script.path, line, "a handler takes two parameters, as in |request, event|"));
        }
        plugin = attach(plugin, &on, Handler { script: script.clone(), function, line, takes_request: true });
    }
    Ok(if per_section { plugin.per_section() } else { plugin })
}

#[derive(Default)]
struct Hooks(Vec<(&'static str, Attach)>);

impl HookVisitor for Hooks {
    fn visit<H: Hook>(&mut self) {
        self.0.push((H::NAME, |plugin, _, handler| {
            plugin.on(move |request, event: H| ask(handler.clone(), request, event, read_answer::<H>))
        }));
    }
}

async fn ask<T: Send + 'static>(
    handler: Handler,
    request: Request,
    event: impl Serialize,
    read: fn(Dynamic) -> Outcome<T>,
) -> Result<T> {
    let event = serde_json::to_value(event).map_err(Error::internal)?;
    handler.call(request, event, read).await
}

fn read_answer<H: Hook>(returned: Dynamic) -> Outcome<Option<H::Answer>> {
    // Where a hook takes no answer, the value of a handler's last statement is an accident.
    if returned.is_unit() || TypeId::of::<H::Answer>() == TypeId::of::<()>() {
        return Ok(None);
    }
    let answer = serde_json::from_value(value::to_json(&returned)?);
    answer.map(Some).map_err(|error| format!("this is no answer to {}: {error}", H::NAME).into())
}

enum FieldAnswer {
    Value(Value),
    Wrap(FnPtr),
}

fn attach_field(plugin: Plugin, pattern: &str, handler: Handler) -> Plugin {
    plugin.field(pattern, move |request: Request, field: Field| {
        let handler = handler.clone();
        async move {
            let answer = ask(handler.clone(), request.clone(), field, read_field).await?;
            Ok(answer.map(|answer| match answer {
                FieldAnswer::Value(value) => Resolution::answer(value),
                FieldAnswer::Wrap(function) => Resolution::wrap(move |value| {
                    let wrapper = Handler { function, takes_request: false, ..handler };
                    wrapper.call(request, value, |returned| value::to_json(&returned))
                }),
            }))
        }
    })
}

fn read_field(returned: Dynamic) -> Outcome<Option<FieldAnswer>> {
    Ok(match returned.try_cast_result::<FnPtr>() {
        Ok(function) => Some(FieldAnswer::Wrap(function)),
        Err(nothing) if nothing.is_unit() => None,
        Err(answer) => Some(FieldAnswer::Value(value::to_json(&answer)?)),
    })
}

fn attach_tag(plugin: Plugin, name: &str, handler: Handler) -> Plugin {
    plugin.tag(name, move |request, call: TagCall| ask(handler.clone(), request, call, read_tag))
}

fn read_tag(returned: Dynamic) -> Outcome<TagOutput> {
    if let Some(html) = returned.read_lock::<Html>() {
        return Ok(TagOutput::Html(html.0.to_string()));
    }
    Ok(TagOutput::Text(match value::to_json(&returned)? {
        Value::Null => String::new(),
        Value::String(text) => text,
        Value::Array(_) | Value::Object(_) => return Err("a tag returns text, a number or html(…)".into()),
        scalar => scalar.to_string(),
    }))
}
