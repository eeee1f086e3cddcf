//! What can be told of a file without decoding it.

use std::io::{self, BufRead, Cursor, Read, Seek};

use image::{ImageDecoder, ImageError, ImageReader, metadata::Orientation};
use memchr::memmem;
use sha2::{Digest, Sha256};

use super::{
    ImageFormat, Size,
    kind::{Kind, SVG, svg_size},
    location,
};
use crate::{Code, Error, Result};

pub const CHUNK_BYTES: u64 = 256 << 10;

/// Of the bytes that are stored.
#[derive(Clone, Debug)]
pub struct Facts {
    pub digest: String,
    pub bytes: u64,
    pub kind: Kind,
    pub size: Option<Size>,
    pub resizable: bool,
    /// Whether the file told where it was made, and is stored without that.
    pub is_located: bool,
}

pub fn hexadecimal(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn cannot_read(error: io::Error) -> Error {
    Error::invalid("file", format!("cannot be read: {error}"))
}

pub fn unreadable(error: ImageError) -> Error {
    match error {
        ImageError::Limits(_) => Error::new(Code::LimitExceeded, "The image needs too much memory to be decoded."),
        error => Error::invalid("file", format!("is a damaged image: {error}")),
    }
}

/// Reads no more than the image's header.
pub fn decoder<'a>(image: impl BufRead + Seek + 'a, most_pixels: u64) -> Result<impl ImageDecoder + 'a> {
    let reader = ImageReader::new(image).with_guessed_format().map_err(cannot_read)?;
    let decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    match u64::from(width) * u64::from(height) {
        0 => Err(Error::invalid("file", "is a damaged image: it has no pixels")),
        pixels if pixels <= most_pixels => Ok(decoder),
        _ => {
            let message = format!("The image has {width} × {height} pixels: limits.image_pixels is {most_pixels}.");
            Err(Error::new(Code::LimitExceeded, message))
        }
    }
}

pub fn chunk(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut chunk = Vec::new();
    file.take(CHUNK_BYTES).read_to_end(&mut chunk).map(|_| chunk)
}

pub fn inspect(mut file: impl Read, most_pixels: u64) -> Result<Facts> {
    let mut bytes = chunk(&mut file).map_err(cannot_read)?;
    let kind = Kind::of(&bytes);
    let media_type = kind.media_type("");
    let (mut size, mut resizable, mut is_located) = (None, false, false);
    if media_type == SVG {
        size = svg_size(&bytes);
    } else if ImageFormat::of(media_type).is_some() || media_type == "image/gif" {
        file.read_to_end(&mut bytes).map_err(cannot_read)?;
        size = Some(shown_size(&bytes, most_pixels)?);
        resizable = is_still(&bytes, media_type);
        (bytes, is_located) = location::remove(bytes)?;
    }
    let (mut hasher, mut length) = (Sha256::new(), 0);
    while !bytes.is_empty() {
        hasher.update(&bytes);
        length += bytes.len() as u64;
        bytes = chunk(&mut file).map_err(cannot_read)?;
    }
    Ok(Facts { digest: hexadecimal(hasher), bytes: length, kind, size, resizable, is_located })
}

fn shown_size(image: &[u8], most_pixels: u64) -> Result<Size> {
    use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};

    let mut decoder = decoder(Cursor::new(image), most_pixels)?;
    let (width, height) = decoder.dimensions();
    Ok(match decoder.orientation() {
        Ok(Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) => Size { width: height, height: width },
        _ => Size { width, height },
    })
}

/// Resizing would leave only the first frame of an animation.
fn is_still(image: &[u8], media_type: &str) -> bool {
    match ImageFormat::of(media_type) {
        Some(ImageFormat::Jpeg) => true,
        Some(ImageFormat::Png) => memmem::find(&image[..memmem::find(image, b"IDAT").unwrap_or(0)], b"acTL").is_none(),
        Some(ImageFormat::Webp) => {
            image.get(12..16) != Some(b"VP8X") || image.get(20).is_none_or(|flags| flags & 2 == 0)
        }
        None => false,
    }
}
