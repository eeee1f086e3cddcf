//! A plan for people. Its lines start as a diff's do, so that tools for those colour it.

use deckle_transfer::deploy::{Plan, Step, Subject, Verb};
use serde_json::Value;

use super::printable;
use crate::cli::count;

const LONGEST_VALUE: usize = 200;

pub fn of(plan: &Plan, is_dry_run: bool) -> String {
    let mut lines: Vec<_> = plan.steps.iter().flat_map(step).collect();
    let [new, changed, gone] =
        [Verb::Create, Verb::Update, Verb::Trash].map(|verb| plan.steps.iter().filter(|it| it.verb == verb).count());
    lines.extend((!lines.is_empty()).then(String::new));
    lines.push(match (plan.steps.is_empty(), is_dry_run) {
        (true, _) => "No changes.".into(),
        (false, true) => format!("Plan: {new} to create, {changed} to update, {gone} to trash. Nothing was changed."),
        (false, false) => format!("Applied: {new} created, {changed} updated, {gone} trashed."),
    });
    if let Some(first) = plan.unlisted.first() {
        let pages = count(plan.unlisted.len(), "page");
        lines.push(format!("The folder lacks {pages}, such as {first}, which --prune would trash."));
    }
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}

fn step(step: &Step) -> Vec<String> {
    let sign = match step.verb {
        Verb::Create => '+',
        Verb::Update => '~',
        Verb::Trash => '-',
    };
    let subject = match step.subject {
        Subject::Type => "type",
        Subject::Section => "section",
        Subject::Page => "page",
    };
    let is_draft = step.verb == Verb::Create && step.fields.iter().any(|it| it.name == "draft" && it.after == true);
    let notes =
        [(is_draft, " (draft)"), (step.forced, " (undoes an edit)")].map(|(is, note)| if is { note } else { "" });
    let mut lines = vec![format!("{sign} {subject} {}{}", step.name, notes.concat())];
    for field in &step.fields {
        match step.verb {
            // A new page is all in its file.
            Verb::Create if step.subject == Subject::Page => {}
            Verb::Create => lines.push(format!("    {}: {}", field.name, value(&field.after))),
            _ => lines.push(format!("    {}: {} -> {}", field.name, value(&field.before), value(&field.after))),
        }
    }
    for patch in &step.patches {
        lines.push(format!("    {}:", patch.content));
        for line in patch.diff.lines().filter(|line| !line.starts_with('\\')) {
            let (mark, text) =
                if line.starts_with('@') { (" ", line) } else { line.split_at_checked(1).unwrap_or_default() };
            lines.push(format!("{mark}     {text}").trim_end().to_owned());
        }
    }
    lines
}

fn value(value: &Value) -> String {
    let text = if value.is_null() { "none".into() } else { value.to_string() };
    text.char_indices().nth(LONGEST_VALUE).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
