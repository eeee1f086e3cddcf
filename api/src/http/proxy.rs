//! The caller's address behind proxies.

use std::net::{IpAddr, SocketAddr};

use actix_web::HttpRequest;
use ipnet::IpNet;

/// The nearest address that is not a trusted proxy's. Whatever lies beyond that one, the caller wrote themselves.
pub(super) fn caller_address(http: &HttpRequest, trusted: &[String]) -> Option<IpAddr> {
    let mut address = http.peer_addr()?.ip().to_canonical();
    let headers = http.headers().get_all("x-forwarded-for").map(|value| value.to_str().unwrap_or_default());
    let hops: Vec<_> = headers.filter(|_| !trusted.is_empty()).flat_map(|value| value.split(',')).collect();
    for hop in hops.into_iter().rev().map(str::trim) {
        if !trusted.iter().filter_map(|text| network(text)).any(|network| network.contains(&address)) {
            break;
        }
        // A proxy that names nobody must not lend the caller its own address.
        address = hop.parse().or_else(|_| hop.parse().map(|it: SocketAddr| it.ip())).ok()?;
        address = address.to_canonical();
    }
    Some(address)
}

/// An address, or a network such as `10.0.0.0/8`.
pub fn network(text: &str) -> Option<IpNet> {
    text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)).ok()
}
