use async_graphql_parser::types::{InputValueDefinition, TypeKind, TypeSystemDefinition};

use super::*;

#[test]
fn is_the_committed_one_and_needs_no_database() {
    let folder = Folder::new();
    let committed = std::fs::read_to_string("../schema/schema.graphql").unwrap();
    let is_current = folder.run(&["schema"]).success() == committed;
    assert!(is_current, "run: cargo run -- schema > schema/schema.graphql");
    assert!(!folder.path("deckle-data").exists());
}

#[test]
fn describes_every_type_field_argument_and_value() {
    let document = async_graphql_parser::parse_schema(Folder::new().run(&["schema"]).success()).unwrap();
    let input = |owner: &str, it: &InputValueDefinition| (format!("{owner}.{}", it.name), it.description.clone());
    let mut all = Vec::new();
    for definition in document.definitions {
        let TypeSystemDefinition::Type(definition) = definition else { continue };
        let owner = definition.node.name.to_string();
        all.push((owner.clone(), definition.node.description));
        let mut fields = Vec::new();
        match definition.node.kind {
            TypeKind::Object(it) => fields = it.fields,
            TypeKind::Interface(it) => fields = it.fields,
            TypeKind::InputObject(it) => all.extend(it.fields.iter().map(|field| input(&owner, &field.node))),
            TypeKind::Enum(it) => all.extend(
                it.values.into_iter().map(|value| (format!("{owner}.{}", value.node.value), value.node.description)),
            ),
            TypeKind::Scalar | TypeKind::Union(_) => {}
        }
        for field in fields {
            let name = format!("{owner}.{}", field.node.name);
            all.extend(field.node.arguments.iter().map(|argument| input(&name, &argument.node)));
            all.push((name, field.node.description));
        }
    }
    assert!(all.iter().any(|(name, _)| name == "Query.page.path"));
    all.retain(|(_, description)| description.as_ref().is_none_or(|text| text.node.trim().is_empty()));
    assert_eq!(all.into_iter().map(|(name, _)| name).collect::<Vec<_>>(), [""; 0]);
}
