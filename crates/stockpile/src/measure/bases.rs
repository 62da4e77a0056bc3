//! What a pile is taken to stand on.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{dot, minus};

use crate::scan::Spot;

/// What a pile is taken to stand on. `G` is a surface.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Base<G> {
    /// Triangles through the survey's heights along the outline.
    Toe,
    /// The plane that fits those heights best.
    Plane,
    /// The level of the lowest of them.
    Lowest,
    /// The level of their mean.
    Mean,
    /// The level of the highest.
    Highest,
    /// The plane through those that do not climb a wall or a neighbour.
    Floor,
    /// This level.
    Elevation(f64),
    /// Another survey, or a design.
    Surface(G),
    /// The floor that the bare ground round the pile gives.
    #[default]
    Auto,
    /// Triangles through the outline's corners, at their own elevations if they have them.
    Corners,
}

impl<G> Base<G> {
    /// Those that an outline gives, by their names.
    pub const USUAL: [(&'static str, Self); 6] = [
        ("toe", Self::Toe),
        ("plane", Self::Plane),
        ("lowest", Self::Lowest),
        ("mean", Self::Mean),
        ("highest", Self::Highest),
        ("floor", Self::Floor),
    ];

    /// All that have a name.
    pub fn named() -> impl Iterator<Item = (&'static str, Self)> {
        [("auto", Self::Auto), ("corners", Self::Corners)].into_iter().chain(Self::USUAL)
    }

    /// The one of this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::named().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|(_, base)| base)
    }

    /// Its name or its elevation, or `survey` for a surface.
    pub fn label(&self) -> String {
        match self.map(|_| ()) {
            Base::Elevation(z) => z.to_string(),
            base => {
                Base::named().find(|named| named.1 == base).map_or("survey", |named| named.0).into()
            }
        }
    }

    /// The same base, with its surface in another form.
    #[doc(hidden)]
    pub fn map<'a, H>(&'a self, change: impl FnOnce(&'a G) -> H) -> Base<H> {
        match self {
            Self::Auto => Base::Auto,
            Self::Corners => Base::Corners,
            Self::Toe => Base::Toe,
            Self::Plane => Base::Plane,
            Self::Lowest => Base::Lowest,
            Self::Mean => Base::Mean,
            Self::Highest => Base::Highest,
            Self::Floor => Base::Floor,
            Self::Elevation(z) => Base::Elevation(*z),
            Self::Surface(surface) => Base::Surface(change(surface)),
        }
    }
}

/// z = height + gradient·(x − centre).
#[derive(Clone, Copy)]
pub(super) struct Plane {
    centre: Point,
    pub height: f64,
    pub gradient: Point,
}

impl Plane {
    /// By least squares. Points in a row give a level plane.
    pub fn fit(spots: &[Spot]) -> Self {
        let mean =
            |part: &dyn Fn(&Spot) -> f64| spots.iter().map(part).sum::<f64>() / spots.len() as f64;
        let (centre, height) = ([0, 1].map(|k| mean(&|spot| spot.0[k])), mean(&|spot| spot.1));
        let [xx, xy, yy, xz, yz] = spots.iter().fold([0.0; 5], |[xx, xy, yy, xz, yz], &(at, z)| {
            let ([x, y], z) = (minus(at, centre), z - height);
            [xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z]
        });
        let determinant = xx * yy - xy * xy;
        let gradient = match determinant > 1e-9 * (xx + yy) * (xx + yy) {
            true => [yy * xz - xy * yz, xx * yz - xy * xz].map(|part| part / determinant),
            false => [0.0; 2],
        };
        Self { centre, height, gradient }
    }

    /// The plane through the half of some points that lies lowest under that same plane, and then
    /// through all that lie within four times their scatter of it, so that noise does not lower it.
    pub fn under(spots: &[Spot]) -> Self {
        let (mut plane, mut spots) =
            (Self { gradient: [0.0; 2], ..Self::fit(spots) }, spots.to_vec());
        let over = Self::residual;
        let mut count = spots.len() / 2 + 1;
        for round in 0..15 {
            spots.sort_by(|a, b| over(&plane, a).total_cmp(&over(&plane, b)));
            if round >= 12 {
                let square: f64 =
                    spots[..count].iter().map(|spot| over(&plane, spot).powi(2)).sum();
                let most = 4.0 * (square / count as f64).sqrt();
                count = count.max(spots.partition_point(|spot| over(&plane, spot) <= most));
            }
            plane = Self::fit(&spots[..count]);
        }
        plane
    }

    /// How far a spot lies over it.
    #[inline]
    pub fn residual(&self, &(at, z): &Spot) -> f64 {
        z - self.at(at)
    }

    #[inline]
    pub fn at(&self, point: Point) -> f64 {
        self.height + dot(self.gradient, minus(point, self.centre))
    }
}
