//! Stand-ins for those of Rhai's functions that can take any amount of memory in one step. These ask first.

use rhai::{Array, Dynamic, Engine, FnPtr, FuncRegistration, ImmutableString, NativeCallContext};

use super::{Outcome, meter};

pub(super) fn add(engine: &mut Engine) {
    let changing = |name: &str| FuncRegistration::new(name).with_purity(false);
    changing("replace").register_into_engine(engine, replace);
    changing("replace").register_into_engine(engine, |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
    changing("pad").register_into_engine(engine, pad);
    changing("pad").register_into_engine(engine, |text: &mut ImmutableString, length: i64, filler: char| {
        pad(text, length, &filler.to_string())
    });
    changing("pad").register_into_engine(engine, pad_array);

    engine.register_fn("to_chars", |text: &str| collect(text.chars().map(|it| Ok(it.into()))));
    engine.register_fn("split", |text: &str| parts(text.split_whitespace()));
    engine.register_fn("split", |text: &str, at: &str| parts(text.split(at)));
    engine.register_fn("split", |text: &str, at: char| parts(text.split(at)));
    engine.register_fn("split_rev", |text: &str, at: &str| parts(text.rsplit(at)));
    engine.register_fn("split_rev", |text: &str, at: char| parts(text.rsplit(at)));
    engine.register_fn("map", |context: NativeCallContext, mut items: Array, change: FnPtr| {
        collect(items.iter_mut().zip(0i64..).map(|(item, index)| {
            change.call_raw_with_extra_args("map", &context, Some(item), [], [index.into()], Some(0))
        }))
    });
    engine.register_fn("zip", |context: NativeCallContext, left: Array, right: Array, join: FnPtr| {
        collect(left.into_iter().zip(right).zip(0i64..).map(|(pair, index)| {
            join.call_raw_with_extra_args("zip", &context, None, [pair.0, pair.1], [index.into()], None)
        }))
    });
}

fn replace(text: &mut ImmutableString, old: &str, new: &str) -> Outcome<()> {
    meter::reserve(text.matches(old).count().saturating_mul(new.len()))?;
    *text = text.replace(old, new).into();
    Ok(())
}

/// Rhai's own never ends if the filler is empty.
fn pad(text: &mut ImmutableString, length: i64, filler: &str) -> Outcome<()> {
    let missing = usize::try_from(length).unwrap_or(0).saturating_sub(text.chars().count());
    let Some(whole) = missing.checked_div(filler.chars().count()) else { return Ok(()) };
    meter::reserve(whole.saturating_mul(filler.len()))?;
    let rest: String = filler.chars().take(missing % filler.chars().count()).collect();
    text.make_mut().extend([filler.repeat(whole), rest]);
    Ok(())
}

fn pad_array(items: &mut Array, length: i64, filler: Dynamic) -> Outcome<()> {
    let missing = usize::try_from(length).unwrap_or(0).saturating_sub(items.len());
    meter::reserve(missing.saturating_mul(meter::size(&filler)?))?;
    items.resize(items.len() + missing, filler);
    Ok(())
}

fn parts<'a>(parts: impl Iterator<Item = &'a str>) -> Outcome<Array> {
    collect(parts.map(|part| Ok(part.into())))
}

fn collect(items: impl Iterator<Item = Outcome<Dynamic>>) -> Outcome<Array> {
    let (mut all, mut bytes) = (Array::new(), 0);
    for item in items {
        let item = item?;
        bytes += meter::size(&item)?;
        meter::reserve(bytes)?;
        all.push(item);
    }
    Ok(all)
}
