//! Which page a row is about. A path means the same on every server and an id does not, so the path counts first.

use std::collections::HashMap;

use deckle_service::{
    Context, Path, Result,
    page::{self, Stage, View},
    section::Lookup,
};

use super::{ImportOptions, layout::Layout};
use crate::sheet::{
    Fault,
    column::{Column, Core},
    held::Held,
    read::Row,
};

/// What a row says about which page it is.
pub struct Identity {
    pub id: Option<i64>,
    pub path: Option<Path>,
}

impl Identity {
    pub fn of(row: &Row, layout: &Layout<Column>, into: &Path) -> Result<Self, Fault> {
        layout.check(row)?;
        let text = |core: Core| match layout.slot(&Column::Core(core)) {
            None => Ok(None),
            Some(slot) => slot.read(row, core.shape()).map(|value| Some((slot, value?.as_str()?.to_owned()))),
        };
        let id = text(Core::Id)?.and_then(|(_, id)| id.parse().ok());
        let path = match text(Core::Path)?.filter(|(_, path)| !path.is_empty()) {
            Some((slot, path)) => Some(below(into, &path).map_err(|message| slot.fault(row, message))?),
            None => None,
        };
        Ok(Self { id, path })
    }
}

/// The place of the page that a path in the sheet names.
pub fn below(into: &Path, written: &str) -> Result<Path, String> {
    let path = Path::parse(&format!("/{}", written.strip_prefix('/').unwrap_or(written)))?;
    Ok(without_index(into.join(&path)))
}

pub fn without_index(path: Path) -> Path {
    path.parent().filter(|_| path.name().eq_ignore_ascii_case("index")).unwrap_or(path)
}

/// The pages that a batch of rows may be about.
pub struct Candidates {
    by_path: HashMap<String, Held>,
    by_id: HashMap<i64, Held>,
}

pub struct Match {
    pub present: Option<Held>,
    /// Where the row wants it.
    pub path: Path,
    pub is_by_id: bool,
    /// Whether the row's id is that of some other page.
    pub has_foreign_id: bool,
}

impl Candidates {
    pub async fn load(ctx: &Context, identities: &[Identity]) -> Result<Self> {
        let paths: Vec<_> = identities.iter().filter_map(|identity| identity.path.clone()).collect();
        let at_paths = Held::all(ctx, page::at_paths(ctx, &paths).await?).await?;
        let mut by_id: HashMap<_, _> = at_paths.iter().map(|held| (held.page.id(), held.clone())).collect();
        let others =
            identities.iter().filter_map(|identity| identity.id).filter(|id| !by_id.contains_key(id)).collect();
        let others = Held::all(ctx, page::with_ids(ctx, others).await?).await?;
        by_id.extend(others.into_iter().map(|held| (held.page.id(), held)));
        let keyed = at_paths.into_iter().filter_map(|held| Some((place(&held).ok()?.key().to_owned(), held)));
        Ok(Self { by_path: keyed.collect(), by_id })
    }

    /// None if the row has no path to go by, and no id of a page.
    pub async fn find(&self, ctx: &Context, identity: &Identity, options: &ImportOptions) -> Result<Option<Match>> {
        let with_id = identity.id.and_then(|id| self.by_id.get(&id));
        let by_id =
            |held: &Held, path| Match { present: Some(held.clone()), path, is_by_id: true, has_foreign_id: false };
        let path = match (&identity.path, with_id) {
            (None, Some(held)) => return Ok(Some(by_id(held, place(held)?))),
            (Some(path), Some(held)) if options.match_by_id => return Ok(Some(by_id(held, path.clone()))),
            (Some(path), _) if !options.match_by_id || identity.id.is_none() => path.clone(),
            _ => return Ok(None),
        };
        let present = self.by_path.get(path.key()).cloned();
        if let (None, Some(held)) = (&present, with_id) {
            // The page has moved since the sheet was written, if the old path still leads to it.
            let moved = page::find(ctx, &Lookup::path(path.as_str()), &View::at(Stage::Draft)).await?;
            if moved.is_some_and(|moved| moved.id() == held.page.id()) {
                return Ok(Some(by_id(held, place(held)?)));
            }
        }
        let has_foreign_id = present.is_none() && with_id.is_some();
        Ok(Some(Match { present, path, is_by_id: false, has_foreign_id }))
    }
}

pub fn place(held: &Held) -> Result<Path> {
    Path::parse(held.page.path()).map_err(deckle_service::Error::internal)
}
