//! What a survey holds within outlines, over a base.

mod angle;
pub(crate) mod bases;

use sandflux_mesh::Point;
use sandflux_mesh::plane::minus;
use sandflux_model::area_and_centroid;
use sandflux_model::number::short;
use sandflux_raster::{Grid, Raster};
use serde::Serialize;

use self::bases::{Base, Rim};
use crate::{Error, FILM, Monitor, Outline, Place, cover};

/// An outline that stands over its floor by more than this share of the pile's height draws a
/// warning, unless that is within the ground's roughness.
const CLIMB: f64 = 0.15;
/// That roughness, in metres.
const ROUGHNESS: f64 = 0.25;

/// The volumes between a survey and one of the usual bases.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Volumes {
    /// The name of the base.
    pub base: &'static str,
    /// The volume over it.
    pub fill: f64,
    /// The volume under it.
    pub cut: f64,
}

/// What one outline holds, in the unit of the survey.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The outline's name, or its number.
    pub name: String,
    /// The volume over the base.
    pub fill: f64,
    /// The volume under it.
    pub cut: f64,
    /// The fill's weight in tonnes, if a density is given.
    pub tonnage: Option<f64>,
    /// The greatest thickness over the base.
    pub height: f64,
    /// Where that is.
    pub peak_at: Point,
    /// The highest surface.
    pub peak_elevation: f64,
    /// The area in plan where the thickness exceeds a hundredth of the height.
    pub footprint: f64,
    /// The outline's area, less any that has no data.
    pub area: f64,
    /// The angle of repose of its undisturbed faces in degrees, unless there are too few.
    pub angle: Option<f64>,
    /// The share of its slopes that lie within 3° of their commonest angle.
    pub undisturbed: f64,
    /// The volumes over each usual base, if the outline has heights along it.
    pub bases: Vec<Volumes>,
}

/// The cells round an outline, and the share of each that lies within it.
struct Enclosure {
    /// Their grid, measured from the survey's origin.
    grid: Grid,
    /// The survey's number of the first, and its columns.
    first: usize,
    stride: usize,
    shares: Vec<f64>,
}

impl Enclosure {
    /// The patch, and the outline's whole area.
    fn new(survey: &Raster, outline: Option<&Outline>) -> (Self, f64) {
        let (whole, stride) = (*survey.grid(), survey.grid().size[0]);
        let Some(outline) = outline else {
            let shares = survey.values().iter().map(|z| f64::from(!z.is_nan())).collect();
            return (
                Self { grid: Grid { origin: [0.0; 2], ..whole }, first: 0, stride, shares },
                0.0,
            );
        };
        let (mut low, mut high) = (whole.size, [0; 2]);
        for steps in outline.lines().into_iter().flatten().map(|at| whole.steps(at)) {
            low = [0, 1].map(|k| low[k].min((steps[k] - 1.0) as usize));
            high = [0, 1].map(|k| high[k].max((steps[k] + 2.0) as usize).min(whole.size[k]));
        }
        let size = [0, 1].map(|k| high[k].saturating_sub(low[k]));
        let grid =
            Grid { size, origin: [0, 1].map(|k| low[k] as f64 * whole.cell[k]), cell: whole.cell };
        let (mut shares, mut total) = (vec![0.0; size[0] * size[1]], 0.0);
        let holes = outline.holes.iter().map(|hole| (Place::Polygon(hole.clone()), -1.0));
        for (place, sign) in outline.places.iter().map(|place| (place.clone(), 1.0)).chain(holes) {
            let place = place.from(whole.origin);
            let area = sign * area_and_centroid(&place.outline()).0.abs();
            total += area;
            cover::parts(survey, &place, &mut |cell, _, share| {
                if let Some(index) = grid.index([0, 1].map(|k| cell[k] - low[k] as i64)) {
                    shares[index] += share * area / whole.cell_area();
                }
            });
        }
        shares
            .iter_mut()
            .for_each(|share| *share = if *share < 1e-9 { 0.0 } else { share.min(1.0) });
        (Self { grid, first: low[1] * stride + low[0], stride, shares }, total)
    }

