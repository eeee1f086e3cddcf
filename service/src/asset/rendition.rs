//! From the size that a caller asks for to one that can be made.

use crate::{
    Result,
    media::{ImageFormat, LONGEST_SIDE, Size, WIDTHS},
    validate::Faults,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fit {
    #[default]
    Cover,
    Contain,
}

/// The default is the file as it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rendition {
    pub width: Option<i32>,
    pub height: Option<i32>,
    pub fit: Option<Fit>,
    pub format: Option<ImageFormat>,
}

impl Rendition {
    pub(super) fn check(&self) -> Result<()> {
        let mut faults = Faults::default();
        for (field, side) in [("width", self.width), ("height", self.height)] {
            if side.is_some_and(|side| side < 1 || side.unsigned_abs() > LONGEST_SIDE) {
                faults.add(field, format!("must be from 1 to {LONGEST_SIDE}"));
            }
        }
        faults.finish()
    }

    pub(super) fn crops(&self) -> bool {
        self.width.is_some() && self.height.is_some() && self.fit.unwrap_or_default() == Fit::Cover
    }

    /// An image is never enlarged.
    pub(super) fn size(&self, source: Size) -> Size {
        let side = |side: Option<i32>| side.map_or(LONGEST_SIDE, i32::unsigned_abs);
        let frame = Size { width: side(self.width), height: side(self.height) };
        if self.crops() { frame.within(source) } else { source.within(frame) }
    }

    /// The sizes in a `srcset`, smallest first.
    pub(super) fn steps(&self, source: Size) -> Vec<Size> {
        let double = |side: Option<i32>| side.map(|side| side * 2);
        let doubled = Self { width: double(self.width), height: double(self.height), ..*self };
        let (own, largest) = (self.size(source), doubled.size(source).within(Size::LARGEST));
        let shape = if self.crops() { own } else { source };
        let smaller = WIDTHS.into_iter().filter(|width| *width < largest.width).map(|width| shape.at_width(width));
        let mut steps: Vec<_> = [own, largest].into_iter().chain(smaller.map(|size| size.within(largest))).collect();
        steps.sort_by_key(|size| size.width);
        steps.dedup_by_key(|size| size.width);
        steps
    }
}
