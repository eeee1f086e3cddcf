use std::collections::HashMap;

use deckle_service::{
    Code, Context, Error, Path, Permission, Result, Role,
    import::{Source, admits_user},
    user::{self, User, UserChange, UserInput},
};
use serde_json::Value;

use super::{ImportOptions, Summary, input::from_root, layout::Layout, report::Report};
use crate::sheet::{Failure, Fault, Progress, Sheet, plain, quoted, read::Row, user_column::UserColumn};

pub async fn import(
    ctx: &Context,
    sheet: &Sheet,
    options: &ImportOptions,
    progress: Progress<'_>,
) -> Result<Summary, Failure> {
    if !ctx.caller().is_admin() {
        return Err(Error::forbidden("Only an admin may import users.").into());
    }
    if options.draft || options.content_type.is_some() {
        return Err(Fault::of_file("the rows are users, who have neither drafts nor content types").into());
    }
    let mut report = Report::new(sheet);
    report.summary.are_users = true;
    let named = |heading: &str| UserColumn::named(heading).ok_or_else(|| UserColumn::nearest(heading));
    let mut layout = Layout::of(sheet, options, named, &mut report);
    let total = layout.survey(&[], |_, _| {}).await?;

    let mut import = Import { ctx, options, layout: &layout, report, taken: HashMap::new() };
    let (mut rows, mut done) = (sheet.rows(), 0);
    while let Some(row) = rows.next().await? {
        let outcome = Box::pin(import.row(&row)).await;
        let heading = |field: &str| {
            let slot = UserColumn::named(field).and_then(|column| layout.slot(&column));
            slot.map_or(field, |slot| &slot.heading).to_owned()
        };
        import.report.note(row.number, outcome, heading)?;
        done += 1;
        progress(done, total);
    }
    import.report.finish()
}

/// What a row says. An empty cell keeps a value, except that one for keys takes them all away.
#[derive(Default)]
struct Given {
    id: Option<String>,
    login: Option<String>,
    name: Option<String>,
    role: Option<Role>,
    section: Option<String>,
    keys: Option<Vec<(Path, Permission)>>,
    disabled: Option<bool>,
    password: Option<String>,
}

impl Given {
    fn read(row: &Row, layout: &Layout<UserColumn>, into: &Path, faults: &mut Vec<Fault>) -> Self {
        let mut given = Self::default();
        for slot in layout.slots.iter().filter(|slot| slot.column != UserColumn::CreatedAt) {
            let Ok(Some(value)) = slot.read(row, slot.column.shape()).map_err(|fault| faults.push(fault)) else {
                continue;
            };
            let text = value.as_str().filter(|text| !text.is_empty()).map(str::to_owned);
            match slot.column {
                UserColumn::Id => given.id = text,
                UserColumn::Login => given.login = text,
                UserColumn::Name => given.name = text,
                UserColumn::Password => given.password = text,
                UserColumn::Section => given.section = text.map(|section| from_root(into, &section)),
                UserColumn::Role => given.role = serde_json::from_value(value).ok(),
                UserColumn::Disabled => given.disabled = value.as_bool(),
                UserColumn::Keys => {
                    let texts = value.as_array().into_iter().flatten().filter_map(Value::as_str);
                    let keys: Result<_, _> = texts.map(|text| key(text, into)).collect();
                    given.keys = keys.map_err(|message| faults.push(slot.fault(row, message))).ok();
                }
                UserColumn::CreatedAt => {}
            }
        }
        given
    }
}

fn key(text: &str, into: &Path) -> Result<(Path, Permission), String> {
    let (word, path) = text.split_at(text.find('/').unwrap_or(text.len()));
    let permission = serde_json::from_value(plain(word).to_uppercase().into()).ok();
    let key = Path::parse(path).ok().map(|path| into.join(&path)).zip(permission);
    key.ok_or_else(|| format!("{} is not a key such as WRITE /blog", quoted(text)))
}

struct Import<'a> {
    ctx: &'a Context,
    options: &'a ImportOptions,
    layout: &'a Layout<'a, UserColumn>,
    report: Report,
    /// The row that each user has come up in.
    taken: HashMap<i64, usize>,
}

