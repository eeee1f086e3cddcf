//! Lets a mutation that is sent again act once. Its answer is stored in its own transaction, under the write lock, so
//! there is never a change without its answer, and a repeat that comes at the same moment waits and then finds it.

use std::{collections::BTreeMap, time::Duration};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use deckle_entities::kept_answer::{Column, Entity, Model};
use hmac::Mac;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{Client, Cms, Code, Context, Error, Result, secret, store, text::digest};

const HEADER: &str = "idempotency-key";
const LIFETIME: Duration = Duration::from_secs(24 * 3600);
const LONGEST_KEY: usize = 255;
/// Once sealed, this is under the 16 MiB that MariaDB accepts in one statement.
const LARGEST_ANSWER: usize = 8 << 20;

/// A request's key, with what the request asks for.
pub struct Key {
    text: String,
    request: String,
    /// The same under each previous signing key.
    previous: Vec<String>,
}

/// Notes which request of a batch comes next, since they all share one header.
pub fn place_in_batch(client: &mut Client, place: usize) {
    client.place_in_batch = place;
}

impl Key {
    /// The key that the client has sent, if any. `body` must give equal text for equal requests.
    pub fn of(cms: &Cms, client: &Client, body: impl FnOnce() -> String) -> Result<Option<Self>> {
        let Some(text) = client.header(HEADER).map(str::trim) else { return Ok(None) };
        if text.is_empty() || text.len() > LONGEST_KEY {
            let message = format!("Idempotency-Key must have 1 to {LONGEST_KEY} bytes.");
            return Err(Error::new(Code::BadRequest, message));
        }
        let files = client
            .uploads
            .iter()
            .map(|(part, upload)| (part, upload.as_ref().ok().map(|upload| (upload.name(), &upload.facts().digest))));
        let files = serde_json::to_string(&files.collect::<BTreeMap<_, _>>()).map_err(Error::internal)?;
        let (options, asked) = (&cms.0.options, format!("deckle:request {files} {}", body()));
        let sign = |key: &str| -> Result<String> {
            Ok(URL_SAFE_NO_PAD.encode(secret::signer(key)?.chain_update(asked.as_bytes()).finalize().into_bytes()))
        };
        let previous = secret::keys(options).skip(1).map(sign).collect::<Result<_>>()?;
        Ok(Some(Self { text: text.into(), request: sign(&options.signing_key)?, previous }))
    }

    /// Strangers cannot be told apart, so theirs counts for one address and one body. A CONFLICT would otherwise tell
    /// whoever guesses a login's key that a password is wrong, without counting it.
    fn name(&self, ctx: &Context, request: &str) -> String {
        let client = ctx.client();
        let caller = match ctx.caller().user_id() {
            Some(id) => id.to_string(),
            None => format!("{}/{request}", client.address.map(|it| it.to_string()).unwrap_or_default()),
        };
        digest(&format!("{caller} {} {}", client.place_in_batch, self.text))
    }

    /// The answer that this request has had before.
    pub async fn answer(&self, ctx: &Context) -> Result<Option<Vec<u8>>> {
        let mut names = vec![self.name(ctx, &self.request)];
        names.extend(self.previous.iter().map(|request| self.name(ctx, request)));
        let named = Entity::find().filter(Column::Name.is_in(names));
        let Some(kept) = named.filter(Column::ExpiresAt.gt(ctx.now)).one(&ctx.db).await? else { return Ok(None) };
        let Ok(answer) = secret::unseal(ctx.options(), &purpose(&kept.name), &kept.answer) else {
            return Err(Error::conflict("This Idempotency-Key has been used under a signing key that is gone."));
        };
        if kept.request != self.request && !self.previous.contains(&kept.request) {
            return Err(Error::conflict("This Idempotency-Key has been used for another request."));
        }
        Ok(Some(answer))
    }

    pub async fn keep(&self, ctx: &Context, answer: &[u8]) -> Result<()> {
        if answer.len() > LARGEST_ANSWER {
            let message = format!("With an Idempotency-Key, an answer may have {} MiB.", LARGEST_ANSWER >> 20);
            return Err(Error::new(Code::LimitExceeded, message));
        }
        Entity::delete_many().filter(Column::ExpiresAt.lte(ctx.now)).exec(&ctx.db).await?;
        let name = self.name(ctx, &self.request);
        let answer = secret::seal(ctx.options(), &purpose(&name), answer)?;
        let row = Model { name, request: self.request.clone(), answer, expires_at: ctx.after(LIFETIME) };
        store::insert_all(&ctx.db, vec![row]).await
    }
}

fn purpose(name: &str) -> String {
    format!("answer {name}")
}
