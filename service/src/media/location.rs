//! Takes the place where a photograph was made out of its file, and leaves its pixels as they are.

use image::metadata::Orientation;
use img_parts::{
    Bytes, DynImage, ImageEXIF,
    jpeg::{Jpeg, markers},
};
use memchr::memmem;

use crate::{Error, Result};

const GPS_TAG: u32 = 0x8825;

/// The image without its location, and whether it had one. One that had none is not touched.
pub fn remove(image: Vec<u8>) -> Result<(Vec<u8>, bool)> {
    let image = Bytes::from(image);
    let parts = DynImage::from_bytes(image.clone());
    let parts = parts.map_err(|error| Error::invalid("file", format!("is a damaged image: {error}")))?;
    let Some(mut parts) = parts else { return Ok((image.into(), false)) };
    let exif = parts.exif();
    let located = exif.as_deref().filter(|exif| has_gps(exif).unwrap_or(false));
    if !remove_descriptions(&mut parts) && located.is_none() {
        drop((parts, exif));
        return Ok((image.into(), false));
    }
    // All of it goes, since makers repeat the place in notes of their own.
    parts.set_exif(exif.as_deref().and_then(Orientation::from_exif_chunk).map(orientation_alone));
    let cleaned = match parts {
        DynImage::Jpeg(jpeg) => first_picture(jpeg),
        other => other.encoder().bytes().into(),
    };
    Ok((cleaned, true))
}

fn has_gps(exif: &[u8]) -> Option<bool> {
    let number = |at: usize, length: usize| {
        let (bytes, push) = (exif.get(at..)?.get(..length)?.iter(), |sum: u32, byte: &u8| sum << 8 | u32::from(*byte));
        Some(if exif.starts_with(b"MM") { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    };
    let directory = number(4, 4)? as usize;
    Some((0..number(directory, 2)? as usize).any(|entry| number(directory + 2 + 12 * entry, 2) == Some(GPS_TAG)))
}

fn orientation_alone(orientation: Orientation) -> Bytes {
    let header_and_entry = b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
    [header_and_entry.as_slice(), &[orientation.to_exif()], &[0; 6]].concat().into()
}

/// Removes XMP that has coordinates, and what may have them but is compressed. Tells whether there was any.
fn remove_descriptions(parts: &mut DynImage) -> bool {
    fn remove<T>(items: &mut Vec<T>, is_located: impl Fn(&T) -> bool) -> bool {
        items.extract_if(.., |item| is_located(item)).count() > 0
    }
    let names_a_place =
        |text: &[u8]| ["GPSLatitude", "GpsLatitude"].iter().any(|word| memmem::find(text, word.as_bytes()).is_some());
    match parts {
        DynImage::Jpeg(jpeg) => remove(jpeg.segments_mut(), |segment| {
            segment.marker() == markers::APP1 && names_a_place(segment.contents())
        }),
        DynImage::Png(png) => remove(png.chunks_mut(), |chunk| {
            let (kind, text) = (chunk.kind(), chunk.contents());
            let is_packed = text.starts_with(b"Raw profile type")
                || text
                    .strip_prefix(b"XML:com.adobe.xmp\0")
                    .is_some_and(|rest| &kind == b"zTXt" || rest.starts_with(&[1]));
            matches!(&kind, b"tEXt" | b"zTXt" | b"iTXt") && (is_packed || names_a_place(text))
        }),
        DynImage::WebP(webp) => remove(webp.chunks_mut(), |chunk| {
            &chunk.id() == b"XMP " && chunk.content().data().is_some_and(|text| names_a_place(text))
        }),
    }
}

/// Telephones append further pictures and a film, each with the place again.
fn first_picture(mut jpeg: Jpeg) -> Vec<u8> {
    jpeg.segments_mut()
        .retain(|segment| segment.marker() != markers::APP2 || !segment.contents().starts_with(b"MPF\0"));
    let scan = jpeg.segments().last().map_or(0, |last| last.len_with_entropy() - last.len());
    let mut bytes: Vec<u8> = jpeg.encoder().bytes().into();
    let start = bytes.len().saturating_sub(scan);
    if let Some(end) = memmem::find(&bytes[start..], &[0xFF, markers::EOI]) {
        bytes.truncate(start + end + 2);
    }
    bytes
}
