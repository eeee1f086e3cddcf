//! Exactly what is made of an image, as its URL and its name in the store spell it.

use std::fmt;

pub const LONGEST_SIDE: u32 = 4096;
/// The widths in a `srcset`.
pub const WIDTHS: [u32; 8] = [320, 480, 640, 960, 1280, 1920, 2560, 3840];
/// A point's units in a side.
const UNITS: u32 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageFormat {
    Jpeg,
    Png,
    Webp,
}

impl ImageFormat {
    const ALL: [Self; 3] = [Self::Jpeg, Self::Png, Self::Webp];

    pub(crate) fn of(media_type: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.media_type() == media_type)
    }

    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Png => "image/png",
            Self::Webp => "image/webp",
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Jpeg => "jpg",
            Self::Png => "png",
            Self::Webp => "webp",
        }
    }

    /// The file name with this format's extension.
    pub(crate) fn rename(self, name: &str) -> String {
        format!("{}.{}", name.rsplit_once('.').map_or(name, |(stem, _)| stem), self.extension())
    }
}

/// In pixels, neither of them 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

fn scale(side: u32, to: u32, from: u32) -> u32 {
    ((f64::from(side) * f64::from(to) / f64::from(from)).round() as u32).max(1)
}

impl Size {
    pub const LARGEST: Self = Self { width: LONGEST_SIDE, height: LONGEST_SIDE };

    /// The same shape at another width.
    pub fn at_width(self, width: u32) -> Self {
        Self { width, height: scale(self.height, width, self.width) }
    }

    /// The same shape, shrunk as far as the frame needs.
    pub fn within(self, frame: Self) -> Self {
        let narrowed = self.at_width(self.width.min(frame.width));
        if narrowed.height <= frame.height {
            return narrowed;
        }
        Self { width: scale(self.width, frame.height, self.height), height: frame.height }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub x: u32,
    pub y: u32,
}

impl Default for Point {
    fn default() -> Self {
        Self { x: UNITS / 2, y: UNITS / 2 }
    }
}

impl Point {
    pub fn of_fractions(x: f64, y: f64) -> Option<Self> {
        let units = |part: f64| (0.0..=1.0).contains(&part).then(|| (part * f64::from(UNITS)).round() as u32);
        Some(Self { x: units(x)?, y: units(y)? })
    }

    pub fn fractions(self) -> (f64, f64) {
        (f64::from(self.x) / f64::from(UNITS), f64::from(self.y) / f64::from(UNITS))
    }
}

/// The largest part of the image that has the size's shape, as near the focus as it can lie, scaled to the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub size: Size,
    pub focus: Point,
    pub format: ImageFormat,
}

impl Cut {
    /// Takes only its own spelling, and only what can be made from an image of the size `source`.
    pub fn parse(text: &str, source: Size) -> Option<Self> {
        let (numbers, extension) = text.split_once('.')?;
        let format = ImageFormat::ALL.into_iter().find(|format| format.extension() == extension)?;
        let numbers: Vec<u32> = numbers.split(['x', '-']).map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let (size, focus) = match numbers[..] {
            [width, height] => (Size { width, height }, Point::default()),
            [width, height, x, y] => (Size { width, height }, Point { x, y }),
            _ => return None,
        };
        let fits = |side: u32, most: u32| (1..=most.min(LONGEST_SIDE)).contains(&side);
        let is_valid =
            fits(size.width, source.width) && fits(size.height, source.height) && focus.x.max(focus.y) <= UNITS;
        Some(Self { size, focus, format }).filter(|cut| is_valid && cut.to_string() == text)
    }

    /// Whether it is one of the few that a `srcset` of the whole image names.
    pub fn is_standard(&self, source: Size) -> bool {
        let is_step = WIDTHS.contains(&self.size.width) && self.size == source.at_width(self.size.width);
        self.focus == Point::default() && (is_step || self.size == source.within(Size::LARGEST))
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", self.size.width, self.size.height)?;
        if self.focus != Point::default() {
            write!(formatter, "-{}-{}", self.focus.x, self.focus.y)?;
        }
        write!(formatter, ".{}", self.format.extension())
    }
}
