//! Chains of templates, and what renders ask for in vain.

use deckle_render::Fault;

use super::{Finding, Kind};
use crate::{
    Context, PageKind, Result,
    page::{self, Page, Stage},
    render,
};

/// By words in a render's warning, its kind and what to do. Links have a check of their own.
const WARNINGS: [(&str, Kind, &str); 3] = [
    ("There is no content ", Kind::MissingContent, "Add it to the page, a template or a library, or remove the tag."),
    ("There is no asset ", Kind::MissingFile, "Upload the file under that name, or correct the tag."),
    ("The content ", Kind::TemplateCycle, "Remove one of these includes."),
];

pub(super) async fn chain(ctx: &Context, page: &Page) -> Result<Option<Finding>> {
    let Some(own) = page.stored_revision().template_id else { return Ok(None) };
    let mut next = page::template(ctx, page).await?;
    if next.as_ref().is_none_or(|template| template.id() != own) {
        let message = "Its template is gone, unpublished or no longer shared with its section, and is passed over.";
        let remedy = "Publish or restore the template, or give the page another.";
        return Ok(Some(page.finding(Kind::MissingContent, message, remedy).warning_if(true)));
    }
    let mut chain = vec![page.clone()];
    while let Some(template) = next.filter(|_| page.kind() == PageKind::Template) {
        if chain.iter().any(|seen| seen.id() == template.id()) {
            // A live cycle is told of by its oldest template alone.
            let speaks = page.view().stage == Stage::Draft || chain.iter().all(|other| page.id() <= other.id());
            let paths: Vec<_> = chain.iter().chain([page]).map(Page::path).collect();
            let message = format!("It is its own template: {}.", paths.join(" → "));
            let remedy = "Take the template from one of these, and publish it.";
            return Ok(
                (speaks && template.id() == page.id()).then(|| page.finding(Kind::TemplateCycle, message, remedy))
            );
        }
        next = page::template(ctx, &template).await?;
        chain.push(template);
    }
    Ok(None)
}

/// What a template or library includes is looked for from the page that uses it, so only pages are rendered.
pub(super) async fn renders(ctx: &Context, page: &Page) -> Result<Vec<Finding>> {
    if page.kind() != PageKind::Page {
        return Ok(Vec::new());
    }
    Ok(render::warnings(ctx, page).await?.into_iter().filter_map(|fault| finding(page, fault)).collect())
}

fn finding(page: &Page, Fault { message, origin, position }: Fault) -> Option<Finding> {
    let (_, kind, remedy) = WARNINGS.into_iter().find(|(start, ..)| message.starts_with(start))?;
    let (origin, line) = (origin?, position.map(|(line, _)| line));
    let own = page.finding(kind, message, remedy);
    if origin.owner == page.path() {
        return Some(own.in_content(&origin.name, line));
    }
    // One tag in a template would otherwise be a finding on every page.
    let cause = format!("{:?} {} {} {line:?} {}", own.level, origin.owner, origin.name, own.message);
    let message = format!("{} That is on the page {}.", own.message, page.path());
    let shared = Finding { place: origin.owner.clone(), message, ..own }.at_path(&origin.owner);
    Some(shared.in_content(&origin.name, line).caused_by(cause))
}
