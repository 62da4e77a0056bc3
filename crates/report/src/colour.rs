//! Colours for curves, and perceptually uniform scales for fields.

/// Red, green and blue, in sRGB.
pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [0x22, 0x22, 0x22];
pub(crate) const MUTED: Colour = [0x70, 0x70, 0x70];
pub(crate) const GRID: Colour = [0xe6, 0xe6, 0xe6];
pub(crate) const WHITE: Colour = [0xff; 3];
pub(crate) const RED: Colour = [0xd5, 0x2b, 0x1e];
pub(crate) const SAND: Colour = [0xec, 0xcb, 0x86];
/// For what has been taken away.
pub(crate) const WATER: Colour = [0x5b, 0x9b, 0xd0];
pub(crate) const ROCK: Colour = [0xcf, 0xd2, 0xd6];

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) const CURVES: [Colour; 7] = [
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0xe6, 0x9f, 0x00],
    [0x56, 0xb4, 0xe9],
    [0x00, 0x00, 0x00],
];

/// A scale of colours in which equal steps of a value look equal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ramp {
    /// Van der Walt and Smith's viridis, for heights.
    Viridis,
    /// Their magma reversed, so that no flux is pale.
    Magma,
    /// A straight line in Ottosson's Oklab space, from pale sand to brown.
    Sand,
}

impl Ramp {
    fn at(self, share: f64) -> Colour {
        match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share).into_array(),
            Self::Magma => colorous::MAGMA.eval_continuous(1.0 - share).into_array(),
            Self::Sand => {
                let (pale, dark) = ([0.93, 0.0, 0.075], [0.50, 0.085, 0.095]);
                from_oklab([0, 1, 2].map(|k| pale[k] + share * (dark[k] - pale[k])))
            }
        }
    }
}

/// A ramp laid over a range of values.
#[derive(Debug, Clone)]
pub(crate) struct Scale {
    pub range: [f64; 2],
    /// Entry 0 stands for no value; the other 255 cover the range.
    pub palette: Vec<Colour>,
}

impl Scale {
    /// `range` must be ascending.
    pub fn new(ramp: Ramp, range: [f64; 2]) -> Self {
        let colours = (0..255).map(|level| ramp.at(f64::from(level) / 254.0));
        Self { range, palette: [WHITE].into_iter().chain(colours).collect() }
    }

    /// Where a value lies in the range, from 0 to 1.
    #[inline]
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0)
    }

    /// The entry of the palette for a value.
    #[inline]
    pub fn level(&self, value: f64) -> u8 {
        (1.5 + 254.0 * self.share(value)) as u8
    }

    #[inline]
    pub fn colour(&self, value: f64) -> Colour {
        self.palette[usize::from(self.level(value))]
    }
}

/// The colour a share of the way from one to another.
#[inline]
pub(crate) fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    let mix = |a: u8, b: u8| (f64::from(a) + share * (f64::from(b) - f64::from(a)) + 0.5) as u8;
    [mix(from[0], to[0]), mix(from[1], to[1]), mix(from[2], to[2])]
}

/// An opaque pixel of a colour under this much light, 1 being neutral.
#[inline]
pub(crate) fn lit([red, green, blue]: Colour, light: f64) -> [u8; 4] {
    let shade = |channel: u8| (f64::from(channel) * light + 0.5) as u8;
    [shade(red), shade(green), shade(blue), 255]
}

fn from_oklab([lightness, a, b]: [f64; 3]) -> Colour {
    let cones = [[0.396_338, 0.215_804], [-0.105_561, -0.063_854], [-0.089_484, -1.291_486]]
        .map(|[by_a, by_b]| (lightness + by_a * a + by_b * b).powi(3));
    let primaries = [
        [4.076_742, -3.307_712, 0.230_970],
        [-1.268_438, 2.609_757, -0.341_319],
        [-0.004_196, -0.703_419, 1.707_615],
    ];
    primaries.map(|row: [f64; 3]| {
        let linear: f64 = row.iter().zip(cones).map(|(weight, cone)| weight * cone).sum();
        let encoded = if linear <= 0.003_130_8 {
            12.92 * linear
        } else {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        };
        (255.0 * encoded).round() as u8
    })
}
