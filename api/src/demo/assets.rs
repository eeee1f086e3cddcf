//! The pictures and the download of the example site.

use deckle_service::{
    Context, Result,
    asset::{self, AssetInput, Save, Upload},
    media::Source,
};

struct File {
    page: &'static str,
    name: &'static str,
    bytes: &'static [u8],
    alt: Option<&'static str>,
    focal_point: Option<(f64, f64)>,
}

macro_rules! cover {
    ($page:literal, $file:literal, $alt:literal, $focal_point:expr) => {
        File {
            page: $page,
            name: "cover.jpg",
            bytes: include_bytes!(concat!("../../demo/files/", $file)),
            alt: Some($alt),
            focal_point: Some($focal_point),
        }
    };
}

const FILES: [File; 7] = [
    cover!("/", "mill.jpg", "A mill with a water wheel, on a river among hills", (0.66, 0.58)),
    cover!("/blog/the-wheel-turns-again", "wheel.jpg", "The water wheel, with its new larch paddles", (0.62, 0.5)),
    cover!("/blog/blue-from-old-jeans", "denim.jpg", "Three sheets of flecked blue paper", (0.5, 0.5)),
    cover!("/blog/a-heron-in-the-sheet", "heron.jpg", "A watermark of a heron in ribbed paper", (0.68, 0.5)),
    cover!("/docs/papers", "papers.jpg", "Our four papers, side by side", (0.5, 0.5)),
    File {
        page: "/docs/papers",
        name: "paper-guide.pdf",
        bytes: include_bytes!("../../demo/files/paper-guide.pdf"),
        alt: None,
        focal_point: None,
    },
    File {
        page: "/libraries/common",
        name: "logo.svg",
        bytes: include_bytes!("../../demo/files/logo.svg"),
        alt: Some("A water wheel"),
        focal_point: None,
    },
];

/// Their pages must have been saved.
pub(super) async fn save(ctx: &Context) -> Result<()> {
    for File { page, name, bytes, alt, focal_point } in FILES {
        let file = Some(Upload::read_in(ctx, Source::Bytes(bytes.into())).await?);
        let input = AssetInput { alt: Some(alt.map(Into::into)), focal_point: Some(focal_point) };
        asset::save(ctx, Save { page: page.into(), name: Some(name.into()), file, input, publish: true }).await?;
    }
    Ok(())
}
