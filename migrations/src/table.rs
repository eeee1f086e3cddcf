//! Tables that behave alike on SQLite, PostgreSQL and MySQL.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// The generated primary key. Numbers are never used twice.
    Id,
    BigInt,
    Int,
    Enum,
    Bool,
    /// Up to so many characters, compared and ordered by code point.
    Chars(u32),
    Text,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub name: &'static str,
    pub kind: Type,
    pub nullable: bool,
    pub(crate) default: Option<i64>,
}

pub struct Index {
    pub name: String,
    pub columns: Vec<&'static str>,
    pub unique: bool,
}

pub struct Table {
    pub name: &'static str,
    pub columns: Vec<Column>,
    /// Each is a column, and the table whose `id` it holds.
    pub owners: Vec<(&'static str, &'static str)>,
    pub indexes: Vec<Index>,
    /// Empty where a column of the type `Id` is the key.
    pub(crate) given_key: Vec<&'static str>,
}

impl Table {
    /// The columns of the primary key.
    pub fn key(&self) -> Vec<&'static str> {
        let generated = self.columns.iter().filter(|column| column.kind == Type::Id).map(|column| column.name);
        generated.chain(self.given_key.iter().copied()).collect()
    }

    pub(crate) fn new(name: &'static str) -> Self {
        Self { name, columns: Vec::new(), owners: Vec::new(), indexes: Vec::new(), given_key: Vec::new() }
    }

    pub(crate) fn required(self, kind: Type, names: &[&'static str]) -> Self {
        self.add_columns(kind, names, false)
    }

    pub(crate) fn nullable(self, kind: Type, names: &[&'static str]) -> Self {
        self.add_columns(kind, names, true)
    }

    fn add_columns(mut self, kind: Type, names: &[&'static str], nullable: bool) -> Self {
        self.columns.extend(names.iter().map(|&name| Column { name, kind, nullable, default: None }));
        self
    }

    pub(crate) fn primary_key(self, columns: &[&'static str]) -> Self {
        Self { given_key: columns.into(), ..self }
    }

    /// Rows go when the row of `owner` that `column` names is deleted.
    pub(crate) fn owned_by(mut self, column: &'static str, owner: &'static str) -> Self {
        self.owners.push((column, owner));
        self
    }

    pub(crate) fn index(self, label: &str, columns: &[&'static str]) -> Self {
        self.add_index(label, columns, false)
    }

    pub(crate) fn unique(self, label: &str, columns: &[&'static str]) -> Self {
        self.add_index(label, columns, true)
    }

    fn add_index(mut self, label: &str, columns: &[&'static str], unique: bool) -> Self {
        self.indexes.push(Index { name: format!("{}_{label}", self.name), columns: columns.into(), unique });
        self
    }
}
