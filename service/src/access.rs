//! Who is asking, and what they may see and do.

use std::sync::Arc;

use deckle_entities::{key, page, user};
use sea_orm::sea_query::{Expr, ExprTrait, IntoColumnRef};

use crate::{Access, Context, Error, Path, Permission, Result, Role, preview::Preview, section::Section, store::among};

#[derive(Clone)]
pub enum Caller {
    Anonymous {
        memberships: Vec<i64>,
    },
    User(Arc<Identity>),
    /// A visitor with a preview token, who is not logged in.
    Preview(Arc<Preview>),
    /// Whoever runs a command on the server. They hold the database, and so every right.
    Operator,
}

/// A user with the rights that they have in this request.
pub struct Identity {
    pub(crate) user: user::Model,
    pub(crate) keys: Vec<key::Model>,
    /// The sections whose MEMBERS pages they read.
    pub(crate) memberships: Vec<i64>,
    pub(crate) session_id: Option<i64>,
}

impl Caller {
    pub(crate) fn identity(&self) -> Option<&Identity> {
        match self {
            Self::User(identity) => Some(identity),
            _ => None,
        }
    }

    pub(crate) fn preview(&self) -> Option<&Preview> {
        match self {
            Self::Preview(preview) => Some(preview),
            _ => None,
        }
    }

    pub(crate) fn user_id(&self) -> Option<i64> {
        self.identity().map(|identity| identity.user.id)
    }

    pub(crate) fn is_operator(&self) -> bool {
        matches!(self, Self::Operator)
    }

    pub(crate) fn memberships(&self) -> &[i64] {
        match self {
            Self::Anonymous { memberships } => memberships,
            Self::User(identity) => &identity.memberships,
            Self::Preview(preview) => &preview.memberships,
            Self::Operator => &[],
        }
    }

    pub fn is_admin(&self) -> bool {
        self.is_operator() || self.identity().is_some_and(|identity| identity.user.role == Role::Admin)
    }

    fn keys(&self) -> &[key::Model] {
        self.identity().map_or(&[], |identity| &identity.keys)
    }

    pub(crate) fn may(&self, permission: Permission, section: &Section) -> bool {
        self.is_admin()
            || self.keys().iter().any(|key| key.permission >= permission && section.is_within(key.section_id))
    }

    /// Whether the caller sees everything in the section, drafts included.
    pub(crate) fn holds(&self, section: &Section) -> bool {
        self.may(Permission::Read, section)
    }

    /// The strictest setting that a live page in the section may have and still be read by the caller.
    fn clearance(&self, section: &Section) -> Option<Access> {
        let clearance = if self.holds(section) {
            Access::Editors
        } else if self.memberships().contains(&section.members_of.unwrap_or(section.id())) {
            Access::Members
        } else {
            Access::Public
        };
        let previewed = self.preview().and_then(|preview| preview.clearance(section));
        Ord::max((section.access() <= clearance).then_some(clearance), previewed)
    }

    pub(crate) fn sees(&self, section: &Section) -> bool {
        !section.is_trashed() && self.clearance(section).is_some()
    }

    /// Whether the caller may read a live page in the section that has this setting.
    pub(crate) fn reads(&self, access: Access, section: &Section) -> bool {
        !section.is_trashed() && self.clearance(section).is_some_and(|clearance| access <= clearance)
    }

    /// Whether the caller may read some revision of the page.
    pub(crate) fn sees_page(&self, page: &page::Model, section: &Section) -> bool {
        let cleared = self.clearance(section).is_some_and(|clearance| page.access <= clearance);
        let opened = self.preview().is_some_and(|preview| preview.opened.contains(&page.id));
        let previewed = opened || self.preview().is_some_and(|preview| preview.newest.contains(&page.id));
        let exists = page.live_revision_id.is_some() || self.holds(section) || previewed;
        page.trash_id == 0 && (cleared || opened) && exists
    }

