//! What one pile stands on, as its outline and the ground round it show.

use sandflux_raster::Raster;

use super::bank;
use super::bare::Surroundings;
use super::bases::{Base, Plane};
use super::enclosure::{Enclosure, Piece};
use super::floor::Floor;
use super::rim::{Rim, Triangles};
use super::statistics::sample;
use crate::Outline;
use crate::scan::Spot;

/// Every base that one survey gives an outline.
pub(super) struct Footing<'a> {
    pub survey: &'a Raster,
    pub rim: Option<Rim>,
    pub floor: Option<Floor>,
    corners: Option<Triangles>,
    /// Whether those are at the outline's own elevations.
    has_elevations: bool,
    /// With no floor in sight, the plane through the lower part of where the outline or the data end.
    edge: Option<Plane>,
    /// The volume over the floor that may be a bank.
    pub bank: f64,
    pub width: f64,
}

impl<'a> Footing<'a> {
    /// `outlined` marks the cells within any outline.
    pub fn new(
        survey: &'a Raster,
        outline: &Outline,
        patch: &Enclosure,
        outlined: &[bool],
        metres: f64,
    ) -> Self {
        let rim = Rim::new(survey, outline, &patch.grid);
        let spots = rim.as_ref().map_or(&[][..], |rim| &rim.spots);
        let site = Surroundings::new(survey, outline, patch, outlined, metres);
        let floor = Floor::find(&site, spots, metres);
        Self {
            survey,
            bank: floor.as_ref().map_or(0.0, |floor| bank::hidden(&site, floor, spots, metres)),
            edge: floor.is_none().then(|| edge(survey, patch, spots)).flatten(),
            corners: Triangles::of_corners(survey, outline, &patch.grid),
            has_elevations: !outline.elevations.is_empty(),
            width: site.width,
            rim,
            floor,
        }
    }

    /// The base that stands in for one. With no floor in sight, that is the outline's own elevations,
    /// if they lie near the survey.
    pub fn settle<'b>(&self, base: Base<&'b Raster>, patch: &Enclosure) -> Base<&'b Raster> {
        let is_near = || self.mean_depth(Base::Corners, patch).abs() < self.width;
        match base {
            Base::Auto if self.floor.is_none() && self.has_elevations && is_near() => Base::Corners,
            Base::Auto if self.floor.is_none() => Base::Floor,
            base => base,
        }
    }

    /// The height of a base under the centre of a cell; NaN if it has none.
    #[inline]
    pub fn under(&self, base: Base<&Raster>, piece: Piece) -> f64 {
        let height = match base {
            Base::Elevation(z) => Some(z),
            Base::Surface(surface) => Some(surface.values()[piece.cell]),
            Base::Auto => self.floor.as_ref().map(|floor| floor.at(piece.at)),
            Base::Corners => self.corners.as_ref().map(|corners| corners.at(piece.own, piece.at)),
            Base::Floor if self.edge.is_some() => self.edge.map(|plane| plane.at(piece.at)),
            _ => self.rim.as_ref().map(|rim| rim.base(base, piece.own, piece.at)),
        };
        height.unwrap_or(f64::NAN)
    }

    /// The mean depth of the survey over a base; NaN if that has no heights.
    pub fn mean_depth(&self, base: Base<&Raster>, patch: &Enclosure) -> f64 {
        let depths = patch
            .cells()
            .map(|piece| (piece.share, self.survey.values()[piece.cell] - self.under(base, piece)));
        let known = depths.filter(|(_, depth)| !depth.is_nan());
        let (sum, shares) = known.fold((0.0, 0.0), |(sum, shares), (share, depth)| {
            (sum + share * depth, shares + share)
        });
        sum / shares
    }

    /// How near the outline comes to the floor, if it stays well above it.
    pub fn clearance(&self) -> Option<f64> {
        let (floor, rim) = self.floor.as_ref().zip(self.rim.as_ref())?;
        let least = rim.spots.iter().map(|&(at, z)| z - floor.at(at)).fold(f64::INFINITY, f64::min);
        (least > 3.0 * floor.tolerance).then_some(least)
    }
}

/// The plane under the outline's heights, and under the edge of the data where that lies within it.
/// `None` if it has data all along.
fn edge(survey: &Raster, patch: &Enclosure, rim: &[Spot]) -> Option<Plane> {
    let grid = survey.grid();
    let ends = |piece: &Piece| {
        grid.beside(piece.cell).filter(|&next| !survey.values()[next].is_nan()).count() < 4
    };
    // The data end, on average, half a cell beyond the centre of their last cell.
    let spot = |piece: Piece| {
        let z = survey.values()[piece.cell];
        let rise =
            grid.beside(piece.cell).map(|next| survey.values()[next] - z).fold(0.0, f64::max);
        (piece.at, z - 0.5 * rise)
    };
    let spots = Vec::from_iter(patch.cells().filter(ends).map(spot));
    (spots.len() > rim.len().max(2)).then(|| Plane::under(&sample(&[&spots, rim].concat(), 2000)))
}
