//! A Deckle that is reached over HTTP. The token goes to the address that was given and to no other.

use std::{error::Error as _, fs, io::Write, path::Path, time::Duration};

use deckle_service::{Code, Error, FieldError, Result};
use reqwest::{
    Client, RequestBuilder, Response,
    header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue, LOCATION},
    redirect::Policy,
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};
use url::{Host, Url};

use super::{TOKEN_VARIABLE, printable};
use crate::cli::complain;

/// An apply is silent until it has ended, and may first wait for other writers.
const LONGEST_SILENCE: Duration = Duration::from_secs(30 * 60);

pub struct Remote {
    client: Client,
    /// Without a final slash.
    base: String,
    authorization: Option<HeaderValue>,
}

/// Where the token is.
#[derive(Clone, Copy)]
pub(super) enum Credentials<'a> {
    None,
    Variable,
    File(&'a Path),
}

impl Remote {
    pub(super) fn new(address: &str, credentials: Credentials) -> Result<Self> {
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url.username().is_empty()
                && url.password().is_none()
                && url.query().is_none()
                && url.fragment().is_none()
        };
        let url = Url::parse(address).ok().filter(is_plain);
        let url = url.ok_or_else(|| Error::internal("--server must be an address such as https://cms.example.org"))?;
        let is_loopback = match url.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            host => host == Some(Host::Domain("localhost")),
        };
        let authorization = authorization(credentials)?;
        if url.scheme() == "http" && !is_loopback && authorization.is_some() {
            complain("warning: --server starts with http://, so the token travels unencrypted");
        }
        deckle_service::media::install_tls();
        let client = Client::builder().redirect(Policy::none()).connect_timeout(Duration::from_secs(30));
        let client = if is_loopback { client.no_proxy() } else { client }.read_timeout(LONGEST_SILENCE).build();
        let base = url.as_str().trim_end_matches('/').trim_end_matches("/graphql").into();
        Ok(Self {
            client: client.map_err(|error| failure("cannot start an HTTP client", &error))?,
            base,
            authorization,
        })
    }

    async fn send(&self, mut request: RequestBuilder) -> Result<Response> {
        if let Some(authorization) = &self.authorization {
            request = request.header(AUTHORIZATION, authorization.clone());
        }
        let response = request.send().await;
        let response =
            response.map_err(|error| failure(&format!("no answer from {}", self.base), &error.without_url()))?;
        if response.status().is_redirection() {
            let place = response.headers().get(LOCATION).and_then(|place| place.to_str().ok()).unwrap_or("elsewhere");
            let advice = "Redirects are not followed; give --server the final address";
            return Err(Error::internal(format!("{} redirects to {}. {advice}", self.base, printable(place))));
        }
        Ok(response)
    }

    /// The whole answer, with or without errors. `upload` is a variable's name and its file.
    pub async fn answer(&self, request: &Value, upload: Option<(&str, &[u8])>) -> Result<Value> {
        let (content_type, body) = match upload {
            Some(upload) => multipart(request, upload)?,
            None => ("application/json".into(), request.to_string().into_bytes()),
        };
        let post = self.client.post(format!("{}/graphql", self.base)).header(CONTENT_TYPE, content_type).body(body);
        let response = self.send(post).await?;
        let status = response.status();
        let body = response.bytes().await.map_err(|error| failure("the answer broke off", &error))?;
        let is_graphql = |answer: &Value| answer["data"].is_object() || answer["errors"][0].is_object();
        let answer = serde_json::from_slice(&body).ok().filter(is_graphql);
        answer.ok_or_else(|| Error::internal(format!("{} gave status {status} and no answer of Deckle's", self.base)))
    }

    /// The value of the request's one field, and the diagnostics.
    pub async fn ask<T: DeserializeOwned>(
        &self,
        request: &Value,
        upload: Option<(&str, &[u8])>,
    ) -> Result<(T, Vec<String>)> {
        let answer = self.answer(request, upload).await?;
        if let Some(error) = answer["errors"].get(0) {
            return Err(refusal(error));
        }
        let value = answer["data"].as_object().and_then(|fields| T::deserialize(fields.values().next()?).ok());
        let value = value.ok_or_else(|| Error::internal(format!("{} gave no answer of Deckle's", self.base)))?;
        let diagnostics = answer["extensions"]["diagnostics"].as_array().into_iter().flatten();
        Ok((value, diagnostics.filter_map(|it| Some(it["message"].as_str()?.to_owned())).collect()))
    }

    /// From this server, although the asset's URL may name another host that serves its files.
    pub async fn download(&self, url: &str, mut file: fs::File) -> Result<()> {
        let path = url.split('?').next().unwrap_or_default();
        let (_, rest) =
            path.rsplit_once("/media/").ok_or_else(|| Error::internal("an asset has no URL of Deckle's"))?;
        let mut response = self.send(self.client.get(format!("{}/media/{rest}", self.base))).await?;
        if !response.status().is_success() {
            return Err(Error::internal(format!("/media/{} gave status {}", printable(rest), response.status())));
        }
        while let Some(bytes) = response.chunk().await.map_err(|error| failure("a download broke off", &error))? {
            file.write_all(&bytes).map_err(Error::internal)?;
        }
        Ok(())
    }
}

