//! The example site's content types, and the pages that have them.

use deckle_service::{Context, Error, Result, content_type, page};
use serde_json::{Map, Value, json};

use super::{
    entry::{Entry, File},
    site::text,
};

/// The assets that its pages refer to must have been saved.
pub(super) async fn save(ctx: &Context) -> Result<()> {
    let types: Map<String, Value> =
        serde_json::from_str(include_str!("../../demo/types.json")).map_err(Error::internal)?;
    for (name, input) in types {
        content_type::save(ctx, &name, serde_json::from_value(input).map_err(Error::internal)?, false).await?;
    }
    let makers = makers().map(|maker| maker.content("body", text!("shop/maker.md")));
    let products = products().map(|product| product.content("body", text!("shop/product.md")));
    for entry in makers.into_iter().chain(products).chain([front().content("body", text!("shop/index.md"))]) {
        page::save(ctx, entry.out_of_menu().into()).await?;
    }
    Ok(())
}

fn makers() -> [Entry; 2] {
    [
        Entry::new("/makers/vat-room", "The vat room", "Where the sheets are formed.")
            .typed("Maker", json!({ "craft": "Forming and couching", "since": 1887 })),
        Entry::new("/makers/drying-loft", "The drying loft", "Where they are dried and finished.")
            .typed("Maker", json!({ "craft": "Drying and sizing", "since": 1924 })),
    ]
}

fn products() -> [Entry; 4] {
    let (a4, large) = (json!({ "width": 210, "height": 297 }), json!({ "width": 420, "height": 594 }));
    [
        Entry::new("/shop/river-laid", "River laid", "Our everyday writing paper.").typed(
            "Product",
            json!({
                "sku": "P-101", "price": 12.5, "surface": "LAID", "size": a4, "uses": ["letters", "menus"],
                "notes": "Takes **ink** without feathering. Compare it with [link /docs/papers our other papers].",
                "released": "2019-04-01", "maker": "/makers/vat-room", "photo": "/docs/papers/cover.jpg",
            }),
        ),
        Entry::new("/shop/denim-blue", "Denim blue", "Flecked, and blue all the way through.").typed(
            "Product",
            json!({
                "sku": "P-102", "price": 16, "surface": "SMOOTH", "size": a4, "uses": ["covers", "cards"],
                "notes": "It needs no dye: see [link /blog/blue-from-old-jeans].", "released": "2025-06-02",
                "maker": "/makers/drying-loft", "photo": "/blog/blue-from-old-jeans/cover.jpg",
            }),
        ),
        Entry::new("/shop/heron-watermark", "Heron watermark", "Hold it up to the light.").typed(
            "Product",
            json!({
                "sku": "P-103", "price": 19, "surface": "LAID", "size": a4, "uses": ["letters", "certificates"],
                "notes": "The bird stands in the *lower right* corner.", "released": "2025-09-21",
                "maker": "/makers/vat-room", "photo": "/blog/a-heron-in-the-sheet/cover.jpg",
            }),
        ),
        Entry::new("/shop/rag-rough", "Rag rough", "Heavy sheets for wet work.").typed(
            "Product",
            json!({
                "sku": "P-104", "price": 34, "inStock": false, "surface": "ROUGH", "size": large,
                "uses": ["watercolour"], "maker": "/makers/drying-loft",
            }),
        ),
    ]
}

fn front() -> Entry {
    let blocks = json!([
        { "Hero": { "heading": "Paper by the packet", "lead": "Twenty sheets, tied with string.", "image": "/cover.jpg" } },
        { "Prose": { "text": "Every sheet is made by hand. You can [link /docs/making make your own], too." } },
        { "Showcase": { "heading": "New this year", "products": ["/shop/heron-watermark", "/shop/denim-blue"] } },
        { "Quote": { "words": "No two sheets dry alike.", "by": "/makers/drying-loft" } },
    ]);
    Entry::new("/shop", "Shop", "What the mill has for sale.").typed("Landing", json!({ "blocks": blocks }))
}
