//! A subscription, followed as server-sent events.

use std::{
    io::{BufRead, BufReader},
    time::Duration,
};

use deckle::Server;
use serde_json::{Value, json};

use crate::{Answer, Caller};

/// Only a test that fails waits so long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

pub struct Stream {
    reader: BufReader<ureq::BodyReader<'static>>,
    /// What a browser would send as `Last-Event-ID`.
    pub last_id: String,
}

impl Caller<'_> {
    /// Subscribes to one field, given with its selection. The subscription has begun when this returns.
    pub fn follow(&self, server: &Server, field: &str) -> Stream {
        Stream::open(&server.address().to_string(), &self.headers, field)
    }
}

impl Stream {
    /// The same as `Caller::follow`, for a server in another process.
    pub fn open(address: &str, headers: &[(String, String)], field: &str) -> Self {
        let agent: ureq::Agent =
            ureq::Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE)).build().into();
        let request = agent.post(format!("http://{address}/graphql"));
        let request = request.header("accept", "text/event-stream").content_type("application/json");
        let request = headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = request.send(json!({"query": format!("subscription {{ it: {field} }}")}).to_string()).unwrap();
        Self { reader: BufReader::new(response.into_body().into_reader()), last_id: String::new() }
    }

    /// The next answer, or None once the stream has ended.
    pub fn answer(&mut self) -> Option<Answer> {
        for line in (&mut self.reader).lines() {
            match line.unwrap().split_once(": ") {
                Some(("id", id)) => self.last_id = id.into(),
                Some(("data", data)) => return Some(Answer(serde_json::from_str(data).unwrap())),
                _ => {}
            }
        }
        None
    }

    #[track_caller]
    pub fn event(&mut self) -> Value {
        self.answer().expect("the stream has ended").data()["it"].take()
    }

    /// The code of the error that ends the stream.
    #[track_caller]
    pub fn failure(mut self) -> String {
        let code = self.answer().expect("the stream has ended").code();
        assert_eq!(self.answer(), None);
        code
    }

    /// The events before the first at `path`, each as its texts on one line. That shows what was left out, with no wait.
    #[track_caller]
    pub fn until(&mut self, path: &str) -> Vec<String> {
        let events = std::iter::repeat_with(|| self.event()).take_while(|event| event["path"] != path);
        events
            .map(|event| event.as_object().unwrap().values().filter_map(Value::as_str).collect::<Vec<_>>().join(" "))
            .collect()
    }
}