fn authorization(credentials: Credentials) -> Result<Option<HeaderValue>> {
    let token = match credentials {
        Credentials::None => return Ok(None),
        Credentials::File(file) => {
            let unreadable = |cause: String| Error::internal(format!("cannot read {}: {cause}", file.display()));
            let bytes = fs::read(file).map_err(|error| unreadable(error.to_string()))?;
            deckle_transfer::text::decode(&bytes, None).map_err(|error| unreadable(error.message))?.text
        }
        Credentials::Variable => std::env::var(TOKEN_VARIABLE).unwrap_or_default(),
    };
    if token.trim().is_empty() {
        return Err(Error::internal(format!("--server needs an API token, in {TOKEN_VARIABLE} or in --token-file")));
    }
    let value = HeaderValue::from_str(&format!("Bearer {}", token.trim()));
    let mut value = value.map_err(|_| Error::internal("the token must be one line of text"))?;
    value.set_sensitive(true);
    Ok(Some(value))
}

fn multipart(request: &Value, (variable, file): (&str, &[u8])) -> Result<(String, Vec<u8>)> {
    let boundary = format!("deckle-{:016x}", getrandom::u64().map_err(Error::internal)?);
    let (operations, map) = (request.to_string(), json!({"0": [format!("variables.{variable}")]}).to_string());
    let mut body = Vec::new();
    for (name, bytes) in [("operations", operations.as_bytes()), ("map", map.as_bytes()), ("0", file)] {
        body.extend(format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n").bytes());
        body.extend_from_slice(bytes);
        body.extend(b"\r\n");
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    Ok((format!("multipart/form-data; boundary={boundary}"), body))
}

fn refusal(error: &Value) -> Error {
    let (text, details) = (|value: &Value| value.as_str().unwrap_or_default().to_owned(), &error["extensions"]);
    let code = Code::deserialize(&details["code"]).unwrap_or(Code::Internal);
    let mut refusal = Error::new(code, printable(&text(&error["message"])));
    let fields = details["fields"].as_array().into_iter().flatten();
    refusal.fields = fields.map(|it| FieldError { field: text(&it["field"]), message: text(&it["message"]) }).collect();
    refusal
}

/// The library's own message says little, and its last cause most.
fn failure(what: &str, error: &reqwest::Error) -> Error {
    let cause = std::iter::successors(error.source(), |cause| (*cause).source()).last();
    Error::internal(format!("{what}: {}", cause.map_or_else(|| error.to_string(), ToString::to_string)))
}
