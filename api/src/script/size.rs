//! How much memory a script's values take.

use rhai::{Array, Blob, Dynamic, FnPtr, ImmutableString, Map};

use super::value::{Answer, Html};

/// Copying, comparing and dropping a value all recurse. JSON is read to a depth of 128.
pub(super) const DEEPEST: usize = 100;
/// What a string, a list or a map's entry takes beside its contents.
const OVERHEAD: usize = 48;

pub(super) enum Excess {
    Bytes,
    Depth,
}

/// The bytes of these values, if no more than `most`. Copies of one string each count, as any of them may be changed.
pub(super) fn of<'a>(values: impl IntoIterator<Item = &'a Dynamic>, most: usize) -> Result<usize, Excess> {
    let mut scale = Scale { bytes: 0, most, knot: None };
    let outcome = values.into_iter().try_for_each(|value| scale.add(value, 0));
    // A closure that captures itself would never be freed.
    if let Some(mut knot) = scale.knot.filter(|_| matches!(outcome, Err(Excess::Depth)))
        && let Some(mut captured) = knot.write_lock::<Dynamic>()
    {
        *captured = Dynamic::UNIT;
    }
    outcome.map(|()| scale.bytes)
}

struct Scale {
    bytes: usize,
    most: usize,
    /// The innermost captured variable on the way to an excess.
    knot: Option<Dynamic>,
}

impl Scale {
    fn count(&mut self, bytes: usize) -> Result<(), Excess> {
        self.bytes += bytes;
        if self.bytes > self.most { Err(Excess::Bytes) } else { Ok(()) }
    }

    fn add(&mut self, value: &Dynamic, depth: usize) -> Result<(), Excess> {
        if depth > DEEPEST {
            return Err(Excess::Depth);
        }
        self.count(size_of::<Dynamic>())?;
        if value.is_shared() {
            let outcome = value.read_lock::<Dynamic>().map_or(Ok(()), |inner| self.add(&inner, depth + 1));
            if outcome.is_err() {
                self.knot.get_or_insert_with(|| value.clone());
            }
            outcome
        } else if value.is_int() || value.is_unit() || value.is_bool() {
            Ok(())
        } else if let Some(text) = value.read_lock::<ImmutableString>() {
            self.count(OVERHEAD + text.len())
        } else if let Some(map) = value.read_lock::<Map>() {
            map.iter().try_for_each(|(key, item)| self.count(OVERHEAD + key.len()).and(self.add(item, depth + 1)))
        } else if let Some(items) = value.read_lock::<Array>() {
            self.add_all(&items, depth)
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            self.add_all(function.curry(), depth)
        } else if let Some(answer) = value.read_lock::<Answer>() {
            self.add(&answer.0, depth + 1)
        } else if let Some(html) = value.read_lock::<Html>() {
            self.count(OVERHEAD + html.0.len())
        } else {
            self.count(value.read_lock::<Blob>().map_or(0, |bytes| bytes.len()))
        }
    }

    fn add_all(&mut self, items: &[Dynamic], depth: usize) -> Result<(), Excess> {
        self.count(OVERHEAD)?;
        items.iter().try_for_each(|item| self.add(item, depth + 1))
    }
}
