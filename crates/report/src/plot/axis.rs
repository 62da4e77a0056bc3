//! One axis: its range, and round numbers to mark on it.

use crate::drawing::font;
use crate::number::{fixed, power_of_ten, rounded};

/// The size of the text of ticks and legends.
pub(crate) const SMALL: f64 = 11.0;

/// A range laid along a length.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    /// The ends of the range, or their logarithms.
    ends: [f64; 2],
    logarithmic: bool,
    pub length: f64,
    pub label: String,
    /// The values that are marked, with their text; a minor tick has none.
    pub ticks: Vec<(f64, String)>,
}

/// An ascending range that holds the given one, and is wide enough to draw.
pub(crate) fn widened([low, high]: [f64; 2]) -> [f64; 2] {
    let size = low.abs().max(high.abs());
    if !(low <= high && (1e-290..1e290).contains(&size)) {
        [0.0, 1.0]
    } else if high - low <= 1e-11 * size {
        [low - 0.05 * size, high + 0.05 * size]
    } else {
        [low, high]
    }
}

impl Axis {
    /// A linear axis. If it is `level`, its ticks leave room for their text side by side.
    pub fn linear(label: &str, range: [f64; 2], length: f64, level: bool) -> Self {
        let ends = widened(range);
        let (ticks, exponent) = round_ticks(ends, length, level);
        let label = match exponent {
            0 => label.into(),
            _ => format!("{label} (×{})", power_of_ten(exponent)),
        };
        Self { ends, logarithmic: false, length, label, ticks }
    }

    /// An upright axis with this one's range on the length `kept`, and then a `band` more.
    pub fn raised(&self, label: &str, kept: f64, band: f64) -> Self {
        let [low, high] = self.ends;
        let range = [low, high + (high - low) * band / kept];
        let build = if self.logarithmic { Self::logarithmic } else { Self::linear };
        build(label, range, kept + band, false)
    }

    /// A logarithmic axis over a range of decimal logarithms.
    pub fn logarithmic(label: &str, [low, high]: [f64; 2], length: f64, level: bool) -> Self {
        let [low, high] =
            if low <= high { [low, high].map(|end| end.clamp(-300.0, 300.0)) } else { [0.0, 1.0] };
        // Half a decade always holds one of 1, 2 and 5; most such ranges hold two.
        let lack = (0.72 - (high - low)).max(0.0) / 2.0;
        let ends = [low - lack, high + lack];
        let decade = length / (ends[1] - ends[0]);
        let room = if level { 40.0 } else { 22.0 };
        let (stride, dense) = ((room / decade).ceil() as i32, 0.3 * decade >= room);
        let decimal = ends[0] > -3.7 && ends[1] < 4.7;
        let mut ticks = Vec::new();
        for exponent in ends[0].floor() as i32..=ends[1].ceil() as i32 {
            for digit in 1..if stride == 1 { 10 } else { 2 } {
                let value = f64::from(digit) * 10_f64.powi(exponent);
                let named = match digit {
                    1 => exponent % stride == 0,
                    digit => dense && matches!(digit, 2 | 5),
                };
                let text = match digit {
                    _ if !named => String::new(),
                    _ if decimal => rounded(value, 1),
                    1 => power_of_ten(exponent),
                    digit => format!("{digit}×{}", power_of_ten(exponent)),
                };
                if (named || decade > 4.0) && (ends[0]..=ends[1]).contains(&value.log10()) {
                    ticks.push((value, text));
                }
            }
        }
        Self { ends, logarithmic: true, length, label: label.into(), ticks }
    }

    /// How far along the axis a value lies. It is not finite for a value that has no place.
    #[inline]
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.log10() } else { value };
        self.length * ((value - self.ends[0]) / (self.ends[1] - self.ends[0]))
    }

    /// Marks these values in place of round ones, if their texts have room side by side.
    pub fn mark(&mut self, values: &[f64]) {
        let placed =
            values.iter().filter(|&&value| (0.0..=self.length).contains(&self.place(value)));
        let mut ticks: Vec<_> = placed.map(|&value| (value, rounded(value, 4))).collect();
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        ticks.dedup_by(|a, b| a.1 == b.1);
        let apart = |pair: &[(f64, String)]| {
            let room = (widest(&pair[..1]) + widest(&pair[1..])) / 2.0 + 8.0;
            self.place(pair[1].0) - self.place(pair[0].0) >= room
        };
        if ticks.len() > 1 && ticks.windows(2).all(apart) {
            self.ticks = ticks;
        }
    }

    /// Drops every other tick if they stand closer than this.
    pub fn thin(&mut self, room: f64) {
        if let [(a, _), (b, _), ..] = self.ticks[..]
            && self.place(b) - self.place(a) < room
        {
            self.ticks.retain(|tick| (tick.0 / (b - a)).round() % 2.0 == 0.0);
        }
    }

    /// The length of the longest text of a tick.
    pub fn widest(&self) -> f64 {
        widest(&self.ticks)
    }
}

fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, text)| SMALL * font::length(text)).fold(0.0, f64::max)
}

/// The closest multiples of 1, 2 or 5 times a power of ten whose texts have room, and the
/// power of ten that the texts leave out.
fn round_ticks([low, high]: [f64; 2], length: f64, level: bool) -> (Vec<(f64, String)>, i32) {
    let size = low.abs().max(high.abs()).log10().floor() as i32;
    let common = if (-3..=7).contains(&size) { 0 } else { size };
    let first = ((high - low) / 20.0).log10().floor() as i32;
    // A range that stops a hair short of a round number still shows it.
    let slack = 0.4 * (high - low) / length.max(1.0);
    let mut best = Vec::new();
    for (exponent, digit) in (first..first + 3).flat_map(|e| [1.0, 2.0, 5.0].map(|d| (e, d))) {
        let step = digit * 10_f64.powi(exponent);
        let decimals = (common - exponent).max(0) as usize;
        let tick = |count: i64| {
            let value = count as f64 * step;
            (value, fixed(value / 10_f64.powi(common), decimals))
        };
        let counts = ((low - slack) / step).ceil() as i64..=((high + slack) / step).floor() as i64;
        let ticks: Vec<_> = counts.map(tick).collect();
        if ticks.is_empty() {
            break;
        }
        let room =
            if level { (widest(&ticks) + 14.0).max(36.0) } else { (length / 12.0).max(26.0) };
        best = ticks;
        if length * step / (high - low) >= room {
            break;
        }
    }
    (best, common)
}
