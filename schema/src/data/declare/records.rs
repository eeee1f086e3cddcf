//! The object and the input that hold a type's values.

use async_graphql::registry::{MetaField, MetaType, Registry};
use deckle_service::content_type::{ContentType, Field, FieldType, Model};

use super::{add, enumeration, field, input, input_object, object, option};

const INTERFACE: &str = "PageData";

fn page_field() -> MetaField {
    field("page", "Page!", "The page that has this data.")
}

/// Without any type that implements it, which a union could not be.
pub fn interface() -> MetaType {
    MetaType::Interface {
        name: INTERFACE.into(),
        description: Some("The typed data of a page. Each content type for pages implements it.".into()),
        fields: [("page".into(), page_field())].into(),
        possible_types: Default::default(),
        extends: false,
        keys: None,
        visible: None,
        inaccessible: false,
        tags: Vec::new(),
        rust_typename: None,
        directive_invocations: Vec::new(),
        requires_scopes: Vec::new(),
    }
}

/// The admin's words, else `otherwise`.
fn describe(label: &Option<String>, help: &Option<String>, otherwise: String) -> String {
    let words: Vec<_> = label.iter().chain(help).map(String::as_str).collect();
    if words.is_empty() { otherwise } else { words.join("\n\n") }
}

pub(super) fn about(of: &ContentType, field: &Field) -> String {
    describe(&field.label, &field.help, format!("The field `{}` of `{}`.", field.name, of.name))
}

/// The types of one of the field's values, in an answer and in an input.
pub(super) fn type_names(model: &Model, of: &ContentType, field: &Field) -> (String, String) {
    let with_input = |name: String| (name.clone(), name + "Input");
    let (output, input) = match field.kind {
        FieldType::String | FieldType::Email | FieldType::Url => ("String", "String"),
        FieldType::RichText => ("Content", "String"),
        FieldType::Int => ("Int", "Int"),
        FieldType::Float => ("Float", "Float"),
        FieldType::Boolean => ("Boolean", "Boolean"),
        FieldType::Date => ("Date", "Date"),
        FieldType::DateTime => ("DateTime", "DateTime"),
        FieldType::Json => ("JSON", "JSON"),
        FieldType::Reference => ("Page", "Ref"),
        FieldType::Asset => ("Asset", "Ref"),
        FieldType::Enum => return (of.name_for(field), of.name_for(field)),
        FieldType::Group => return with_input(model.names(&field.groups).concat()),
        FieldType::Blocks => return with_input(of.name_for(field)),
    };
    (output.into(), input.into())
}

pub(super) fn declare(registry: &mut Registry, model: &Model, of: &ContentType) {
    let (mut outputs, mut inputs) = (Vec::new(), Vec::new());
    if !of.is_group() {
        outputs.push(page_field());
        registry.add_implements(&of.name, INTERFACE);
        if let Some(MetaType::Interface { possible_types, .. }) = registry.types.get_mut(INTERFACE) {
            possible_types.insert(of.name.clone());
        }
    }
    for it in &of.fields {
        let listed = |name: String| if it.list { format!("[{name}!]") } else { name };
        let (output, given) = type_names(model, of, it);
        outputs.push(field(&it.name, listed(output) + if it.is_never_null() { "!" } else { "" }, about(of, it)));
        inputs.push(input(&it.name, listed(given), about(of, it)));
        match it.kind {
            FieldType::Enum => {
                let options = it.options.iter().map(|name| option(name, format!("An option of `{}`.", it.name)));
                add(registry, enumeration(&of.name_for(it), about(of, it), options));
            }
            FieldType::Blocks => declare_blocks(registry, &of.name_for(it), about(of, it), &model.names(&it.groups)),
            _ => {}
        }
    }
    let name = &of.name;
    add(registry, object(name, describe(&of.label, &of.help, format!("The content type `{name}`.")), outputs));
    let rule = if of.is_group() {
        "It replaces the whole group."
    } else {
        "A field left out keeps its value, and null clears it."
    };
    add(registry, input_object(&format!("{name}Input"), format!("Values for `{name}`. {rule}"), inputs).build());
}

fn declare_blocks(registry: &mut Registry, name: &str, description: String, groups: &[&str]) {
    let choices =
        groups.iter().map(|group| input(group, format!("{group}Input"), format!("A block that is a `{group}`.")));
    add(registry, input_object(&format!("{name}Input"), "One block.".into(), choices).oneof(true).build());
    let union = MetaType::Union {
        name: name.into(),
        description: Some(description),
        possible_types: groups.iter().map(|group| (*group).into()).collect(),
        visible: None,
        inaccessible: false,
        tags: Vec::new(),
        rust_typename: None,
        directive_invocations: Vec::new(),
    };
    add(registry, union);
}
