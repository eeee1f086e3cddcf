use std::net::IpAddr;

/// What the transport knows about whoever sent a request.
#[derive(Clone, Default)]
pub struct Client {
    pub request_id: String,
    pub address: Option<IpAddr>,
    /// The request's headers, with names in lower case.
    pub headers: Vec<(String, String)>,
}

impl Client {
    /// The first header called `name`, which must be in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}
