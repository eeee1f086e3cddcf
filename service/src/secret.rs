//! Keeps secrets in the database so that it alone does not give them away. The keys come from the signing key.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use chacha20poly1305::{XChaCha20Poly1305, XNonce, aead::Aead};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::{Error, Options, Result};

const NONCE_BYTES: usize = 24;

/// The key that signs, and then those that are only accepted.
pub(crate) fn keys(options: &Options) -> impl Iterator<Item = &str> {
    std::iter::once(&options.signing_key).chain(&options.previous_signing_keys).map(String::as_str)
}

/// What it is given must hold a space. No JWT, which the same key signs, does.
pub(crate) fn signer(key: &str) -> Result<Hmac<Sha256>> {
    Hmac::new_from_slice(key.as_bytes()).map_err(Error::internal)
}

/// Each purpose has a key of its own, so what was sealed for one cannot be passed off as another's.
fn cipher(key: &str, purpose: &str) -> Result<XChaCha20Poly1305> {
    let mut derivation = signer(key)?;
    derivation.update(format!("deckle:seal {purpose}").as_bytes());
    XChaCha20Poly1305::new_from_slice(&derivation.finalize().into_bytes()).map_err(Error::internal)
}

pub(crate) fn seal(options: &Options, purpose: &str, plain: &[u8]) -> Result<String> {
    let mut nonce = [0; NONCE_BYTES];
    getrandom::fill(&mut nonce).map_err(Error::internal)?;
    let sealed =
        cipher(&options.signing_key, purpose)?.encrypt(&XNonce::from(nonce), plain).map_err(Error::internal)?;
    Ok(URL_SAFE_NO_PAD.encode([nonce.as_slice(), &sealed].concat()))
}

/// Fails if the text was altered, or sealed for another purpose or under a key that is not listed.
pub(crate) fn unseal(options: &Options, purpose: &str, sealed: &str) -> Result<Vec<u8>> {
    let plain = keys(options).find_map(|key| open(key, purpose, sealed));
    plain.ok_or_else(|| Error::internal("a stored secret cannot be read; the signing key may have changed"))
}

/// Seals with the signing key what a previous key has sealed. Any other text stays as it is.
pub(crate) fn reseal(options: &Options, purpose: &str, sealed: &str) -> Result<String> {
    match options.previous_signing_keys.iter().find_map(|key| open(key, purpose, sealed)) {
        // The signing key may be listed among the previous ones too.
        Some(plain) if open(&options.signing_key, purpose, sealed).is_none() => seal(options, purpose, &plain),
        _ => Ok(sealed.to_owned()),
    }
}

fn open(key: &str, purpose: &str, sealed: &str) -> Option<Vec<u8>> {
    let bytes = URL_SAFE_NO_PAD.decode(sealed).ok()?;
    let (nonce, sealed) = bytes.split_first_chunk::<NONCE_BYTES>()?;
    cipher(key, purpose).ok()?.decrypt(&XNonce::from(*nonce), sealed).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_key_and_purpose_open_a_secret() {
        let options = |key: &str| Options::new(String::new(), key.into());
        let sealed = seal(&options("one"), "a", b"secret").unwrap();
        assert_eq!(unseal(&options("one"), "a", &sealed).unwrap(), b"secret");
        assert_ne!(seal(&options("one"), "a", b"secret").unwrap(), sealed);
        assert!(unseal(&options("two"), "a", &sealed).is_err());
        assert!(unseal(&options("one"), "b", &sealed).is_err());
        assert!(unseal(&options("one"), "a", &sealed[4..]).is_err());
        assert!(unseal(&options("one"), "a", "").is_err());
    }

    #[test]
    fn resealing_frees_a_secret_from_a_previous_key_and_changes_no_other() {
        let options = |key: &str, previous: &[&str]| Options {
            previous_signing_keys: previous.iter().map(ToString::to_string).collect(),
            ..Options::new(String::new(), key.into())
        };
        let (old, both, new) = (options("old", &[]), options("new", &["new", "old"]), options("new", &[]));
        let sealed = seal(&old, "a", b"secret").unwrap();
        assert_eq!(unseal(&both, "a", &sealed).unwrap(), b"secret");
        assert!(unseal(&new, "a", &sealed).is_err());

        let resealed = reseal(&both, "a", &sealed).unwrap();
        assert_eq!(unseal(&new, "a", &resealed).unwrap(), b"secret");
        assert!(unseal(&old, "a", &resealed).is_err());
        assert_eq!(reseal(&both, "a", &resealed).unwrap(), resealed);
        assert_eq!(reseal(&options("new", &["other"]), "a", &sealed).unwrap(), sealed);
    }
}
