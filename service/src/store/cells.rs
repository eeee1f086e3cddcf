//! Rows that are read straight into their type, column by column. Nearly every request reads some of these.

use deckle_entities::{page, revision, state};
use rusqlite::types::FromSql;
use sea_orm::{ActiveEnum, DbErr, QueryResult, TryGetable};

use super::sqlite::failed;

pub(crate) trait FromCells: Sized + Send + 'static {
    /// Takes the columns in the order that the query selects them.
    fn read(cells: &mut Cells<'_>) -> Result<Self, DbErr>;
}

pub(crate) struct Cells<'a> {
    row: Row<'a>,
    taken: usize,
}

enum Row<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Server(&'a QueryResult),
}

impl<'a> Cells<'a> {
    pub(super) fn of_sqlite(row: &'a rusqlite::Row<'a>) -> Self {
        Self { row: Row::Sqlite(row), taken: 0 }
    }

    pub(super) fn of_server(row: &'a QueryResult) -> Self {
        Self { row: Row::Server(row), taken: 0 }
    }

    pub fn take<T: FromSql + TryGetable>(&mut self) -> Result<T, DbErr> {
        self.taken += 1;
        match self.row {
            Row::Sqlite(row) => row.get(self.taken - 1).map_err(failed),
            Row::Server(row) => row.try_get_by_index(self.taken - 1),
        }
    }

    fn variant<T: ActiveEnum<Value = i16>>(&mut self) -> Result<T, DbErr> {
        T::try_from_value(&self.take()?)
    }
}

impl<A: FromCells, B: FromCells> FromCells for (A, B) {
    fn read(cells: &mut Cells<'_>) -> Result<Self, DbErr> {
        Ok((A::read(cells)?, B::read(cells)?))
    }
}

impl FromCells for i64 {
    fn read(cells: &mut Cells<'_>) -> Result<Self, DbErr> {
        cells.take()
    }
}

impl FromCells for std::sync::Arc<str> {
    fn read(cells: &mut Cells<'_>) -> Result<Self, DbErr> {
        Ok(cells.take::<String>()?.into())
    }
}

impl FromCells for String {
    fn read(cells: &mut Cells<'_>) -> Result<Self, DbErr> {
        cells.take()
    }
}

/// The fields must be in the order of the query's columns, which for an entity is that of its own fields.
macro_rules! by_cells {
    ($model:ty { $($field:ident $(: $how:ident)?),* $(,)? }) => {
        impl $crate::store::FromCells for $model {
            fn read(cells: &mut $crate::store::Cells<'_>) -> std::result::Result<Self, sea_orm::DbErr> {
                Ok(Self { $($field: by_cells!(@cell cells $($how)?)),* })
            }
        }
    };
    (@cell $cells:ident) => { $cells.take()? };
    (@cell $cells:ident $how:ident) => { $cells.$how()? };
}

pub(crate) use by_cells;

by_cells!(page::Model {
    id,
    section_id,
    name,
    path,
    path_key,
    trash_id,
    kind: variant,
    access: variant,
    sharing: variant,
    locale,
    translation_group,
    parent_id,
    position,
    in_menu,
    searchable,
    author_id,
    created_at,
    first_published_at,
    given_date,
    published_at,
    draft_revision_id,
    draft_number,
    draft_sort_title,
    draft_updated_at,
    live_revision_id,
    live_number,
    live_sort_title,
    live_updated_at,
});

by_cells!(revision::Model {
    id,
    page_id,
    number,
    title,
    title_key,
    description,
    tags,
    attributes,
    template_id,
    contents,
    type_id,
    data,
    author_id,
    created_at,
});

by_cells!(state::Model { id, last_change, last_section_change, last_message_change, last_type_change });