impl Import<'_> {
    async fn row(&mut self, row: &Row) -> Result<()> {
        let (ctx, layout) = (self.ctx, self.layout);
        if let Err(fault) = layout.check(row) {
            self.report.faults.push(fault);
            return Ok(());
        }
        let given = Given::read(row, layout, &self.options.into, &mut self.report.faults);
        let present = self.find(&given).await?;
        let login = given.login.as_deref().or(present.as_ref().map(User::login)).unwrap_or_default().to_owned();
        let values = || {
            let mut values = layout.by_headings(row);
            values.retain(|heading, _| UserColumn::named(heading) != Some(UserColumn::Password));
            values
        };
        let place = format!("row {}", row.number);
        if !admits_user(ctx, &Source { format: "sheet", place: &place, values: &values }, &login).await? {
            self.report.summary.skipped += 1;
            return Ok(());
        }
        if let Some(first) = present.as_ref().and_then(|user| self.taken.get(&user.id())) {
            return Err(Error::conflict(format!("is about the same user as row {first}")));
        }

        let (before, is_new) = (ctx.change_count(), present.is_none());
        let user = match present {
            Some(user) => user,
            None => create(ctx, &given, login).await?,
        };
        self.taken.insert(user.id(), row.number);
        if !is_new && given.password.is_some() {
            self.report.warn(row.number, format!("{} exists already, and keeps their password", user.login()));
        }
        let user = self.update(user, &given).await?;
        if let Some(keys) = &given.keys {
            set_keys(ctx, &user, keys).await.map_err(|error| match error.code {
                Code::NotFound => Error::invalid("keys", error.message),
                Code::Invalid => Error::invalid("keys", error.fields.first().map_or("", |it| &it.message)),
                _ => error,
            })?;
        }
        self.report.count(is_new, ctx.change_count() > before);
        Ok(())
    }

    /// By login unless told otherwise, since an id from another server would be somebody else's.
    async fn find(&self, given: &Given) -> Result<Option<User>> {
        match (&given.id, &given.login) {
            (Some(id), login) if self.options.match_by_id || login.is_none() => {
                let missing = || Error::invalid("id", format!("There is no user with the id {id}."));
                user::find(self.ctx, id).await?.ok_or_else(missing).map(Some)
            }
            (_, None) => Err(Error::invalid("login", "must not be empty")),
            (_, Some(login)) => match user::by_login(self.ctx, login, given.section.as_deref()).await {
                Err(error) if error.code == Code::NotFound => Ok(None),
                found => found.map(Some),
            },
        }
    }

    async fn update(&self, user: User, given: &Given) -> Result<User> {
        let change = UserChange {
            login: given.login.clone().filter(|login| self.options.match_by_id && login != user.login()).map(Some),
            name: given.name.clone().filter(|name| name != user.name()).map(Some),
            role: given.role.filter(|role| *role != user.role()).map(Some),
            disabled: given.disabled.filter(|disabled| *disabled != user.is_disabled()).map(Some),
            password: None,
        };
        let own = user.section.as_ref().map(|section| section.path());
        if given.section.as_deref().and_then(|path| Path::parse(path).ok()).is_some_and(|path| Some(&path) != own) {
            return Err(Error::invalid("section", "cannot change, since logins are per section"));
        }
        if change.login.is_none() && change.name.is_none() && change.role.is_none() && change.disabled.is_none() {
            return Ok(user);
        }
        user::update(self.ctx, &user.id().to_string(), change).await
    }
}

async fn create(ctx: &Context, given: &Given, login: String) -> Result<User> {
    let input = UserInput {
        name: given.name.clone().unwrap_or_else(|| login.clone()),
        login,
        password: given.password.clone().unwrap_or_default(),
        role: given.role.unwrap_or(if given.section.is_some() { Role::Member } else { Role::Editor }),
        section: given.section.clone(),
    };
    match given.password {
        Some(_) => user::create(ctx, input).await,
        None => user::create_without_password(ctx, input).await,
    }
}

async fn set_keys(ctx: &Context, user: &User, keys: &[(Path, Permission)]) -> Result<()> {
    for (index, (path, permission)) in keys.iter().enumerate() {
        if keys[..index].iter().any(|(earlier, other)| earlier == path && other != permission) {
            return Err(Error::invalid("keys", format!("has two keys to {path}; keep one")));
        }
    }
    let id = user.id().to_string();
    for held in &user.keys {
        if keys.iter().all(|(path, _)| path != held.section.path()) {
            user::revoke_key(ctx, &id, &held.section.id().to_string()).await?;
        }
    }
    for (path, permission) in keys {
        if !user.keys.iter().any(|held| held.section.path() == path && held.permission == *permission) {
            user::grant_key(ctx, &id, path.as_str(), *permission).await?;
        }
    }
    Ok(())
}
