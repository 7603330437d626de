//! Colours. The hues are Okabe and Ito's, which stay apart under every common colour blindness.

use plotters::style::RGBColor;
use serde::{Deserialize, Serialize};

/// The ground that a chart is drawn on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

/// A colour by name; the theme sets its shade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Colour {
    #[default]
    Blue,
    Orange,
    Green,
    Purple,
    Sky,
    Vermilion,
    Grey,
    /// That of text.
    Ink,
}

impl Colour {
    /// The colour of the `index`th of several like series.
    pub fn nth(index: usize) -> Self {
        use Colour::*;
        [Blue, Orange, Green, Purple, Sky, Vermilion, Grey][index % 7]
    }
}

impl Theme {
    pub(super) fn shade(self, colour: Colour) -> RGBColor {
        self.pick(match colour {
            Colour::Blue => [0x0062a8, 0x4fa8ff],
            Colour::Orange => [0xe08e00, 0xf5b03c],
            Colour::Green => [0x009e73, 0x2fd0a0],
            Colour::Purple => [0xb5609a, 0xe39ac6],
            Colour::Sky => [0x56b4e9, 0xb5e2fa],
            Colour::Vermilion => [0xd55e00, 0xff7f45],
            Colour::Grey => [0x87919f, 0x8490a2],
            Colour::Ink => [0x17202e, 0xe8edf5],
        })
    }

    pub(super) fn text(self) -> RGBColor {
        self.pick([0x4d5a6d, 0xa9b5c7])
    }

    pub(super) fn grid(self) -> RGBColor {
        self.pick([0xe2e6ec, 0x2b3545])
    }

    fn pick(self, light_and_dark: [u32; 2]) -> RGBColor {
        let [_, red, green, blue] = light_and_dark[self as usize].to_be_bytes();
        RGBColor(red, green, blue)
    }
}
