use std::io::Cursor;

use deckle_tests::{Reply, TestApp, picture};
use image::{
    DynamicImage, GenericImageView, ImageDecoder, ImageEncoder,
    ImageFormat::{Gif, Png},
    ImageReader, RgbaImage,
    codecs::{jpeg::JpegEncoder, png::PngEncoder, webp::WebPEncoder},
    metadata::Orientation,
};
use serde_json::json;

use super::site;

fn fetch(app: &TestApp, id: &str, arguments: &str) -> Reply {
    app.anonymous().get(&app.anonymous().asset(id, &format!("url{arguments}"))["url"])
}

/// The colours at the top left and at the bottom right.
fn corners(image: &DynamicImage) -> [&'static str; 2] {
    [(0, 0), (image.width() - 1, image.height() - 1)].map(|(x, y)| match image.get_pixel(x, y).0 {
        [200..=255, 0..60, 0..60, _] => "red",
        [0..60, 0..60, 200..=255, _] => "blue",
        _ => "other",
    })
}

#[test]
fn images_are_fitted_and_converted_but_never_enlarged() {
    let app = site(&[]);
    let id = app.admin().upload("/a", "a.png", &picture(80, 40, Png), true);
    for (arguments, size, media_type) in [
        ("(width: 20)", (20, 10), "image/png"),
        ("(height: 20, format: JPEG)", (40, 20), "image/jpeg"),
        ("(width: 30, height: 30, format: WEBP)", (30, 30), "image/webp"),
        ("(width: 30, height: 30, fit: CONTAIN)", (30, 15), "image/png"),
        ("(width: 4096)", (80, 40), "image/png"),
        ("(width: 100, height: 200)", (20, 40), "image/png"),
        ("(format: WEBP)", (80, 40), "image/webp"),
    ] {
        let reply = fetch(&app, &id, arguments);
        let image = reply.image();
        assert_eq!(
            (image.dimensions(), reply.header("content-type"), corners(&image)),
            (size, media_type, ["red", "blue"])
        );
    }
    for arguments in ["(width: 1)", "(width: 1, height: 4096)", "(width: 4096, height: 1)"] {
        assert_eq!(fetch(&app, &id, arguments).status, 200, "{arguments}");
    }
    let refused = app.anonymous().ask(&format!("{{ asset(asset: {id}) {{ url(width: 0, height: 4097) }} }}"));
    assert_eq!(refused.invalid_fields(), ["height", "width"]);
    let gif = picture(8, 8, Gif);
    assert_eq!(fetch(&app, &app.admin().upload("/a", "a.gif", &gif, true), "(width: 4)").body, gif);
}

#[test]
fn a_crop_follows_the_focal_point() {
    let app = site(&[]);
    let id = app.admin().upload("/a", "a.png", &picture(120, 20, Png), true);
    for (x, expected) in [(0.0, ["red"; 2]), (0.3, ["red"; 2]), (0.5, ["red", "blue"]), (1.0, ["blue"; 2])] {
        app.admin().act(&format!(
            r#"saveAsset(page: "/a", name: "a.png", input: {{focalPoint: {{x: {x}, y: 0}}}}, publish: true)"#
        ));
        assert_eq!(corners(&fetch(&app, &id, "(width: 10, height: 10)").image()), expected, "{x}");
    }
}

#[test]
fn transparency_is_kept_or_becomes_white() {
    let (app, mut clear) = (site(&[]), Cursor::new(Vec::new()));
    RgbaImage::new(8, 8).write_to(&mut clear, Png).unwrap();
    let id = app.admin().upload("/a", "a.png", clear.get_ref(), true);
    let pixel = |format| fetch(&app, &id, &format!("(width: 4, format: {format})")).image().get_pixel(1, 1).0;
    assert_eq!((pixel("PNG")[3], pixel("WEBP")[3], pixel("JPEG")), (0, 0, [255; 4]));
}

const PLACE: &[u8] = b"51 north 7 east";

fn profile() -> Vec<u8> {
    [&[0; 16][..], b"RGB ", &[7; 120]].concat()
}

/// A picture taken with the camera on its side, at a place that it tells.
fn photograph(mut encoder: impl ImageEncoder) {
    let entries =
        b"II*\0\x08\0\0\0\x02\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\x25\x88\x04\0\x01\0\0\0\x26\0\0\0\0\0\0\0\0\0";
    encoder.set_exif_metadata([entries, PLACE].concat()).unwrap();
    encoder.set_icc_profile(profile()).unwrap();
    image::load_from_memory(&picture(64, 32, Png)).unwrap().write_with_encoder(encoder).unwrap();
}

