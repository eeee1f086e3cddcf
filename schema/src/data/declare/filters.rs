//! The inputs that choose pages by their data.

use async_graphql::registry::{MetaInputValue, Registry};
use deckle_service::content_type::{ContentType, FieldType, Model};

use super::{
    add, input, input_object,
    records::{about, type_names},
};

const REFERENCE: &str = "ReferenceFieldFilter";

fn declare_comparison(registry: &mut Registry, name: &str, ty: &str, more: impl IntoIterator<Item = MetaInputValue>) {
    let common = [
        input("eq", ty, "Is exactly this."),
        input("ne", ty, "Is anything but this, or has no value. A list has no such item."),
        input("in", format!("[{ty}!]"), "Is exactly one of these."),
        input("isNull", "Boolean", "Whether it has no value."),
    ];
    let description = format!("Conditions on a field of the type `{ty}`. In a list, one item must meet them all.");
    add(registry, input_object(name, description, common.into_iter().chain(more)).build());
}

pub(super) fn declare_shared(registry: &mut Registry, model: &Model) {
    for ty in ["Int", "Float", "Date", "DateTime"] {
        let bounds = [("gt", "Above"), ("gte", "At or above"), ("lt", "Below"), ("lte", "At or below")];
        let bounds = bounds.map(|(name, place)| input(name, ty, format!("{place} this.")));
        declare_comparison(registry, &format!("{ty}FieldFilter"), ty, bounds);
    }
    let parts = [
        input("contains", "String", "Holds this, in any case."),
        input("startsWith", "String", "Starts with this, in any case."),
    ];
    declare_comparison(registry, "StringFieldFilter", "String", parts);
    declare_comparison(registry, "BooleanFieldFilter", "Boolean", []);

    let own = [
        input("eq", "Ref", "Leads to this page or, under `locale`, to one of its equivalents."),
        input("isNull", "Boolean", "Whether it leads to no page."),
        input("page", "PageFilter", "Leads to a page like this."),
    ];
    let typed = model
        .page_types()
        .map(|of| &of.name)
        .map(|name| input(&format!("as{name}"), format!("{name}Filter"), format!("Leads to a `{name}` like this.")));
    let description =
        "Conditions on a reference. Only pages that the caller may read count. In a list, one must meet them all.";
    add(registry, input_object(REFERENCE, description.into(), own.into_iter().chain(typed)).build());
}

pub(super) fn declare(registry: &mut Registry, model: &Model, of: &ContentType) {
    let (name, mut fields) = (format!("{}Filter", of.name), Vec::new());
    for field in &of.fields {
        let (ty, _) = type_names(model, of, field);
        let filter = match field.kind {
            FieldType::Enum => {
                declare_comparison(registry, &format!("{ty}Filter"), &ty, []);
                format!("{ty}Filter")
            }
            FieldType::Group if !field.list => format!("{ty}Filter"),
            FieldType::Reference => REFERENCE.into(),
            kind if kind.is_comparable() => format!("{ty}FieldFilter"),
            _ => continue,
        };
        fields.push(input(&field.name, filter, about(of, field)));
    }
    fields.extend((!of.is_group()).then(|| input("page", "PageFilter", "By the page's place, title, tag or date.")));
    fields.extend([
        input("and", format!("[{name}!]"), "All of these hold."),
        input("or", format!("[{name}!]"), "At least one of these holds."),
        input("not", &name, "This does not hold."),
    ]);
    let description = "All conditions that are given must hold. One that is null is ignored.";
    add(registry, input_object(&name, description.into(), fields).build());
}
