//! Authors become users who cannot log in.

use std::collections::HashMap;

use deckle_service::{
    Result,
    import::{self, Source},
    user,
};

use super::Import;
use crate::wordpress::{
    address::fold,
    item::{self, Fields, Item, one_line, quoted},
};

/// A user's id, and their name in the export. None for one who is left out.
type Author = Option<(i64, String)>;

#[derive(Default)]
pub struct Authors {
    by_login: HashMap<String, Author>,
    /// Some exports name an item's author as readers see them.
    by_name: HashMap<String, Author>,
}

/// WordPress allows no other characters at the ends of a login, and drops them as it imports one.
fn login(text: &str) -> String {
    one_line(text).trim_matches(|c: char| c.is_whitespace() || (c.is_ascii_punctuation() && !"_.-@".contains(c))).into()
}

impl Import<'_> {
    pub(super) async fn declared_authors(&mut self) -> Result<()> {
        let export = self.export;
        for fields in &export.authors {
            let login = login(fields.get("wp:author_login"));
            if login.is_empty() || self.authors.by_login.contains_key(&fold(&login)) {
                continue;
            }
            let full = format!("{} {}", fields.get("wp:author_first_name"), fields.get("wp:author_last_name"));
            let names = [fields.get("wp:author_display_name"), full.as_str()].map(one_line);
            let name = names.into_iter().find(|name| !name.trim().is_empty()).unwrap_or_else(|| login.clone());
            let author = self.add_author(&login, &name, fields, None).await?;
            self.authors.by_name.entry(fold(&name)).or_insert(author);
        }
        Ok(())
    }

    pub(super) async fn author_of(&mut self, item: &Item) -> Result<Author> {
        let login = login(item.get("dc:creator"));
        let key = fold(&login);
        match self.authors.by_login.get(&key).or_else(|| self.authors.by_name.get(&key)) {
            Some(author) => Ok(author.clone()),
            None if login.is_empty() => Ok(None),
            None => {
                let fields = Fields([("wp:author_login".to_owned(), login.clone())].into());
                self.add_author(&login, &login, &fields, Some(item.line)).await
            }
        }
    }

    async fn add_author(&mut self, login: &str, name: &str, fields: &Fields, line: Option<usize>) -> Result<Author> {
        let (ctx, place) = (self.ctx, format!("author {}", quoted(login)));
        let outcome = async {
            let source = Source { format: "wordpress", place: &place, values: &|| item::values(fields) };
            if !import::admits_user(ctx, &source, login).await? {
                return Ok(None);
            }
            user::ensure_author(ctx, login, name).await.map(Some)
        };
        let found = self.note(outcome.await, line, &place)?.flatten();
        self.summary.new_authors += usize::from(found.is_some_and(|(_, is_new)| is_new));
        self.leave_out("author", usize::from(found.is_none()));
        let author = found.map(|(id, _)| (id, name.to_owned()));
        self.authors.by_login.insert(fold(login), author.clone());
        Ok(author)
    }
}
