//! A page type's list and its save mutation. They take the arguments of `pages` and `savePage`.

use async_graphql::registry::{MetaField, MetaType, Registry};
use deckle_service::content_type::{ContentType, Model};

use super::{add, enumeration, field, input, object, option};

pub(super) fn declare(registry: &mut Registry, model: &Model, of: &ContentType) {
    let name = &of.name;
    declare_order(registry, model, of);
    for (ending, like, what) in
        [("Connection", "PageConnection", "A part of a list"), ("Edge", "PageEdge", "One item in a list")]
    {
        let mut fields = fields_of(registry, like);
        for field in fields.iter_mut().filter(|field| field.name != "pageInfo") {
            field.ty = field.ty.replace("Page", name);
        }
        add(registry, object(&format!("{name}{ending}"), format!("{what} of `{name}`."), fields));
    }

    let description = format!("The pages of the type `{name}` that the caller may read.");
    let list = field(&of.list_name(), format!("{name}Connection!"), description);
    add_root(registry, "Query", "pages", list, |list| {
        for (argument, ty) in [("where", format!("{name}Filter")), ("orderBy", format!("{name}Order!"))] {
            list.args.entry(argument.into()).and_modify(|argument| argument.ty = ty);
        }
    });
    let description = format!("As `savePage`, for a page of the type `{name}`.");
    add_root(registry, "Mutation", "savePage", field(&of.save_name(), format!("{name}!"), description), |save| {
        save.args.shift_insert(1, "data".into(), input("data", format!("{name}Input!"), "The values to change."));
        save.args
            .insert("input".into(), input("input", "PageInput", "What else to change, without `type` and `data`."));
    });
}

fn fields_of(registry: &Registry, name: &str) -> Vec<MetaField> {
    registry.types.get(name).and_then(MetaType::fields).into_iter().flat_map(|all| all.values().cloned()).collect()
}

fn add_root(registry: &mut Registry, root: &str, like: &str, mut new: MetaField, adjust: impl FnOnce(&mut MetaField)) {
    let Some(MetaType::Object { fields, .. }) = registry.types.get_mut(root) else { return };
    new.args = fields.get(like).map(|like| like.args.clone()).unwrap_or_default();
    adjust(&mut new);
    fields.insert(new.name.clone(), new);
}

fn declare_order(registry: &mut Registry, model: &Model, of: &ContentType) {
    let mut orders = match registry.types.get("PageOrder") {
        Some(MetaType::Enum { enum_values, .. }) => enum_values.values().cloned().collect(),
        _ => Vec::new(),
    };
    for column in model.columns(of) {
        orders.push(option(&format!("{}_ASC", column.name), "Lowest first, and pages without a value last."));
        orders.push(option(&format!("{}_DESC", column.name), "Pages without a value, then the highest."));
    }
    add(registry, enumeration(&format!("{}Order", of.name), format!("The orders of a list of `{}`.", of.name), orders));
}
