//! Uploads, by the GraphQL multipart request convention: `operations`, then `map`, then the files.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
    time::Duration,
};

use actix_multipart::{Field, Multipart, MultipartError};
use actix_web::{
    error::PayloadError,
    http::{
        StatusCode,
        header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap},
    },
    web::{Bytes, Payload},
};
use deckle_service::{
    Client, Code, Trouble,
    media::{self, Source, Upload},
};
use futures_util::{Stream, StreamExt};
use serde_json::Value;
use tokio::{io::AsyncWriteExt, time::timeout};

use super::{
    body::{LONGEST_PAUSE, stalled, too_large},
    graphql::Endpoint,
    negotiate,
    parameters::{self, Requests},
    reply::Refusal,
};

/// Each holds a file descriptor until the request ends.
const MOST_FILES: usize = 100;
const LONGEST_DISCARDING: Duration = Duration::from_millis(500);
const PREFLIGHT_HEADERS: [&str; 3] =
    ["graphql-require-preflight", "apollo-require-preflight", "x-apollo-operation-name"];

pub(super) fn is_multipart(headers: &HeaderMap) -> bool {
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    content_type.is_some_and(|content_type| negotiate::is(content_type, "multipart/form-data"))
}

/// Gives the requests, and attaches their files to the client.
pub(super) async fn read(
    endpoint: &Endpoint,
    headers: &HeaderMap,
    mut payload: Payload,
    client: &mut Arc<Client>,
) -> Result<Requests, Refusal> {
    if let Err(refusal) = admit(endpoint, client).await {
        // If the connection closed on a client that is still sending, it would see a broken pipe and not the reason.
        let _ = timeout(LONGEST_DISCARDING, async { while let Some(Ok(_)) = payload.next().await {} }).await;
        return Err(refusal);
    }
    let (limits, request_id) = (&endpoint.limits, client.request_id.clone());
    let failed = |error| Refusal::of(error, &request_id);
    let most = limits.upload_bytes.saturating_add(limits.body_bytes as u64);
    let declared = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if declared.is_some_and(|length| length > most) {
        return Err(too_much(limits.upload_bytes));
    }
    // The parts are counted one by one below. This bounds what lies between them.
    let mut received = 0;
    let counted = payload.map(move |chunk| {
        received += chunk.as_ref().map_or(0, |bytes| bytes.len() as u64);
        if received > most { Err(PayloadError::Overflow) } else { chunk }
    });
    let mut parts = Multipart::new(headers, counted);

    let operations = text(&mut parts, "operations", limits.body_bytes).await?;
    let mut requests = parameters::from_body(&operations, limits)?;
    let map = text(&mut parts, "map", limits.body_bytes).await?;
    let map: BTreeMap<String, Vec<String>> = serde_json::from_slice(&map)
        .map_err(|error| Refusal::malformed(format!("`map` must be a JSON object of lists of paths: {error}.")))?;
    if map.len() > MOST_FILES {
        let message = format!("A request may have at most {MOST_FILES} files.");
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message));
    }
    for (key, path) in map.iter().flat_map(|(key, paths)| paths.iter().map(move |path| (key, path))) {
        let stray = || Refusal::malformed(format!("`map` names {path:?}, which is no null in the variables."));
        *variable(&mut requests, path).filter(|value| value.is_null()).ok_or_else(stray)? = key.as_str().into();
    }

    let (mut uploads, mut room) = (HashMap::new(), limits.upload_bytes);
    while let Some(mut part) = next(&mut parts).await? {
        let key = part.name().unwrap_or_default().to_owned();
        if !map.contains_key(&key) || uploads.contains_key(&key) {
            return Err(Refusal::malformed(format!("The part {key:?} is not in `map`, or is sent twice.")));
        }
        let name = part.content_disposition().and_then(|it| it.get_filename()).map(str::to_owned);
        let no_room = |error| failed(Trouble::with_files(format!("cannot write a temporary file: {error}")));
        let mut file = tokio::fs::File::from_std(tempfile::tempfile().map_err(no_room)?);
        while let Some(bytes) = next(&mut part).await? {
            room = room.checked_sub(bytes.len() as u64).ok_or_else(|| too_much(limits.upload_bytes))?;
            file.write_all(&bytes).await.map_err(no_room)?;
        }
        file.flush().await.map_err(no_room)?;
        let source = Source::Temporary(file.into_std().await);
        uploads.insert(key, Upload::read(&endpoint.cms, source, name.as_deref()).await);
    }
    if let Some(key) = map.keys().find(|key| !uploads.contains_key(*key)) {
        return Err(Refusal::malformed(format!("`map` names the part {key:?}, which was not sent.")));
    }
    media::attach(Arc::make_mut(client), uploads);
    Ok(requests)
}

async fn admit(endpoint: &Endpoint, client: &Arc<Client>) -> Result<(), Refusal> {
    require_preflight(client)?;
    let _place = endpoint.engine.place_to_read().map_err(|mut errors| Refusal::for_error(errors.remove(0)))?;
    media::admit_uploads(&endpoint.cms, client.clone()).await.map_err(|error| Refusal::of(error, &client.request_id))
}

/// Any site's form can post this type, with the cookies that an `identify` handler may go by. It can set no header.
fn require_preflight(client: &Client) -> Result<(), Refusal> {
    let scheme = client.header("authorization").and_then(|value| value.trim().split(' ').next());
    if scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case("bearer"))
        || PREFLIGHT_HEADERS.iter().any(|name| client.header(name).is_some())
    {
        return Ok(());
    }
    let message = "A multipart request needs a Bearer token, or the header `GraphQL-Require-Preflight: 1`.";
    Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, Code::BadRequest, message))
}

async fn next<T>(stream: &mut (impl Stream<Item = Result<T, MultipartError>> + Unpin)) -> Result<Option<T>, Refusal> {
    let item = timeout(LONGEST_PAUSE, stream.next()).await.map_err(|_| stalled())?;
    item.transpose().map_err(|error| Refusal::malformed(format!("The multipart body cannot be read: {error}")))
}

async fn text(parts: &mut Multipart, name: &str, limit: usize) -> Result<Vec<u8>, Refusal> {
    let part: Option<Field> = next(parts).await?.filter(|part| part.name() == Some(name));
    let mut part = part.ok_or_else(|| Refusal::malformed("The parts must be `operations`, `map`, then the files."))?;
    let mut text = Vec::new();
    while let Some(bytes) = next::<Bytes>(&mut part).await? {
        if text.len() + bytes.len() > limit {
            return Err(too_large(limit));
        }
        text.extend_from_slice(&bytes);
    }
    Ok(text)
}

/// The value at a path such as `variables.files.0`, which in a batch starts with the request's index.
fn variable<'a>(requests: &'a mut Requests, path: &str) -> Option<&'a mut Value> {
    let mut steps = path.split('.');
    let request = match requests {
        Requests::One(request) => request,
        Requests::Batch(requests) => requests.get_mut(steps.next()?.parse::<usize>().ok()?)?,
    };
    steps.next().filter(|step| *step == "variables")?;
    let top = request.variables.entry(steps.next()?).or_insert(Value::Null);
    steps.try_fold(top, |value, step| match value {
        Value::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        value => value.get_mut(step),
    })
}

fn too_much(limit: u64) -> Refusal {
    let message = format!("The files are larger than {limit} bytes (limits.upload_bytes).");
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message)
}
