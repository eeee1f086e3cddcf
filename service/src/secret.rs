//! Keeps secrets in the database so that it alone does not give them away. The keys come from the signing key.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use chacha20poly1305::{XChaCha20Poly1305, XNonce, aead::Aead};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::{Error, Options, Result};

const NONCE_BYTES: usize = 24;

/// Each purpose has a key of its own, so what was sealed for one cannot be passed off as another's.
fn cipher(options: &Options, purpose: &str) -> Result<XChaCha20Poly1305> {
    let mut derivation = Hmac::<Sha256>::new_from_slice(options.signing_key.as_bytes()).map_err(Error::internal)?;
    // No JWT, which the same key signs, holds a space.
    derivation.update(format!("deckle:seal {purpose}").as_bytes());
    XChaCha20Poly1305::new_from_slice(&derivation.finalize().into_bytes()).map_err(Error::internal)
}

pub(crate) fn seal(options: &Options, purpose: &str, plain: &[u8]) -> Result<String> {
    let mut nonce = [0; NONCE_BYTES];
    getrandom::fill(&mut nonce).map_err(Error::internal)?;
    let sealed = cipher(options, purpose)?.encrypt(&XNonce::from(nonce), plain).map_err(Error::internal)?;
    Ok(URL_SAFE_NO_PAD.encode([nonce.as_slice(), &sealed].concat()))
}

/// Fails if the text was altered, or sealed for another purpose or under another signing key.
pub(crate) fn unseal(options: &Options, purpose: &str, sealed: &str) -> Result<Vec<u8>> {
    let unreadable = || Error::internal("a stored secret cannot be read; the signing key may have changed");
    let bytes = URL_SAFE_NO_PAD.decode(sealed).map_err(|_| unreadable())?;
    let (nonce, sealed) = bytes.split_first_chunk::<NONCE_BYTES>().ok_or_else(unreadable)?;
    cipher(options, purpose)?.decrypt(&XNonce::from(*nonce), sealed).map_err(|_| unreadable())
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
}
