//! A webhook's receiver on a free loopback port.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    sync::{Arc, Mutex, mpsc},
};

use serde_json::Value;

use crate::stream::PATIENCE;

#[derive(Debug)]
pub struct Received {
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Received {
    fn read(connection: &TcpStream) -> Self {
        let mut reader = BufReader::new(connection);
        let lines = reader.by_ref().lines().skip(1).map(Result::unwrap).take_while(|line| !line.is_empty());
        let headers: HashMap<_, _> = lines
            .filter_map(|line| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned())))
            .collect();
        let mut body = String::new();
        reader.take(headers["content-length"].parse().unwrap()).read_to_string(&mut body).unwrap();
        Self { headers, body }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    /// Each change as its action and its path.
    pub fn changes(&self) -> Vec<String> {
        let text = |value: &Value| value.as_str().unwrap_or("-").to_owned();
        let json = self.json();
        let changes = json["data"]["changes"].as_array().unwrap();
        changes.iter().map(|change| format!("{} {}", text(&change["action"]), text(&change["path"]))).collect()
    }
}

pub struct Receiver {
    pub address: SocketAddr,
    status: Arc<Mutex<Option<String>>>,
    received: mpsc::Receiver<(Received, Option<TcpStream>)>,
}

impl Receiver {
    /// `status` is what follows `HTTP/1.1 `, with any headers.
    pub fn answering(status: &str) -> Self {
        let receiver = Self::silent();
        receiver.answer_with(status);
        receiver
    }

    /// It leaves each request waiting, for `hold`.
    pub fn silent() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (status, (sender, received)) = (Arc::new(Mutex::new(None::<String>)), mpsc::channel());
        let receiver = Self { address: listener.local_addr().unwrap(), status: status.clone(), received };
        std::thread::spawn(move || {
            for connection in listener.incoming().map(Result::unwrap) {
                let (request, status) = (Received::read(&connection), status.lock().unwrap().clone());
                // Noted before it is answered, so that a sender who has the answer finds it noted.
                let _ = sender.send((request, status.is_none().then(|| connection.try_clone().unwrap())));
                if let Some(status) = status {
                    answer(connection, &status);
                }
            }
        });
        receiver
    }

    pub fn answer_with(&self, status: &str) {
        *self.status.lock().unwrap() = Some(status.into());
    }

    pub fn url(&self) -> String {
        format!("http://{}/hook", self.address)
    }

    /// The requests since the last call.
    pub fn take(&self) -> Vec<Received> {
        self.received.try_iter().map(|(request, _)| request).collect()
    }

    /// Waits for a request. To a silent receiver, it stays open until the function is called with a status.
    pub fn hold(&self) -> (Received, impl FnOnce(&str) + use<>) {
        let (request, connection) = self.received.recv_timeout(PATIENCE).unwrap();
        (request, move |status: &str| answer(connection.unwrap(), status))
    }
}

fn answer(mut connection: TcpStream, status: &str) {
    let _ = write!(connection, "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: 4\r\n\r\nsaid");
}
