use async_graphql::{Enum, InputObject, InputValueError, InputValueResult, MaybeUndefined, Scalar, ScalarType, Value};
use deckle_service::asset;

use crate::scalars::patch;

/// The name of a part of the request.
pub struct Upload(pub String);

/// A file, sent by the GraphQL multipart request convention. It can only be given through a variable.
#[Scalar]
impl ScalarType for Upload {
    fn parse(value: Value) -> InputValueResult<Self> {
        match value {
            Value::String(part) => Ok(Self(part)),
            _ => Err(InputValueError::custom("must be a file in a multipart request")),
        }
    }

    fn is_valid(value: &Value) -> bool {
        matches!(value, Value::String(_))
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.clone())
    }
}

/// A field that is left out keeps its value, also when the file is replaced. Null clears it.
#[derive(InputObject)]
pub struct AssetInput {
    /// What an image shows, for those who cannot see it.
    alt: MaybeUndefined<String>,
    /// The point that a crop keeps in view.
    focal_point: MaybeUndefined<FocalPointInput>,
}

/// A point in an image as it is shown.
#[derive(InputObject)]
struct FocalPointInput {
    /// From 0 at the left to 1 at the right.
    x: f64,
    /// From 0 at the top to 1 at the bottom.
    y: f64,
}

impl From<AssetInput> for asset::AssetInput {
    fn from(input: AssetInput) -> Self {
        Self { alt: patch(input.alt), focal_point: patch(input.focal_point.map_value(|point| (point.x, point.y))) }
    }
}

/// How an image meets a width and a height that have another shape.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "asset::Fit")]
pub enum ImageFit {
    /// It fills them, and is cropped around its focal point.
    Cover,
    /// It stays whole, and lies within them.
    Contain,
}

/// What an image can be converted to.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "asset::ImageFormat")]
pub enum ImageFormat {
    /// For photographs. What is transparent becomes white.
    Jpeg,
    /// Lossless, with transparency.
    Png,
    /// Lossy, with transparency, and usually the smallest.
    Webp,
}
