//! Heights that are more likely a fault in the file than the shape of the ground.

use sandflux_formats::terrain::{Dem, Reading, brief, listed, range};

/// Ground that is steeper than this over half of its area has its heights in another unit.
const STEEPEST_DEGREES: f64 = 55.0;
/// The lowest and the highest ground on Earth, in metres.
const EARTH: [f64; 2] = [-11_000.0, 9000.0];
/// About how many cells the typical slope is taken from.
const SAMPLE: usize = 10_000;

/// Tells single heights that stand out from their neighbours.
pub(crate) struct SpikeTest {
    /// A metre, in the terrain's unit. No smaller jump is a spike.
    metre: f64,
    /// The height of a stored zero.
    zero: f64,
}

impl SpikeTest {
    pub fn new(reading: &Reading) -> Self {
        Self { metre: reading.metres.recip(), zero: reading.offset }
    }

    /// The least jump from a neighbour that can make a height a spike: a slope of 50°, or for a
    /// zero any slope.
    #[inline]
    pub fn least_jump(&self, z: f64, spacing: f64) -> f64 {
        if z == self.zero { self.metre } else { self.metre.max(1.2 * spacing) }
    }

    /// How far a height stands over its neighbours, or under them if negative, where that is
    /// more than three times their own spread. A gross spike may have one neighbour like itself.
    pub fn jump(&self, z: f64, neighbours: &[f64], spacing: f64) -> Option<f64> {
        [1.0, -1.0].into_iter().find_map(|sign| {
            let mut gaps: Vec<f64> = neighbours.iter().map(|other| sign * (z - other)).collect();
            gaps.sort_unstable_by(f64::total_cmp);
            let clear = |gaps: &[f64], least: f64| {
                let (&gap, &far) = gaps.first().zip(gaps.get(gaps.len() * 3 / 4))?;
                (gaps.len() >= 2 && gap > least && gap > 3.0 * (far - gap)).then_some(sign * gap)
            };
            let least = self.least_jump(z, spacing);
            clear(&gaps, least)
                .or_else(|| clear(gaps.get(1..).filter(|rest| rest.len() > 2)?, 15.0 * least))
        })
    }
}

/// The warning for some spikes, each a jump and its place.
pub(crate) fn spike_warning(mut spikes: Vec<(f64, Whereabouts)>, unit: &str) -> Option<String> {
    spikes.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let each = spikes.iter().map(|(jump, Whereabouts { point: [x, y, z], line })| {
        let line = line.map_or(String::new(), |line| format!(" on line {line}"));
        let side = if *jump > 0.0 { "over" } else { "under" };
        let [x, y, z, jump] = [*x, *y, *z, jump.abs()].map(brief);
        format!("{z}{line} at ({x}, {y}), {jump} {unit} {side} its neighbours")
    });
    let advice = "they were kept as ground, so remove any that are bad points";
    (!spikes.is_empty())
        .then(|| format!("{} spike(s) in the heights: {}; {advice}", spikes.len(), listed(each)))
}

pub(crate) struct Whereabouts {
    pub point: [f64; 3],
    pub line: Option<u32>,
}

/// The warnings for heights that were measured on a grid. `line` tells where a cell is in the file.
pub(crate) fn of_cells(raster: &Dem, line: &dyn Fn(usize) -> Option<u32>) -> Vec<String> {
    let spikes = spike_warning(spikes(raster, line), &raster.reading().unit);
    spikes.into_iter().chain(zeros(raster)).chain(outliers(raster)).collect()
}

