//! The guard sees a query as the parser will. Seeded tests and the fuzzer both check it.

#[cfg(test)]
mod tests;

use async_graphql::parser::{
    Positioned, parse_query,
    types::{Directive, ExecutableDocument, Selection, SelectionSet, VariableDefinition},
};
use async_graphql_value::{Name, Value};

use super::{Limits, guard::check_text, parse};

/// A depth that the parser survives.
const SAFE: usize = 40;
const BLOCK_QUOTES: &str = "\"\"\"";

fn nesting(nesting: usize) -> Limits {
    Limits { nesting, ..Limits::default() }
}

pub fn query_guard(text: &str) {
    // A text can grow sixfold as a string.
    if text.len() > Limits::default().query_bytes / 8 {
        return;
    }
    match parse(text, &nesting(SAFE)) {
        Ok(document) => {
            let depth = depth_of(&document);
            assert!(check_text(text, &nesting(depth - 1)).is_err(), "the guard missed one of {depth} levels");
        }
        // The parser takes an unclosed block string for shorter strings, which the guard refuses on purpose.
        Err(_) if text.matches(['{', '[', '(']).count() > SAFE || text.contains(BLOCK_QUOTES) => {}
        Err(refusal) => assert!(parse_query(text).is_err(), "a valid query is refused: {refusal:?}"),
    }

    let line = format!("<{}>", text.replace(['\r', '\n'], " "));
    let block = format!("{BLOCK_QUOTES}{}{BLOCK_QUOTES}", line.replace(BLOCK_QUOTES, "\\\"\"\""));
    for (literal, expected) in [(serde_json::Value::from(text).to_string(), text), (block, line.as_str())] {
        let document = parse(&format!("#{line}\n{{ field(text: {literal}) }}"), &nesting(2));
        let document = document.expect("what is in a string or a comment does not count");
        assert_eq!(first_argument(&document), Some(&Value::String(expected.into())));
    }
}

fn first_argument(document: &ExecutableDocument) -> Option<&Value> {
    let (_, operation) = document.operations.iter().next()?;
    let Selection::Field(field) = &operation.node.selection_set.node.items.first()?.node else { return None };
    field.node.arguments.first().map(|(_, value)| &value.node)
}

/// How deep the brackets were, going by what the parser made of them.
fn depth_of(document: &ExecutableDocument) -> usize {
    let operations = document.operations.iter().map(|(_, operation)| &operation.node).map(|operation| {
        bracketed(operation.variable_definitions.iter().map(|variable| of_variable(&variable.node)))
            .max(of_directives(&operation.directives))
            .max(of_selections(&operation.selection_set.node))
    });
    let fragments = document
        .fragments
        .values()
        .map(|fragment| of_directives(&fragment.node.directives).max(of_selections(&fragment.node.selection_set.node)));
    operations.chain(fragments).max().unwrap_or(0)
}

/// For brackets that are written only if something is in them.
fn bracketed(depths: impl Iterator<Item = usize>) -> usize {
    depths.max().map_or(0, |deepest| deepest + 1)
}

fn of_variable(variable: &VariableDefinition) -> usize {
    let default = variable.default_value.as_ref().map_or(0, |value| of_value(&value.node.clone().into_value()));
    variable.var_type.node.to_string().matches('[').count().max(default).max(of_directives(&variable.directives))
}

fn of_selections(set: &SelectionSet) -> usize {
    bracketed(set.items.iter().map(|item| {
        let own = match &item.node {
            Selection::Field(it) => of_arguments(&it.node.arguments).max(of_selections(&it.node.selection_set.node)),
            Selection::InlineFragment(it) => of_selections(&it.node.selection_set.node),
            Selection::FragmentSpread(_) => 0,
        };
        own.max(of_directives(item.node.directives()))
    }))
}

fn of_directives(directives: &[Positioned<Directive>]) -> usize {
    directives.iter().map(|directive| of_arguments(&directive.node.arguments)).max().unwrap_or(0)
}

fn of_arguments(arguments: &[(Positioned<Name>, Positioned<Value>)]) -> usize {
    bracketed(arguments.iter().map(|(_, value)| of_value(&value.node)))
}

fn of_value(value: &Value) -> usize {
    match value {
        Value::List(items) => bracketed(items.iter().map(of_value)).max(1),
        Value::Object(fields) => bracketed(fields.values().map(of_value)).max(1),
        _ => 0,
    }
}
