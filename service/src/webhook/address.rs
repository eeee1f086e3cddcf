//! Which addresses a webhook may reach. The server stands inside a network that its admins' URLs must not open up.

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::LazyLock,
};

use ipnet::IpNet;
use url::{Host, Url};

const LONGEST_URL: usize = 2000;

/// What is not routed on the public internet, or can stand for what is not.
const SPECIAL: &str = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 168.63.129.16/32 169.254.0.0/16 172.16.0.0/12
    192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3
    ::/3 2001::/23 2001:db8::/32 2002::/16 3fff::/20 4000::/2 8000::/1";

/// The IPv4 address that an IPv6 one stands for, directly or through NAT64.
fn plain(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V6(long) if long.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            Ipv4Addr::from_bits(long.to_bits() as u32).into()
        }
        _ => address.to_canonical(),
    }
}

pub(super) fn is_allowed(address: IpAddr, allowed: &[IpNet]) -> bool {
    static NETWORKS: LazyLock<Vec<IpNet>> =
        LazyLock::new(|| SPECIAL.split_whitespace().map(|text| text.parse().expect("a network")).collect());
    let address = plain(address);
    allowed.iter().any(|network| network.contains(&address)) || !NETWORKS.iter().any(|it| it.contains(&address))
}

pub(super) fn refusal(address: IpAddr) -> String {
    format!("leads to {address}, which is not a public address and not in webhooks.allowed_networks")
}

/// A host's name is judged later, each time that it is resolved.
pub(super) fn parse(text: &str, allowed: &[IpNet]) -> Result<Url, String> {
    if text.len() > LONGEST_URL {
        return Err(format!("must be at most {LONGEST_URL} bytes long"));
    }
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or("must be an http:// or https:// address")?;
    let address: IpAddr = match url.host() {
        Some(Host::Ipv4(address)) => address.into(),
        Some(Host::Ipv6(address)) => address.into(),
        _ => return Ok(url),
    };
    if is_allowed(address, allowed) { Ok(url) } else { Err(refusal(address)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allowed_of<'a>(addresses: &'a str, networks: &[&str]) -> Vec<&'a str> {
        let networks: Vec<_> = networks.iter().map(|text| text.parse().unwrap()).collect();
        addresses.split_whitespace().filter(|text| is_allowed(text.parse().unwrap(), &networks)).collect()
    }

    #[test]
    fn only_public_addresses_are_allowed() {
        let closed = "0.0.0.0 10.1.2.3 100.64.0.1 100.127.255.255 127.0.0.1 127.9.9.9 169.254.169.254 172.16.0.1
            172.31.255.255 192.0.0.170 192.168.1.1 198.19.0.1 224.0.0.1 240.0.0.1 255.255.255.255 168.63.129.16
            :: ::1 ::10.0.0.1 ::ffff:127.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2001::1 2001:db8::1 2002:7f00:1::
            fc00::1 fd00:ec2::254 fe80::1 fec0::1 ff02::1";
        assert_eq!(allowed_of(closed, &[]), [""; 0]);
        let open = "1.1.1.1 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255
            ::ffff:1.1.1.1 64:ff9b::1.1.1.1 2001:200::1 2a00::1";
        assert_eq!(allowed_of(open, &[]), open.split_whitespace().collect::<Vec<_>>());
    }

    #[test]
    fn the_setting_opens_its_networks_and_no_others() {
        let addresses = "10.1.0.1 ::ffff:10.1.0.1 10.2.0.1 127.0.0.1 ::1";
        assert_eq!(allowed_of(addresses, &["10.1.0.0/16", "::1/128"]), ["10.1.0.1", "::ffff:10.1.0.1", "::1"]);
    }

    #[test]
    fn an_address_is_judged_however_the_url_spells_it() {
        for host in
            ["127.1", "2130706433", "0x7f.0.0.1", "0177.0.0.1", "①②⑦.0.0.1", "[::ffff:7f00:1]", "a.example@127.0.0.1"]
        {
            assert!(parse(&format!("http://{host}/"), &[]).unwrap_err().contains("not a public address"), "{host}");
        }
        for url in ["ftp://a.example/", "file:///a", "a.example/hook", "", "http://"] {
            assert!(parse(url, &[]).unwrap_err().contains("http://"), "{url}");
        }
        assert!(parse("https://a.example:8443/hook?key=1", &[]).is_ok());
    }
}
