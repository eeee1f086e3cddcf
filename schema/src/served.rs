//! The schema for one version of the content types, with its cache of queries and its handlers.

use std::{
    collections::BTreeSet,
    sync::{Arc, LazyLock, Mutex, PoisonError, RwLock},
};

use async_graphql::Schema;
use deckle_service::{Cms, Result, content_type::Model};

use crate::{
    Limits, data,
    execution::Executor,
    middleware::Chains,
    node::Node,
    root::{Mutation, Query},
    subscription::Subscription,
};

type Root = Executor<Node<Query>, Node<Mutation>, Node<Subscription>>;

fn executor(model: Model, limits: Limits) -> Root {
    let builder = Schema::build(Node(Query::default()), Node(Mutation::default()), Node(Subscription));
    Executor::new(data::with_types(builder, model), limits)
}

/// The schema without any content type, in GraphQL's own language.
pub fn sdl() -> String {
    executor(Model::default(), Limits::default()).sdl()
}

/// What content types may not take: the schema's own types, and its root fields as `Query.pages`.
pub fn reserved_names() -> &'static BTreeSet<String> {
    static NAMES: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
        let own = executor(Model::default(), Limits::default());
        let of_root = |root| own.fields_of(root).into_iter().map(move |field| format!("{root}.{field}"));
        let types = own.type_names().map(str::to_owned);
        types.chain(of_root("Query")).chain(of_root("Mutation")).collect()
    });
    &NAMES
}

pub struct Served {
    pub version: i64,
    pub executor: Root,
    pub middleware: Arc<Chains>,
}

impl Served {
    fn new(cms: &Cms, model: &Model, limits: Limits) -> Result<Arc<Self>> {
        let executor = executor(model.servable(reserved_names()), limits);
        let middleware = Arc::new(Chains::new(cms.installed(), |type_name| executor.fields_of(type_name))?);
        Ok(Arc::new(Self { version: model.version, executor, middleware }))
    }
}

/// Holds the newest schema.
pub struct Schemas {
    limits: Limits,
    newest: RwLock<Arc<Served>>,
    /// So that the requests that notice a change together wait for one build.
    building: Mutex<()>,
}

impl Schemas {
    /// It starts without content types, so that no handler can depend on one that an admin may remove.
    pub fn new(cms: &Cms, limits: Limits) -> Result<Self> {
        let newest = Served::new(cms, &Model::default(), limits.clone())?.into();
        Ok(Self { limits, newest, building: Mutex::default() })
    }

    pub fn newest(&self) -> Arc<Served> {
        self.newest.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The schema for exactly these types.
    pub fn of(&self, cms: &Cms, model: &Model) -> Result<Arc<Served>> {
        let known = || Some(self.newest()).filter(|served| served.version == model.version);
        if let Some(served) = known() {
            return Ok(served);
        }
        let _alone = self.building.lock().unwrap_or_else(PoisonError::into_inner);
        let served = known().map_or_else(|| Served::new(cms, model, self.limits.clone()), Ok)?;
        let mut newest = self.newest.write().unwrap_or_else(PoisonError::into_inner);
        if served.version > newest.version {
            *newest = served.clone();
        }
        Ok(served)
    }
}