    pub(crate) fn require_login(&self) -> Result<()> {
        match self {
            Self::Anonymous { .. } => Err(Error::unauthenticated("Log in or send an API token to do this.")),
            Self::Preview(_) => Err(Error::unauthenticated("A preview token only shows pages. Log in to do this.")),
            Self::User(_) | Self::Operator => Ok(()),
        }
    }

    pub(crate) fn require_admin(&self) -> Result<()> {
        self.require_login()?;
        if self.is_admin() { Ok(()) } else { Err(Error::forbidden("Only an admin may do this.")) }
    }

    pub fn has_any_key(&self) -> bool {
        self.is_admin() || !self.keys().is_empty()
    }

    pub(crate) fn require_any_key(&self) -> Result<()> {
        self.require_login()?;
        if self.has_any_key() {
            return Ok(());
        }
        Err(Error::forbidden("This needs a key to a section."))
    }

    /// `deed` completes "A key is needed to …". It must not name the section, which the caller may not see.
    pub(crate) fn require(&self, permission: Permission, section: &Section, deed: &str) -> Result<()> {
        self.require_login()?;
        if self.may(permission, section) {
            return Ok(());
        }
        let level = format!("{permission:?}").to_uppercase();
        Err(Error::forbidden(format!("A {level} key is needed to {deed}.")))
    }
}

impl Context {
    /// Whether the caller may be told an earlier path of something that they hold in the section `home_id`. It may
    /// have come from a closed section, which that path names.
    pub(crate) fn may_name(&self, path: &str, home_id: i64) -> bool {
        if self.caller().is_admin() {
            return true;
        }
        let tree = self.tree();
        let Ok(named) = tree.nearest(&Path::stored(path)) else { return false };
        self.caller().sees(&named) || tree.get(home_id).is_some_and(|home| home.is_within(named.id()))
    }
}

/// The same rules as conditions, so that a query applies them before it filters, counts and pages.
/// That query's own keys cover the sections of the rows that it could find.
impl Context {
    /// Rows whose section, in `column`, the caller holds a key to.
    pub(crate) fn held(&self, column: impl IntoColumnRef) -> Expr {
        if self.caller().is_admin() {
            return Expr::cust("1 = 1");
        }
        let tree = self.unnoted_tree();
        among(
            column,
            self.caller().keys().iter().flat_map(|key| tree.subtree(key.section_id)).map(|section| section.id()),
        )
    }

    /// Rows of `table`, an alias of `pages`, whose access setting lets the caller in.
    pub(crate) fn cleared(&self, table: &'static str) -> Expr {
        let caller = self.caller();
        if caller.is_admin() {
            return Expr::cust("1 = 1");
        }
        let (section_id, access) = ((table, page::Column::SectionId), Expr::col((table, page::Column::Access)));
        let tree = self.unnoted_tree();
        let mut condition = access.clone().eq(Expr::Constant(Access::Public.into()));
        if !tree.closed().is_empty() {
            condition = condition.and(among(section_id, tree.closed().iter().copied()).not());
        }
        if !caller.memberships().is_empty() {
            let theirs = caller.memberships().iter().flat_map(|id| tree.subtree(*id));
            let open = theirs.filter(|section| caller.clearance(section) == Some(Access::Members));
            condition = condition
                .or(access.clone().lte(Access::Members).and(among(section_id, open.map(|section| section.id()))));
        }
        if let Some(preview) = caller.preview() {
            condition = condition.or(among((table, page::Column::Id), preview.opened.iter().copied()));
            if let Some((top, level)) = preview.entered {
                let open = tree.subtree(top).into_iter().filter(|section| preview.clearance(section).is_some());
                condition = condition.or(access.lte(level).and(among(section_id, open.map(|section| section.id()))));
            }
        }
        if !caller.keys().is_empty() {
            condition = condition.or(self.held(section_id));
        }
        condition
    }
}
