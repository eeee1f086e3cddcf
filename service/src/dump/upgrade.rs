//! Reading the rows of an archive that was taken before the latest migrations.

use sea_orm::{EntityTrait, TryIntoModel};

use super::{
    Header, Row, Source,
    table::{self, Table},
};
use crate::{Code, Error, Result, text::quote};

/// Does to one row of the named table what a migration does to the database.
type Step = fn(&str, &mut Row);

/// Every migration since dumps began. A new table or nullable column needs no more than `unchanged`.
const MIGRATIONS: &[(&str, Step)] = &[("m0012_offline", unchanged), ("m0013_speed", unchanged)];

fn unchanged(_: &str, _: &mut Row) {}

pub fn latest() -> &'static str {
    MIGRATIONS.last().map_or("", |(name, _)| name)
}

fn steps_after(header: &Header) -> Result<&'static [(&'static str, Step)]> {
    let known = MIGRATIONS.iter().position(|(name, _)| *name == header.migration);
    known.map(|index| &MIGRATIONS[index + 1..]).ok_or_else(|| {
        let name = quote(&header.migration);
        Error::new(Code::Invalid, format!("it was written by a newer Deckle, after the migration {name}"))
    })
}

/// Fails for an archive from tables that this Deckle does not know yet.
pub fn require_known(header: &Header) -> Result<()> {
    steps_after(header).map(drop)
}

/// The table's rows as they would be today, in batches.
pub fn rows<'a>(source: &'a dyn Source, table: &'static str) -> impl Iterator<Item = Result<Vec<Row>>> + 'a {
    source.rows(table).map(move |rows| {
        let mut rows = rows?;
        for (_, step) in steps_after(source.header())? {
            rows.iter_mut().for_each(|row| step(table, row));
        }
        Ok(rows)
    })
}

/// The same as models.
pub fn models<E>(source: &dyn Source, entity: E) -> impl Iterator<Item = Result<Vec<E::Model>>>
where
    E: EntityTrait,
    E::ActiveModel: TryIntoModel<E::Model>,
{
    let table = Table::of(entity);
    rows(source, table.name).map(move |rows| rows?.into_iter().map(|row| table::model(entity, &table, row)).collect())
}

/// The same at once, for a table that stays small.
pub fn all_models<E>(source: &dyn Source, entity: E) -> Result<Vec<E::Model>>
where
    E: EntityTrait,
    E::ActiveModel: TryIntoModel<E::Model>,
{
    Ok(models(source, entity).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use deckle_migrations::Migrator;
    use sea_orm_migration::MigratorTrait;

    #[test]
    fn every_migration_says_what_it_does_to_the_rows_of_older_archives() {
        let all: Vec<_> = Migrator::migrations().iter().map(|migration| migration.name().to_owned()).collect();
        let since_dumps: Vec<_> = all.iter().skip_while(|name| *name != "m0012_offline").collect();
        assert_eq!(since_dumps, super::MIGRATIONS.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    }
}
