//! Decodes, turns, crops, scales and encodes an image. Of its metadata, only the colour profile is carried over.

use std::io::Cursor;

use fast_image_resize::{PixelType, ResizeOptions, Resizer, images::Image};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder,
    codecs::{jpeg::JpegEncoder, png::PngEncoder},
    metadata::Orientation,
};
use img_parts::{DynImage, ImageICC};

use super::{
    Cut, ImageFormat,
    inspect::{decoder, unreadable},
};
use crate::{Error, Result};

const QUALITY: u8 = 82;

pub fn resize(original: &[u8], cut: Cut, most_pixels: u64) -> Result<Vec<u8>> {
    let mut decoder = decoder(Cursor::new(original), most_pixels)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    // A profile for grey or for print does not describe the pixels that come out.
    let profile = decoder.icc_profile().ok().flatten().filter(|profile| profile.get(16..20) == Some(b"RGB "));
    let mut image = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    image.apply_orientation(orientation);
    let encoded = encode(scale(image, cut)?, cut)?;
    let Some(profile) = profile else { return Ok(encoded) };
    let parts = DynImage::from_bytes(encoded.into()).map_err(Error::internal)?;
    let mut parts = parts.ok_or_else(|| Error::internal("an encoder wrote no image"))?;
    parts.set_icc_profile(Some(profile.into()));
    Ok(parts.encoder().bytes().into())
}

/// Gives four bytes for each pixel.
fn scale(image: DynamicImage, Cut { size, focus, .. }: Cut) -> Result<Vec<u8>> {
    let (width, height, has_alpha) = (f64::from(image.width()), f64::from(image.height()), image.color().has_alpha());
    let zoom = (width / f64::from(size.width)).min(height / f64::from(size.height));
    let span = |side: u32, whole: f64, focus: f64| {
        let length = (f64::from(side) * zoom).round().clamp(1.0, whole);
        ((focus * whole - length / 2.0).round().clamp(0.0, whole - length), length)
    };
    let (x, y) = focus.fractions();
    let ((left, across), (top, down)) = (span(size.width, width, x), span(size.height, height, y));
    let source = Image::from_vec_u8(image.width(), image.height(), image.into_rgba8().into_raw(), PixelType::U8x4);
    let mut scaled = Image::new(size.width, size.height, PixelType::U8x4);
    let options = ResizeOptions::new().crop(left, top, across, down).use_alpha(has_alpha);
    Resizer::new().resize(&source.map_err(Error::internal)?, &mut scaled, &options).map_err(Error::internal)?;
    Ok(scaled.into_vec())
}

fn encode(pixels: Vec<u8>, Cut { size, format, .. }: Cut) -> Result<Vec<u8>> {
    let (width, height, mut encoded) = (size.width, size.height, Vec::new());
    let is_opaque = pixels.chunks_exact(4).all(|pixel| pixel[3] == u8::MAX);
    let written = match format {
        ImageFormat::Webp => {
            let encoded = webp::Encoder::from_rgba(&pixels, width, height).encode_simple(false, QUALITY.into());
            return encoded.map(|encoded| encoded.to_vec()).map_err(|error| Error::internal(format!("{error:?}")));
        }
        ImageFormat::Jpeg => {
            let encoder = JpegEncoder::new_with_quality(&mut encoded, QUALITY);
            encoder.write_image(&on_white(&pixels), width, height, ExtendedColorType::Rgb8)
        }
        ImageFormat::Png if is_opaque => {
            PngEncoder::new(&mut encoded).write_image(&on_white(&pixels), width, height, ExtendedColorType::Rgb8)
        }
        ImageFormat::Png => PngEncoder::new(&mut encoded).write_image(&pixels, width, height, ExtendedColorType::Rgba8),
    };
    written.map(|()| encoded).map_err(Error::internal)
}

/// Gives three bytes for each pixel.
fn on_white(pixels: &[u8]) -> Vec<u8> {
    let blend = |colour: u8, alpha: u8| 255 - (u16::from(255 - colour) * u16::from(alpha) / 255) as u8;
    pixels.chunks_exact(4).flat_map(|pixel| [0, 1, 2].map(|channel| blend(pixel[channel], pixel[3]))).collect()
}
