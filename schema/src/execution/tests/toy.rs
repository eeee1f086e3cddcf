//! A small schema with one of everything.

use std::sync::{Arc, Mutex};

use async_graphql::{
    Context, EmptySubscription, Enum, ID, InputObject, InputValueResult, Interface, MaybeUndefined, Object,
    OneofObject, Result, Scalar, ScalarType, Schema, SchemaBuilder, SimpleObject, Union, Value,
};
use deckle_service::Error;
use serde_json::{Value as Json, json};

use crate::{Limits, execution::Executor};

pub type Toy = Executor<Query, Mutation>;

pub fn builder() -> SchemaBuilder<Query, Mutation, EmptySubscription> {
    Schema::build(Query, Mutation, EmptySubscription)
}

pub fn new(limits: Limits) -> Toy {
    Executor::new(builder(), limits)
}

#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub fn entries(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }
}

fn log(ctx: &Context<'_>, entry: &str) {
    ctx.data_unchecked::<Log>().0.lock().unwrap().push(entry.into());
}

struct Year(u16);

#[Scalar]
impl ScalarType for Year {
    fn parse(value: Value) -> InputValueResult<Self> {
        Ok(Self(async_graphql::from_value::<String>(value)?.parse()?))
    }

    fn is_valid(value: &Value) -> bool {
        Self::parse(value.clone()).is_ok()
    }

    fn to_value(&self) -> Value {
        self.0.to_string().into()
    }
}

/// Has no validator, so it is refused only while the request runs, and quotes what it was given.
struct Picky;

#[Scalar]
impl ScalarType for Picky {
    fn parse(value: Value) -> InputValueResult<Self> {
        match value {
            Value::String(text) => Err(format!("{text} will not do").into()),
            other => Err(async_graphql::InputValueError::expected_type(other)),
        }
    }

    fn to_value(&self) -> Value {
        Value::Null
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
enum Stage {
    Draft,
    Live,
}

#[derive(InputObject)]
struct ContentInput {
    name: String,
    year: Option<Year>,
}

#[derive(InputObject)]
struct PageInput {
    title: MaybeUndefined<String>,
    #[graphql(default_with = "Stage::Live")]
    stage: Stage,
    contents: Option<Vec<ContentInput>>,
    new_password: Option<Picky>,
    and: Option<Vec<PageInput>>,
}

#[derive(OneofObject)]
enum Lookup {
    Id(i32),
    Path(String),
}

pub struct Page(i32);

#[derive(SimpleObject)]
struct Section {
    id: i32,
    name: String,
}

#[derive(SimpleObject)]
struct Connection {
    nodes: Vec<Page>,
}

#[derive(Interface)]
#[graphql(field(name = "id", ty = "i32"))]
enum Node {
    Page(Page),
    Author(Author),
}

struct Author;

#[Object]
impl Author {
    async fn id(&self) -> i32 {
        9
    }

    async fn name(&self) -> &str {
        "writer"
    }
}

#[derive(Union)]
enum Hit {
    Page(Page),
    Section(Section),
    Author(Author),
}

#[Object]
impl Page {
    async fn id(&self) -> i32 {
        self.0
    }

    async fn title(&self, ctx: &Context<'_>) -> &str {
        log(ctx, "title");
        "Title"
    }

    async fn parent(&self) -> Option<Page> {
        Some(Page(self.0 + 1))
    }

    async fn children(&self) -> Vec<Page> {
        vec![Page(self.0 + 1)]
    }

    async fn pages(&self, first: Option<i32>) -> Connection {
        Connection { nodes: (0..first.unwrap_or(2)).map(Page).collect() }
    }

    async fn closed(&self) -> Result<i32> {
        Err(Error::forbidden("Closed.").into())
    }
}

pub struct Query;

#[Object]
impl Query {
    async fn page(&self) -> Option<Page> {
        Some(Page(0))
    }

    async fn nodes(&self) -> Vec<Node> {
        vec![Page(0).into(), Author.into()]
    }

    async fn hits(&self) -> Vec<Hit> {
        vec![Page(0).into(), Section { id: 1, name: "docs".into() }.into(), Author.into()]
    }

    async fn number(&self, #[graphql(default = 7)] n: i32) -> i32 {
        n
    }

    async fn echo(&self, id: Option<ID>, ratio: Option<f64>, tags: Option<Vec<String>>, json: Option<Json>) -> Json {
        json!([id.map(|id| id.0), ratio, tags, json])
    }

    async fn describe(&self, input: PageInput) -> String {
        format!("{:?} {:?} {:?}", input.title, input.stage, input.contents.map(|contents| contents.len()))
    }

    async fn find(&self, by: Lookup) -> String {
        match by {
            Lookup::Id(id) => id.to_string(),
            Lookup::Path(path) => path,
        }
    }

    async fn picky(&self, word: Option<Picky>, token: Option<Picky>) -> bool {
        word.or(token).is_some()
    }

    async fn slow(&self) -> bool {
        tokio::task::yield_now().await;
        true
    }

    async fn broken(&self, #[graphql(default)] foreign: bool) -> Result<i32> {
        Err(if foreign { std::io::Error::other("disk text").into() } else { Error::internal("database text").into() })
    }

    async fn panics(&self) -> i32 {
        "no number".parse().expect("private text")
    }
}

pub struct Mutation;

#[Object]
impl Mutation {
    async fn note(&self, ctx: &Context<'_>, text: String, #[graphql(default)] yields: u8) -> String {
        for _ in 0..yields {
            tokio::task::yield_now().await;
        }
        log(ctx, &text);
        text
    }

    async fn save(&self, ctx: &Context<'_>) -> Option<Page> {
        log(ctx, "save");
        Some(Page(0))
    }

    async fn clash(&self) -> Result<bool> {
        Err(Error::conflict("Taken.").into())
    }
}
