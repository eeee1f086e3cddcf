//! Estimates the work of a request before it runs. `docs/limits.md` gives the rules.

use async_graphql::Name;
use async_graphql_value::Value;

use super::{merge::Step, validate::Call, variables::Variables};

const DEFAULT_PAGE: u64 = 20;
/// Lists without paging are short by design: contents, translations, one level of a menu.
const LIST_LENGTH: u64 = 5;
/// Introspection's lists are longer, and lead back to themselves.
const INTROSPECTION_LIST_LENGTH: u64 = 10;
/// Arguments and keys are copied each time their field runs, so large ones are work too.
const BYTES_PER_UNIT: usize = 256;
/// About what one value takes in memory beside its text.
pub(super) const VALUE_BYTES: usize = 64;

/// `in_page` says that the steps are a connection's, whose lists were counted by its page size.
pub(super) fn cost(steps: &[Step], variables: &Variables, in_page: bool) -> u64 {
    let mut common = 0_u64;
    let mut by_object = Vec::<(&Name, u64)>::new();
    for step in steps {
        let cost = step_cost(step, variables, in_page);
        match &step.on {
            None => common = common.saturating_add(cost),
            Some(on) => match by_object.iter_mut().find(|(object, _)| *object == on) {
                Some((_, total)) => *total = total.saturating_add(cost),
                None => by_object.push((on, cost)),
            },
        }
    }
    common.saturating_add(by_object.into_iter().map(|(_, total)| total).max().unwrap_or(0))
}

fn step_cost(Step { call, children, .. }: &Step, variables: &Variables, in_page: bool) -> u64 {
    let is_list = call.is_list();
    let page = page_size(call, variables);
    let times = match page {
        Some(size) => size,
        None if !is_list || in_page => 1,
        None if call.definition.is_introspection => INTROSPECTION_LIST_LENGTH,
        None => LIST_LENGTH,
    };
    let arguments = call.arguments.iter().map(|(_, value)| variables.weigh(&value.node));
    let own = 1 + (arguments.fold(call.key.len(), usize::saturating_add) / BYTES_PER_UNIT) as u64;
    times.saturating_mul(cost(children, variables, page.is_some() && !is_list)).saturating_add(own)
}

/// `None` for a field without paging.
fn page_size(call: &Call, variables: &Variables) -> Option<u64> {
    let is_size = |name: &str| matches!(name, "first" | "last");
    let (_, declared) = call.definition.arguments.iter().find(|(name, _)| is_size(name))?;
    let given = call.arguments.iter().filter(|(name, _)| is_size(&name.node)).filter_map(|(_, value)| {
        let Value::Number(size) = variables.resolve(&value.node)? else { return None };
        size.as_u64()
    });
    let size = given.max().or_else(|| declared.default.as_ref()?.parse().ok());
    Some(size.unwrap_or(DEFAULT_PAGE).max(1))
}

/// The bytes of a value's texts and keys, plus `each` for every value in it.
pub(super) fn weigh(value: &Value, each: usize, variable: &impl Fn(&Name) -> usize) -> usize {
    each.saturating_add(match value {
        Value::Variable(name) => variable(name),
        Value::String(text) => text.len(),
        Value::Enum(name) => name.len(),
        Value::List(items) => items.iter().map(|item| weigh(item, each, variable)).fold(0, usize::saturating_add),
        Value::Object(fields) => fields
            .iter()
            .flat_map(|(key, field)| [key.len(), weigh(field, each, variable)])
            .fold(0, usize::saturating_add),
        _ => 0,
    })
}