fn spikes(raster: &Dem, line: &dyn Fn(usize) -> Option<u32>) -> Vec<(f64, Whereabouts)> {
    let (grid, values, test) = (raster.grid(), raster.values(), SpikeTest::new(raster.reading()));
    let ([columns, rows], spacing) = (grid.size, grid.cell[0].max(grid.cell[1]));
    let mut spikes = Vec::new();
    for (row, heights) in values.chunks_exact(columns).enumerate() {
        for (column, &z) in heights.iter().enumerate() {
            // Nearly every cell is level with the two beside it, or on a slope between them.
            let least = test.least_jump(z, spacing);
            let [west, east] = [column.wrapping_sub(1), column + 1]
                .map(|k| heights.get(k).map_or(f64::NAN, |other| z - other));
            let level = west.abs() <= least && east.abs() <= least;
            if level
                || z.is_nan()
                || (west * east < 0.0 && west.abs() > least && east.abs() > least)
            {
                continue;
            }
            let near = |k: usize, count: usize| k.saturating_sub(1)..count.min(k + 2);
            let cell = row * columns + column;
            let around = near(row, rows)
                .flat_map(|row| near(column, columns).map(move |k| row * columns + k));
            let around = around.filter(|&k| k != cell).map(|k| values[k]).filter(|z| !z.is_nan());
            if let Some(jump) = test.jump(z, &Vec::from_iter(around), spacing) {
                let [x, y] = grid.centre(cell);
                spikes.push((jump, Whereabouts { point: [x, y, z], line: line(cell) }));
            }
        }
    }
    spikes
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The median size of the gradient, over cells that do not have the height `except`.
fn typical_slope(raster: &Dem, except: f64) -> Option<f64> {
    let (grid, values) = (raster.grid(), raster.values());
    let [columns, rows] = grid.size;
    let stride = (values.len() / SAMPLE).isqrt().max(1);
    let cells = (1..rows)
        .step_by(stride)
        .flat_map(|row| (1..columns).step_by(stride).map(move |k| row * columns + k));
    let corners = cells.map(|cell| [cell, cell - 1, cell - columns].map(|k| values[k]));
    let slopes = corners.filter(|heights| !heights.contains(&except));
    let slopes = slopes
        .map(|[z, west, south]| ((z - west) / grid.cell[0]).hypot((z - south) / grid.cell[1]));
    median(slopes.filter(|slope| !slope.is_nan()).collect())
}

/// Zeros that the rest of the ground meets in a cliff, as where a raster was clipped or warped
/// without NODATA.
fn zeros(raster: &Dem) -> Option<String> {
    let (grid, values, reading) = (raster.grid(), raster.values(), raster.reading());
    let ([columns, rows], zero) = (grid.size, reading.offset);
    let (mut count, mut at_edge, mut jumps) = (0, false, Vec::new());
    for cell in (0..values.len()).filter(|&cell| values[cell] == zero) {
        let (column, row) = (cell % columns, cell / columns);
        let inside = [column > 0, column + 1 < columns, row > 0, row + 1 < rows];
        let sides = [cell.wrapping_sub(1), cell + 1, cell.wrapping_sub(columns), cell + columns];
        let beside = sides
            .into_iter()
            .zip(inside)
            .filter(|side| side.1)
            .map(|(k, _)| (values[k] - zero).abs());
        jumps.extend(beside.filter(|&jump| jump > 0.0));
        (count, at_edge) = (count + 1, at_edge || inside.contains(&false));
    }
    let (jump, spacing) = (median(jumps).filter(|_| count > 1)?, grid.cell[0].max(grid.cell[1]));
    // A drawing of level floors may have its lowest at zero, and walls on it.
    let slope =
        typical_slope(raster, zero).filter(|&slope| slope > 0.0).map_or(20.0, |slope| 10.0 * slope);
    (jump > (slope.min(20.0) * spacing).max(2.0 / reading.metres)).then(|| {
        let place = if at_edge { "form a collar at the edge" } else { "lie within the ground" };
        format!(
            "{count} cells that hold zero {place}, {} {} from the heights beside them; they were kept as \
             ground, but if 0 means NODATA, pass `nodata: 0`",
            brief(jump),
            reading.unit
        )
    })
}

/// The least or the greatest height, if several cells have it and all others are far from it.
fn outliers(raster: &Dem) -> Vec<String> {
    let (values, reading) = (raster.values(), raster.reading());
    let ends = reading.heights;
    if ends[1] - ends[0] < 50.0 / reading.metres {
        return Vec::new();
    }
    let [low, high] = range(values.iter().copied().filter(|&z| z != ends[0] && z != ends[1]));
    let apart = |gap: f64| low < high && gap > (high - low).max(50.0 / reading.metres);
    let far = [(ends[0], low - ends[0]), (ends[1], ends[1] - high)];
    (far.into_iter().filter(|&(end, gap)| apart(gap) && end != reading.offset))
        .map(|(end, gap)| (end, gap, values.iter().filter(|&&z| z == end).count()))
        .filter(|&(.., count)| count > 1)
        .map(|(end, gap, count)| {
            let stored = brief((end - reading.offset) / reading.scale);
            format!(
                "{count} cells hold {stored}, {} {} from any other height; they were kept as ground, but if \
                 that is a marker for NODATA, pass `nodata: {stored}`",
                brief(gap),
                reading.unit
            )
        })
        .collect()
}

/// The warning for ground whose slopes or heights suggest a wrong unit.
pub(crate) fn of_unit(raster: &Dem) -> Option<String> {
    let reading = raster.reading();
    let degrees = typical_slope(raster, f64::NAN)?.atan().to_degrees();
    let [low, high] = reading.heights.map(|z| z * reading.metres);
    let cause = if degrees > STEEPEST_DEGREES {
        format!("half of the ground is steeper than {}°", degrees.floor())
    } else if high < EARTH[0] || low > EARTH[1] {
        format!("no ground on Earth lies at {} {}", brief(reading.heights[0]), reading.unit)
    } else {
        return None;
    };
    Some(format!(
        "{cause}, so the heights may be in another unit, or have lost their scale; `unit` sets the \
         unit, and `height_scale: 0.001`, say, takes millimetres to metres"
    ))
}