#[test]
fn orientation_is_applied_and_the_location_is_dropped_from_the_original_too() {
    let app = site(&[]);
    let (mut jpeg, mut png, mut webp) = (Vec::new(), Vec::new(), Vec::new());
    photograph(JpegEncoder::new(&mut jpeg));
    photograph(PngEncoder::new(&mut png));
    photograph(WebPEncoder::new_lossless(&mut webp));
    let description = [b"http://ns.adobe.com/xap/1.0/\0<exif:GPSLatitude>", PLACE].concat();
    let segment = [&[0xFF, 0xE1, 0, description.len() as u8 + 2][..], &description].concat();
    let from_a_telephone = [&jpeg[..2], &segment, &jpeg[2..], &jpeg].concat();
    let tells = |bytes: &[u8]| bytes.windows(PLACE.len()).any(|window| window == PLACE);
    for bytes in [jpeg, from_a_telephone, png, webp] {
        assert!(tells(&bytes));
        let id = app.admin().upload("/a", "photo", &bytes, true);
        let (original, small) = (fetch(&app, &id, ""), fetch(&app, &id, "(width: 16)"));
        assert_eq!(
            app.anonymous().asset(&id, "width height size"),
            json!({"width": 32, "height": 64, "size": original.body.len()})
        );
        assert_eq!(original.image(), image::load_from_memory(&bytes).unwrap());
        let turned = small.image();
        assert_eq!((turned.dimensions(), corners(&turned.crop_imm(0, 0, 16, 8))), ((16, 32), ["red"; 2]));
        for (reply, orientation) in [(original, Orientation::Rotate90), (small, Orientation::NoTransforms)] {
            let mut decoder =
                ImageReader::new(Cursor::new(&reply.body)).with_guessed_format().unwrap().into_decoder().unwrap();
            assert_eq!(
                (decoder.orientation().unwrap(), decoder.icc_profile().unwrap()),
                (orientation, Some(profile()))
            );
            assert!(!tells(&reply.body));
        }
    }
}

#[test]
fn a_srcset_names_the_true_width_of_each_image() {
    let app = site(&[]);
    let id = app.admin().upload("/a", "a, b.png", &picture(700, 35, Png), true);
    for (arguments, expected) in [
        ("", vec![(320, 16), (480, 24), (640, 32), (700, 35)]),
        ("(width: 200)", vec![(200, 10), (320, 16), (400, 20)]),
        ("(width: 300, height: 10, format: WEBP)", vec![(300, 10), (320, 11), (480, 16), (600, 20)]),
    ] {
        let srcset = app.anonymous().asset(&id, &format!("srcset{arguments}"))["srcset"].take();
        let sizes = srcset.as_str().unwrap().split(", ").map(|candidate| {
            let (url, width) = candidate.split_once(' ').unwrap();
            let image = app.anonymous().get(&url.into()).image();
            assert_eq!(format!("{}w", image.width()), width);
            image.dimensions()
        });
        assert_eq!(sizes.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_size_is_made_once_and_strangers_cannot_fill_the_store() {
    let app = site(&[("limits.rendition_bytes", "400000")]);
    let id = app.admin().upload("/a", "a.png", &picture(400, 20, Png), true);
    for width in 1..=10 {
        assert_eq!(fetch(&app, &id, &format!("(width: {width})")).image().width(), width);
    }
    assert_eq!(app.stored_files("renditions").len(), 3);
    let standard = fetch(&app, &id, "(width: 320)").body;
    assert_eq!(app.stored_files("renditions").len(), 4);

    let url = app.anonymous().asset(&id, "url(width: 320)")["url"].take();
    for cut in ["401x16.png", "0x0.png", "0320x16.png", "320x16.gif", "320x16-5000-5000.png", "320x16-10001-0.png", "x"]
    {
        assert_eq!(app.anonymous().get(&url.as_str().unwrap().replace("320x16.png", cut).into()).status, 404, "{cut}");
    }
    std::fs::remove_file(&app.stored_files("originals")[0]).unwrap();
    assert_eq!(app.anonymous().get(&url).body, standard);
}

#[test]
fn an_image_over_a_lowered_limit_is_not_decoded() {
    let app = site(&[]);
    let id = app.admin().upload("/a", "a.png", &picture(20, 20, Png), true);
    let strict = TestApp::on(app.database.clone(), deckle::Builder::new(), &[("limits.image_pixels", "399")]);
    let reply = fetch(&strict, &id, "(width: 5)");
    assert_eq!((reply.status, reply.answer().code().as_str()), (422, "LIMIT_EXCEEDED"));
}
