//! The smoothing in space that suits each kind of flux.

use sandflux_scheme::Point;

use crate::Patch;
use crate::vector::{along, length, minus, plus};

/// Between these roughnesses of a star, smoothing fades out. A smooth flux has a roughness of
/// order h, and a line of flux one of a half or more.
const SINGULAR: [f64; 2] = [0.2, 0.4];
/// Roughness is relative to a star's flux plus this share of the mean flux, or else the edge of
/// a pile, where the flux falls to zero, would count as singular.
const FLOOR: f64 = 0.2;
/// The share of the blur that is undone. All of it, which is Tukey's twicing, brings back more
/// noise than that is worth on an irregular mesh or on steep ground.
const SHARPENING: f64 = 0.5;
/// The passes of smoothing that a mosaic gets after the first.
const MOSAIC_PASSES: usize = 3;

/// A smoothed flux, on the cells of a patch.
pub(crate) struct Filtered {
    pub flux: Vec<Point>,
    /// The roughness that was left in it.
    pub left: Vec<f64>,
}

/// Sq + (Sq − SSq)/2, which undoes half of the blur of the smoothing S.
pub(crate) fn first_order(patch: &Patch<'_>, flux: &[Point]) -> Filtered {
    let (limiter, once) = Limiter::start(patch, flux);
    let mut flux = limiter.smooth(&once.flux);
    for (twice, &once) in flux.iter_mut().zip(&once.flux) {
        *twice = along(plus(once, SHARPENING, minus(once, *twice)), once);
    }
    Filtered { flux, left: once.left }
}

/// S⁴q. A mosaic is rough everywhere, so only its first smoothing shows what is singular.
pub(crate) fn mosaic(patch: &Patch<'_>, flux: &[Point]) -> Filtered {
    let (limiter, Filtered { flux, left }) = Limiter::start(patch, &patch.smooth(flux));
    Filtered { flux: (1..MOSAIC_PASSES).fold(flux, |flux, _| limiter.smooth(&flux)), left }
}

/// A flux of higher order would lose more by S than it gains. It is moved only by the mean of
/// the gaps between its values at a cell's `corners` and their means round each vertex,
/// which is Oswald's interpolation.
pub(crate) fn higher_order(patch: &Patch<'_>, flux: &[Point], corners: &[Point]) -> Filtered {
    let count = patch.corners();
    let own = |index: usize, corner: usize| corners[patch.cells()[index] as usize * count + corner];
    let means = patch.means(|index, corner, _| own(index, corner));
    let shift = |(index, stars): (usize, &[u32])| {
        let gaps = stars.iter().enumerate().map(|(k, &s)| minus(means[s as usize], own(index, k)));
        gaps.fold([0.0; 2], |sum, gap| plus(sum, 1.0 / count as f64, gap))
    };
    let moved =
        patch.stars().enumerate().map(shift).zip(flux).map(|(shift, &q)| plus(q, 1.0, shift));
    Filtered { flux: moved.collect(), left: vec![0.0; flux.len()] }
}

/// The smoothing S, but for the cells where a flux is singular: along a valley, round a point
/// source, or at the side of a stream.
struct Limiter<'a> {
    patch: &'a Patch<'a>,
    /// The share of its own value that each cell keeps.
    kept: Vec<f64>,
}

impl<'a> Limiter<'a> {
    /// Finds where a flux is singular, and smooths it once. The roughness of a star is the mean
    /// of |q − q̄| over that of |q|, and a cell goes by the roughest of its stars.
    fn start(patch: &'a Patch<'a>, flux: &[Point]) -> (Self, Filtered) {
        let means = patch.means(|index, _, _| flux[index]);
        let sizes: Vec<f64> = flux.iter().map(|&q| length(q)).collect();
        let total: f64 = patch.areas().zip(&sizes).map(|(area, size)| area * size).sum();
        let floor = FLOOR * total / patch.areas().sum::<f64>() + f64::MIN_POSITIVE;
        let spreads =
            patch.means(|index, _, star| [length(minus(flux[index], means[star])), sizes[index]]);
        let [low, high] = SINGULAR;
        let fade = |&[spread, size]: &Point| (spread / (size + floor) - low) / (high - low);
        let fades: Vec<f64> = spreads.iter().map(fade).collect();
        let roughest =
            |stars: &[u32]| stars.iter().map(|&star| fades[star as usize]).fold(0.0, f64::max);
        let limiter = Self { patch, kept: patch.stars().map(|s| roughest(s).min(1.0)).collect() };

        let smooth = patch.interpolate(&means);
        let left = |((&smooth, &own), &kept): ((&Point, &Point), &f64)| {
            if kept > 0.0 { kept * length(minus(smooth, own)) } else { 0.0 }
        };
        let left = smooth.iter().zip(flux).zip(&limiter.kept).map(left).collect();
        let flux = limiter.blend(flux, smooth);
        (limiter, Filtered { flux, left })
    }

    fn smooth(&self, flux: &[Point]) -> Vec<Point> {
        self.blend(flux, self.patch.smooth(flux))
    }

    fn blend(&self, own: &[Point], mut smooth: Vec<Point>) -> Vec<Point> {
        for ((smooth, &own), &kept) in smooth.iter_mut().zip(own).zip(&self.kept) {
            *smooth = plus(*smooth, kept, minus(own, *smooth));
        }
        smooth
    }
}
