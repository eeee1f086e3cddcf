//! The handlers' part of the road that every write takes.

use serde_json::Value;

use super::{
    hooks::{
        Changes, PostDelete, PostInsert, PostMakePage, PostMakeSection, PostUpdate, PreDelete, PreInsert, PreMakePage,
        PreMakeSection, PreUpdate, Validate, ValidateField, Verdict,
    },
    records::Record,
};
use crate::{Context, Error, Result, section::Section, validate::Faults};

/// The fields of records that callers set under the same name.
const FIELDS: [&str; 11] =
    ["path", "title", "description", "tags", "attributes", "locale", "access", "position", "login", "name", "role"];

/// One record on its way into the database.
pub(crate) struct Write<'a> {
    pub ctx: &'a Context,
    pub section: Option<&'a Section>,
    /// None for a new record.
    pub previous: Option<Record>,
    pub record: Record,
}

impl Write<'_> {
    /// Fails with the handlers' faults and those that were found before. `more` are fields beside the record's.
    pub async fn validate(&self, more: Vec<(String, Value)>, mut faults: Faults) -> Result<()> {
        let (visit, record) = (self.ctx.visit(), &self.record);
        let mut add = |field: &str, fault: String| match field {
            "path" => faults.add(field, fault),
            _ => faults.add(&format!("input.{field}"), fault),
        };
        let event = || Ok(Validate { record: record.clone(), previous: self.previous.clone() });
        for (field, fault) in visit.decide(self.section, event).await?.into_iter().flatten() {
            add(&field, fault);
        }
        if visit.plugins().has::<ValidateField>() {
            for (field, value) in self.changed_fields()?.into_iter().chain(more) {
                let event = || Ok(ValidateField { record: record.clone(), field: field.clone(), value });
                if let Some(Verdict::Invalid(fault)) = visit.decide(self.section, event).await? {
                    add(&field, fault);
                }
            }
        }
        faults.finish()
    }

    fn changed_fields(&self) -> Result<Vec<(String, Value)>> {
        let json = |record| serde_json::to_value(record).map_err(Error::internal);
        let (new, old) = (json(Some(&self.record))?, json(self.previous.as_ref())?);
        let changed = FIELDS.into_iter().filter(|field| new[field] != old[field]);
        Ok(changed.map(|field| (field.into(), new[field].clone())).collect())
    }

    /// Runs the `pre_` handlers, and puts their changes into the record. Tells whether there were any.
    pub async fn before(&mut self) -> Result<bool> {
        let (visit, section, given) = (self.ctx.visit(), self.section, self.record.clone());
        let changes = match (&self.previous, &given) {
            (None, Record::Page(page)) => visit.decide(section, || Ok(PreMakePage { page: page.clone() })).await?,
            (None, Record::Section(new)) => {
                visit.decide(section, || Ok(PreMakeSection { section: new.clone() })).await?
            }
            _ => None,
        };
        apply(&mut self.record, changes);
        let record = self.record.clone();
        let changes = match self.previous.clone() {
            None => visit.decide(section, || Ok(PreInsert { record })).await?,
            Some(previous) => visit.decide(section, || Ok(PreUpdate { record, previous })).await?,
        };
        apply(&mut self.record, changes);
        Ok(self.record != given)
    }

    /// For a write that takes no changes from handlers, such as a move.
    pub async fn announce(&mut self) -> Result<()> {
        let record = self.record.clone();
        self.validate(Vec::new(), Faults::default()).await?;
        self.before().await?;
        self.record = record;
        Ok(())
    }

    /// Runs the `post_` handlers.
    pub async fn after(self) -> Result<()> {
        let Self { ctx, section, previous, record } = self;
        let visit = ctx.visit();
        if let Some(previous) = previous {
            return visit.notify(section, || Ok(PostUpdate { record, previous })).await;
        }
        visit.notify(section, || Ok(PostInsert { record: record.clone() })).await?;
        match record {
            Record::Page(page) => visit.notify(section, || Ok(PostMakePage { page })).await,
            Record::Section(new) => visit.notify(section, || Ok(PostMakeSection { section: new })).await,
            Record::User(_) => Ok(()),
        }
    }
}

fn apply(record: &mut Record, changes: Option<Changes>) {
    let Some(Changes { title, description, tags, attributes, name }) = changes else { return };
    fn set<T>(field: &mut T, value: Option<T>) {
        if let Some(value) = value {
            *field = value;
        }
    }
    match record {
        Record::Page(page) => {
            set(&mut page.title, title);
            set(&mut page.description, description.map(Some));
            set(&mut page.tags, tags);
            match (&mut page.attributes, attributes) {
                (Value::Object(old), Some(new)) => old.extend(new),
                (old, new) => set(old, new.map(Value::Object)),
            }
        }
        Record::Section(section) => {
            set(&mut section.title, title);
            set(&mut section.description, description.map(Some));
        }
        Record::User(user) => set(&mut user.name, name),
    }
}

/// Runs `work`, which deletes the record for good, between the handlers.
pub(crate) async fn delete(
    ctx: &Context,
    section: Option<&Section>,
    record: Record,
    work: impl Future<Output = Result<()>>,
) -> Result<()> {
    if ctx.visit().decide(section, || Ok(PreDelete { record: record.clone() })).await? == Some(false) {
        return Err(Error::forbidden("This site does not allow deleting that."));
    }
    work.await?;
    ctx.visit().notify(section, || Ok(PostDelete { record })).await
}
