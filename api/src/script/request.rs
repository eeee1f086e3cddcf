//! The request and the store, as scripts use them.

use std::time::Duration;

use deckle_service::{
    Code, Result, Severity,
    plugin::{Request, Store},
};
use rhai::{Array, Dynamic, Engine};
use serde_json::{Value, json};
use tokio::runtime::Handle;

use super::{
    Outcome,
    meter::{self, Stop},
    time::Time,
    value::{self, checked_json, from_json},
};
use crate::http::proxy::network;

pub(super) fn add(engine: &mut Engine) {
    engine.register_type_with_name::<Request>("request");
    engine.register_fn("user", |request: Request| from_json(&json!(request.user())));
    engine.register_fn("address", |request: Request| from_json(&json!(request.address())));
    engine.register_fn("in_network", |request: Request, one: &str| in_network(&request, &[one.into()]));
    engine.register_fn("in_network", |request: Request, any: Array| in_network(&request, &any));
    engine.register_fn("header", |request: Request, name: &str| from_json(&json!(request.header(name))));
    engine.register_fn("now", |request: Request| Time(request.now().fixed_offset()));
    engine.register_fn("forbid_caching", |request: Request| request.forbid_caching());
    engine.register_fn("is_dry_run", |request: Request| request.is_dry_run());
    engine.register_fn("settings", |request: Request| value::from_object(request.settings()));
    engine.register_fn("value", |request: Request, key: &str| optional(request.value(key)));
    engine.register_fn("set_value", set_value).register_fn("report", report);

    engine.register_type_with_name::<Store>("store").register_fn("store", |request: Request| request.store());
    engine.register_fn("per_user", Store::per_user).register_fn("lasting", lasting);
    engine.register_fn("get", |store: Store, key: &str| wait(store.get(key)).map(optional));
    engine.register_fn("set", |store: Store, key: &str, value: Dynamic| wait(store.set(key, checked_json(&value)?)));
    engine.register_fn("renew", |store: Store, key: &str| wait(store.renew(key)));
    engine.register_fn("remove", |store: Store, key: &str| wait(store.remove(key)));
}

fn optional(json: Option<Value>) -> Dynamic {
    from_json(&json.unwrap_or_default())
}

/// Every network is read, so that a misspelt one shows whoever asks.
fn in_network(request: &Request, networks: &[Dynamic]) -> Outcome<bool> {
    let (address, mut inside) = (request.address(), false);
    for text in networks.iter().map(Dynamic::to_string) {
        let network = network(text.trim()).ok_or_else(|| format!("{text:?} is not a network such as 10.0.0.0/8"))?;
        inside |= address.is_some_and(|address| network.contains(&address));
    }
    Ok(inside)
}

fn set_value(request: Request, key: &str, value: Dynamic) -> Outcome<()> {
    meter::require_thread()?;
    let bytes = |value: &Dynamic| meter::size(value).map(|bytes| bytes + key.len() + size_of::<(String, Value)>());
    let freed = request.value(key).map_or(Ok(0), |old| bytes(&from_json(&old)))?;
    meter::keep_value(bytes(&value)?, freed)?;
    request.set_value(key, value::to_json(&value)?);
    Ok(())
}

fn report(request: Request, severity: &str, message: &str) -> Outcome<()> {
    let unknown = |_| format!("{severity:?} is not ERROR, WARNING or INFO");
    let severity: Severity = serde_json::from_value(severity.into()).map_err(unknown)?;
    meter::require_thread()?;
    request.report(severity, value::shortened(message));
    Ok(())
}

fn lasting(store: Store, seconds: i64) -> Outcome<Store> {
    let seconds = u64::try_from(seconds).ok().filter(|seconds| *seconds > 0);
    Ok(store.lasting(Duration::from_secs(seconds.ok_or("a value must last at least one second")?)))
}

fn wait<T>(work: impl Future<Output = Result<T>>) -> Outcome<T> {
    meter::require_thread()?;
    Handle::current().block_on(work).map_err(|error| {
        meter::stop(if error.code == Code::Internal { Stop::Failed(error.message) } else { Stop::Refused(error) })
    })
}