    /// Each cell with a share: its number here and in the survey, its centre and that share.
    fn cells(&self) -> impl Iterator<Item = (usize, usize, Point, f64)> + '_ {
        let columns = self.grid.size[0];
        let rows = self.shares.chunks(columns.max(1)).enumerate();
        rows.flat_map(move |(row, shares)| {
            shares.iter().enumerate().filter(|(_, share)| **share > 0.0).map(
                move |(column, &share)| {
                    let at = self.grid.point([column, row].map(|k| k as f64 + 0.5));
                    (row * columns + column, self.first + row * self.stride + column, at, share)
                },
            )
        })
    }
}

/// Measures the piles within some outlines, or with none the whole survey. A surface as the base
/// has the survey's grid. `metres` is the length of the unit.
///
/// Gives each pile, the warnings, and the survey less the base, which is negative in cut. That is
/// zero outside the outlines, and is weighted on their cells, so that it sums to the net volume.
///
/// # Errors
/// [`Error::Input`] if an outline holds no data, or has no heights along it to make a base of.
pub fn measure(
    survey: &Raster,
    outlines: &[Outline],
    base: Base<&Raster>,
    metres: f64,
    monitor: Monitor<'_>,
) -> Result<(Vec<Measured>, Raster, Vec<String>), Error> {
    let heights = survey.values();
    let unknown = |cell: usize| match base {
        Base::Surface(base) if outlines.is_empty() => base.values()[cell].is_nan(),
        _ => false,
    };
    let bare = |(cell, z): (usize, &f64)| if z.is_nan() || unknown(cell) { f64::NAN } else { 0.0 };
    let thickness = heights.iter().enumerate().map(bare).collect();
    let taken = vec![0.0; heights.len()];
    let mut tally = Tally { survey, base, metres, thickness, taken, warnings: Vec::new() };
    let (count, mut piles) = (outlines.len().max(1), Vec::new());
    for index in 0..count {
        if monitor.cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        (monitor.progress)(index, count);
        piles.push(tally.add(outlines.get(index), index)?);
    }
    Ok((piles, Raster::new(*survey.grid(), tally.thickness), tally.warnings))
}

struct Tally<'a> {
    survey: &'a Raster,
    base: Base<&'a Raster>,
    metres: f64,
    thickness: Vec<f64>,
    /// The share of each cell that outlines have had.
    taken: Vec<f32>,
    warnings: Vec<String>,
}

