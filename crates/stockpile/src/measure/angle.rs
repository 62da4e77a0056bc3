//! Fits the angle of repose to a pile's faces.
//!
//! Sand that has slid lies at one angle, while cut faces, tracks, crests and toes have all angles.
//! So a plane is fitted to each small window, and the repose is the commonest angle among them.

use sandflux_mesh::plane::length;
use sandflux_raster::Raster;

use super::bases::Plane;

/// A pile is averaged over blocks of cells until it has about so many, which evens out its noise.
const BLOCKS: usize = 2500;
/// On fewer cells, windows are 3 × 3 and not 5 × 5, since a wide one flattens a small cone.
const NARROW: usize = 1500;
/// Windows under this many degrees are tops, and no slopes.
const LEVEL: f64 = 10.0;
/// The angles at which a loose material may rest.
const PLAUSIBLE: [f64; 2] = [15.0, 55.0];
/// Windows within so many degrees of the repose are undisturbed.
const BAND: f64 = 3.0;
/// A fit needs this share of the slopes undisturbed, and as many windows as would tile this many.
const ENOUGH: (f64, usize) = (0.4, 4);

/// The angle in degrees, if there is enough to fit it to, and the share of the slopes that lie at
/// it. `faces` has the surface of the pile, and NaN round it.
pub(super) fn fit(faces: &Raster) -> (Option<f64>, f64) {
    let cells = faces.values().iter().filter(|z| !z.is_nan()).count();
    let blocks = faces.coarsened((cells / BLOCKS).isqrt().max(1));
    let (grid, reach) = (blocks.grid(), if cells < NARROW { 1 } else { 2 });
    let (mut angles, mut spots) = (Vec::new(), Vec::new());
    let size = ((2 * reach + 1) * (2 * reach + 1)) as usize;
    for cell in (0..blocks.values().len()).filter(|&cell| !blocks.values()[cell].is_nan()) {
        let [x, y] = [cell % grid.size[0], cell / grid.size[0]].map(|k| k as i64);
        let steps = (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| [i, j]));
        spots.clear();
        spots.extend(steps.map_while(|[i, j]| {
            Some(([i as f64 * grid.cell[0], j as f64 * grid.cell[1]], blocks.get([x + i, y + j])?))
        }));
        if spots.len() == size {
            angles.push(length(Plane::fit(&spots).gradient).atan().to_degrees());
        }
    }
    angles.retain(|&angle| angle > LEVEL);
    angles.sort_by(f64::total_cmp);
    let within = |middle: f64, width: f64| {
        let [from, to] = [-width, width].map(|side| angles.partition_point(|&a| a < middle + side));
        &angles[from..to]
    };
    let candidates = angles.iter().filter(|angle| (PLAUSIBLE[0]..PLAUSIBLE[1]).contains(angle));
    let Some(&mode) = candidates.max_by_key(|&&angle| within(angle, BAND / 2.0).len()) else {
        return (None, 0.0);
    };
    let angle = (0..8).fold(mode, |angle, _| {
        let band = within(angle, BAND);
        band[band.len() / 2]
    });
    let count = within(angle, BAND).len();
    let share = count as f64 / angles.len() as f64;
    ((share >= ENOUGH.0 && count >= ENOUGH.1 * size).then_some(angle), share)
}
