//! Holds the entities to the migrations, and so to every database that those describe.

use deckle_entities::Shape;
use deckle_migrations::{Column, Table, Type};
use sea_orm::{ColumnDef, ColumnType};

use super::{Finding, Kind};

const REMEDY: &str = "This build of Deckle is at fault. Use another, and report it.";

pub(super) fn compare(tables: &[Table], shapes: &[Shape]) -> Vec<Finding> {
    let mut places = Vec::new();
    let unmade = shapes.iter().filter(|shape| tables.iter().all(|table| table.name != shape.table));
    places.extend(unmade.map(|shape| format!("table {}", shape.table)));
    for table in tables {
        let Some(shape) = shapes.iter().find(|shape| shape.table == table.name && shape.key == table.key()) else {
            places.push(format!("table {}", table.name));
            continue;
        };
        let read = |column: &Column| shape.columns.iter().any(|(name, it)| *name == column.name && fits(column, it));
        let unread = table.columns.iter().filter(|&column| !read(column)).map(|column| column.name);
        let unmade = shape.columns.iter().map(|(name, _)| *name);
        let unmade = unmade.filter(|name| table.columns.iter().all(|column| column.name != *name));
        places.extend(unread.chain(unmade).map(|name| format!("column {}.{name}", table.name)));
    }
    let message = "The entities and the migrations disagree on it.";
    places.into_iter().map(|place| Finding::new(Kind::Schema, place, message, REMEDY)).collect()
}

fn fits(column: &Column, field: &ColumnDef) -> bool {
    column.nullable == field.is_null()
        && matches!(
            (column.kind, field.get_column_type()),
            (Type::Id | Type::BigInt, ColumnType::BigInteger)
                | (Type::Int, ColumnType::Integer)
                | (Type::Enum, ColumnType::SmallInteger)
                | (Type::Bool, ColumnType::Boolean)
                | (Type::Chars(_) | Type::Text, ColumnType::String(_) | ColumnType::Text)
        )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_entities_fit_the_migrations_and_each_difference_is_named() {
        let (mut tables, shapes) = (deckle_migrations::tables(), deckle_entities::shapes());
        let places = |tables: &[Table]| Vec::from_iter(compare(tables, &shapes).into_iter().map(|it| it.place));
        assert_eq!(places(&tables), [""; 0]);
        tables.retain(|table| table.name != "links");
        let texts = tables.iter_mut().find(|table| table.name == "texts").unwrap();
        texts.columns[1].kind = Type::Int;
        texts.columns[2].nullable = true;
        texts.columns.pop();
        assert_eq!(
            places(&tables),
            ["table links", "column texts.page_id", "column texts.digest", "column texts.source"]
        );
    }
}