impl Tally<'_> {
    fn add(&mut self, outline: Option<&Outline>, index: usize) -> Result<Measured, Error> {
        let (grid, heights) = (self.survey.grid(), self.survey.values());
        let called =
            outline.map_or("the survey".into(), |outline| outline.called("outline", index));
        let (patch, whole) = Enclosure::new(self.survey, outline);
        if patch.cells().next().is_none() {
            return Err(Error::Input(format!(
                "{called} misses the site: it holds no cell that has data"
            )));
        }
        let rim = outline.and_then(|outline| Rim::new(self.survey, outline, &patch.grid));
        let under = |base: Base<&Raster>, own: usize, cell: usize, at: Point| match (base, &rim) {
            (Base::Elevation(z), _) => z,
            (Base::Surface(base), _) => base.values()[cell],
            (_, rim) => rim.as_ref().map_or(f64::NAN, |rim| rim.base(base, own, at)),
        };
        let name = outline.map_or("site".into(), |outline| outline.label(index));
        let mut pile = Measured { name, peak_elevation: f64::MIN, ..Measured::default() };
        let (mut depths, mut twice, mut peak) = (vec![f64::NAN; patch.shares.len()], 0.0, f64::MIN);
        let mut bases =
            Base::<&Raster>::USUAL.map(|(base, _)| Volumes { base, fill: 0.0, cut: 0.0 });
        for (own, cell, at, share) in patch.cells() {
            let area = share * grid.cell_area();
            for (volumes, (_, base)) in bases.iter_mut().zip(Base::USUAL).filter(|_| rim.is_some())
            {
                let depth = heights[cell] - under(base, own, cell, at);
                volumes.fill += area * depth.max(0.0);
                volumes.cut += area * (-depth).max(0.0);
            }
            let depth = heights[cell] - under(self.base, own, cell, at);
            if depth.is_nan() {
                continue;
            }
            (depths[own], pile.area) = (depth, pile.area + area);
            pile.fill += area * depth.max(0.0);
            pile.cut += area * (-depth).max(0.0);
            pile.peak_elevation = pile.peak_elevation.max(heights[cell]);
            if depth > peak {
                (peak, pile.peak_at) = (depth, minus(at, grid.origin.map(|x| -x)));
            }
            let free = share.min(1.0 - f64::from(self.taken[cell])).max(0.0);
            twice += (share - free) * grid.cell_area();
            self.thickness[cell] += free * depth;
            self.taken[cell] += free as f32;
        }
        if pile.area == 0.0 {
            return Err(Error::Input(match self.base {
                Base::Surface(_) => format!("the base has no data under {called}"),
                _ => format!(
                    "the survey has no heights along {called}, so it gives no base\n  help: draw it \
                     within the data, or give an elevation or a file as `base`"
                ),
            }));
        }
        pile.height = peak.max(0.0);
        pile.bases.extend(bases.into_iter().filter(|_| rim.is_some()));
        // The faces are those over the outline's own surface, whichever guess the volume is over.
        let foot = if rim.is_none() || matches!(self.base, Base::Surface(_)) {
            self.base
        } else {
            Base::Toe
        };
        let mut faces = vec![f64::NAN; depths.len()];
        for (own, cell, at, share) in patch.cells() {
            pile.footprint +=
                if depths[own] > FILM * pile.height { share * grid.cell_area() } else { 0.0 };
            if heights[cell] - under(foot, own, cell, at) > FILM * pile.height {
                faces[own] = heights[cell];
            }
        }
        (pile.angle, pile.undisturbed) = angle::fit(&Raster::new(patch.grid, faces));
        let whole =
            if outline.is_some() { whole } else { patch.cells().count() as f64 * grid.cell_area() };
        self.judge(&called, &pile, rim.as_ref(), [1.0 - pile.area / whole, twice / pile.area]);
        Ok(pile)
    }

    /// Warns of what makes a pile's volume doubtful, given the shares of its outline that have no
    /// data, and that earlier outlines have too.
    fn judge(
        &mut self,
        called: &str,
        pile: &Measured,
        rim: Option<&Rim>,
        [missing, twice]: [f64; 2],
    ) {
        let mut warn =
            |is_due: bool, warning: String| self.warnings.extend(is_due.then_some(warning));
        let [gap, overlap] = [missing, twice].map(|share| format!("{:.1}%", 100.0 * share));
        warn(
            missing > 5e-4,
            format!(
                "{gap} of {called} lies off the site, off the base or on NODATA, and is not counted"
            ),
        );
        warn(
            twice > 5e-3,
            format!("{overlap} of {called} overlaps an earlier outline, and is counted in both"),
        );
        let Some(rim) = rim.filter(|_| !matches!(self.base, Base::Surface(_))) else { return };
        let ((at, climb), floor) = rim.climb(pile.peak_at, self.survey.grid().origin);
        let [x, y] = at;
        let [toe, lowest, under] = [0, 2, 5].map(|k| short(pile.bases[k].fill));
        warn(
            climb > (CLIMB * (pile.peak_elevation - floor)).max(ROUGHNESS / self.metres),
            format!(
                "{called} runs up a wall or a neighbour: at ({x:.2}, {y:.2}) it stands {climb:.2} over \
                 the floor along the rest, so its base is a guess; it holds {toe} over `base: toe`, \
                 {under} over `base: floor` and {lowest} over `base: lowest`"
            ),
        );
    }
}
