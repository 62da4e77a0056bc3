//! One pile's volumes, and their range.

use sandflux_raster::Raster;

use super::angle;
use super::bases::Base;
use super::doubts::{Doubts, FLOOR_MATTERS};
use super::enclosure::{self, Enclosure, Piece};
use super::figures::{Measured, Movement, Volumes};
use super::footing::Footing;
use super::gaps::{Gaps, Unseen};
use super::offset::Drift;
use super::request::Measuring;
use super::statistics::{COVERAGE, noise};
use crate::{FILM, Outline};

/// An outline climbs if it stands over its floor by this share of the pile's height, and by more than
/// so many metres, which the ground's roughness may explain.
const CLIMB: f64 = 0.15;
const ROUGHNESS: f64 = 0.25;
/// The standard errors of a floor that hold it 19 times in 20. That is more than for a normal error,
/// since the ground's own statistics are estimated.
const FLOOR_COVERAGE: f64 = 2.5;
/// With no floor in sight, the one that was taken may be out by this share of the mean depth at least.
const GUESS: f64 = 0.1;
/// Summing over cells is out by about this share of a pile's volume, over the square root of their number.
const SAMPLING: f64 = 0.05;

/// What the piles so far have added up to.
pub(super) struct Ledger<'a> {
    pub request: &'a Measuring<'a>,
    pub outlined: Vec<bool>,
    pub thickness: Vec<f64>,
    /// The share of each cell that outlines have had.
    pub taken: Vec<f32>,
    pub drift: Drift,
    pub doubts: Doubts<'a>,
}

/// A pile that is being measured.
struct Subject<'a> {
    called: String,
    outline: Option<&'a Outline>,
    patch: Enclosure,
    footing: Option<Footing<'a>>,
    base: Base<&'a Raster>,
}

impl Subject<'_> {
    #[inline]
    fn under(&self, base: Base<&Raster>, piece: Piece) -> f64 {
        match (base, &self.footing) {
            (Base::Elevation(z), _) => z,
            (Base::Surface(surface), _) => surface.values()[piece.cell],
            (_, footing) => footing.as_ref().map_or(f64::NAN, |footing| footing.under(base, piece)),
        }
    }
}

impl<'a> Ledger<'a> {
    /// Fails with the cause if the pile cannot be measured.
    pub fn add(&mut self, outline: Option<&'a Outline>, index: usize) -> Result<Measured, String> {
        let request = self.request;
        let called =
            outline.map_or("the survey".into(), |outline| outline.called("outline", index));
        let patch = Enclosure::new(request.survey, outline);
        if patch.cells().next().is_none() {
            return Err(format!("{called} misses the site: it holds no cell that has data"));
        }
        let footing = outline.map(|outline| {
            Footing::new(request.survey, outline, &patch, &self.outlined, request.metres)
        });
        let own = outline
            .and_then(|outline| outline.base.as_ref())
            .map(|base| base.map(|()| request.survey));
        let own = own.filter(|base| !matches!(base, Base::Surface(_)));
        // Between two surveys, a pile's own base is the floor of its opening and closing stock.
        let asked = if matches!(request.base, Base::Surface(_)) {
            request.base
        } else {
            own.unwrap_or(request.base)
        };
        let base = footing.as_ref().map_or(asked, |footing| footing.settle(asked, &patch));
        let subject = Subject { called, outline, patch, footing, base };

        let mut pile = Measured {
            name: outline.map_or("site".into(), |outline| outline.label(index)),
            material: outline.and_then(|outline| outline.material.clone()),
            density: outline.and_then(|outline| outline.density).or(request.density),
            base: base.label(),
            ..Measured::default()
        };
        let depths = self.sum(&subject, &mut pile)?;
        self.describe(&subject, &depths, &mut pile);
        self.allow_for_the_survey(&subject, depths, &mut pile);
        match (base, &subject.footing) {
            (Base::Surface(earlier), _) => {
                self.allow_for_the_offset(&subject, earlier, &mut pile);
                pile.opening = self.opening(&subject, earlier, own.unwrap_or(Base::Auto), &pile);
                pile.closing = pile.opening.map(|opening| opening + pile.net);
            }
            (_, Some(footing)) => {
                self.allow_for_the_floor(&subject, footing, matches!(asked, Base::Auto), &mut pile);
                let is_given =
                    matches!(own, Some(Base::Elevation(_))) || matches!(base, Base::Corners);
                if is_given && (pile.net / pile.area).abs() > footing.width {
                    self.doubts.far_base(&subject.called, (pile.net / pile.area).abs());
                }
            }
            _ => {}
        }
        if let Some(density) = pile.density {
            let weigh = |volume: f64| request.weigh(volume, density);
            pile.tonnage = Some(weigh(pile.fill));
            pile.net_tonnage = Some(weigh(pile.net));
            pile.tonnes = matches!(base, Base::Surface(_)).then(|| Movement {
                opening: pile.opening.map(weigh),
                added: weigh(pile.fill),
                removed: weigh(pile.cut),
                closing: pile.closing.map(weigh),
            });
        }
        Ok(pile)
    }

    /// Sums a pile's volumes, adds it to the thickness, and gives the depth on each cell of its patch.
    fn sum(&mut self, subject: &Subject<'_>, pile: &mut Measured) -> Result<Vec<f64>, String> {
        let Subject { called, patch, base, .. } = subject;
        let (grid, heights) = (self.request.survey.grid(), self.request.survey.values());
        let mut depths = vec![f64::NAN; patch.shares.len()];
        let mut twice = 0.0;
        let mut peak = f64::MIN;
        pile.peak_elevation = f64::MIN;
        for piece @ Piece { own, cell, at, share } in patch.cells() {
            let depth = heights[cell] - subject.under(*base, piece);
            if depth.is_nan() {
                continue;
            }
            let depth = if depth.abs() < self.request.threshold { 0.0 } else { depth };
            let area = share * grid.cell_area();
            depths[own] = depth;
            pile.area += area;
            pile.fill += area * depth.max(0.0);
            pile.cut += area * (-depth).max(0.0);
            pile.peak_elevation = pile.peak_elevation.max(heights[cell]);
            if depth > peak {
                peak = depth;
                pile.peak_at = [0, 1].map(|k| at[k] + grid.origin[k]);
            }
            let free = share.min(1.0 - f64::from(self.taken[cell])).max(0.0);
            twice += (share - free) * grid.cell_area();
            self.thickness[cell] += free * depth;
            self.taken[cell] += free as f32;
        }
        if pile.area == 0.0 {
            return Err(match base {
                Base::Surface(_) => format!("the base has no data under {called}"),
                _ => format!(
                    "the survey has no heights along {called}, so it gives no base\n  help: draw it \
                     within the data, or give an elevation or a file as `base`"
                ),
            });
        }
        pile.net = pile.fill - pile.cut;
        pile.height = peak.max(0.0);
        self.doubts.of_overlap(called, twice / pile.area);
        Ok(depths)
    }

    /// Sets a pile's footprint, its angle, and its volumes over the usual bases.
    fn describe(&self, subject: &Subject<'_>, depths: &[f64], pile: &mut Measured) {
        let (patch, heights) = (&subject.patch, self.request.survey.values());
        let rim = subject.footing.as_ref().and_then(|footing| footing.rim.as_ref());
        // The faces are those over the outline's own surface, whichever guess the volume is over.
        let foot = if rim.is_none() || matches!(subject.base, Base::Surface(_)) {
            subject.base
        } else {
            Base::Toe
        };
        let mut faces = vec![f64::NAN; depths.len()];
        let mut bases = Base::<()>::USUAL.map(|(base, _)| Volumes { base, fill: 0.0, cut: 0.0 });
        for piece @ Piece { own, cell, share, .. } in patch.cells() {
            let area = share * patch.grid.cell_area();
            pile.footprint += if depths[own] > FILM * pile.height { area } else { 0.0 };
            if heights[cell] - subject.under(foot, piece) > FILM * pile.height {
                faces[own] = heights[cell];
            }
            let Some(rim) = rim else { continue };
            for (volumes, (_, base)) in bases.iter_mut().zip(Base::<()>::USUAL) {
                let depth = heights[cell] - rim.base(base, own, piece.at);
                volumes.fill += area * depth.max(0.0);
                volumes.cut += area * (-depth).max(0.0);
            }
        }
        pile.bases.extend(bases.into_iter().filter(|_| rim.is_some()));
        (pile.angle, pile.undisturbed) = angle::fit(&Raster::new(patch.grid, faces));
    }

    /// Starts the range with what the survey's noise, its cells and its gaps allow.
    fn allow_for_the_survey(
        &mut self,
        subject: &Subject<'_>,
        depths: Vec<f64>,
        pile: &mut Measured,
    ) {
        let (request, patch) = (self.request, &subject.patch);
        let depths = Raster::new(patch.grid, depths);
        let noise = noise(&depths);
        let unseen = self.unseen(subject, depths.values(), (3.0 * noise).max(FILM * pile.height));
        let cells = pile.area / patch.grid.cell_area();
        let error = (noise * pile.area).hypot(SAMPLING * (pile.fill + pile.cut)) / cells.sqrt();
        pile.low = pile.net - COVERAGE * error - unseen.cut - unseen.filled;
        pile.high = pile.net + COVERAGE * error + unseen.fill + unseen.filled;
        let missing = subject.outline.map(|_| 1.0 - pile.area / patch.area);
        self.doubts.of_gaps(&subject.called, pile, &unseen, missing, request.survey.grid().origin);
    }

    fn unseen(&self, subject: &Subject<'_>, depths: &[f64], least: f64) -> Unseen {
        let (request, patch) = (self.request, &subject.patch);
        let mut within = vec![subject.outline.is_none(); depths.len()];
        let mut beyond = 0.0;
        if let Some(outline) = subject.outline {
            let whole = request.survey.grid();
            let corner = [0, 1].map(|k| whole.origin[k] + patch.grid.origin[k]);
            enclosure::within(&patch.grid, corner, outline)
                .into_iter()
                .for_each(|run| within[run].fill(true));
            let [low, high] = whole.bounds();
            let is_off = |at: &[f64; 2]| (0..2).any(|k| !(low[k]..=high[k]).contains(&at[k]));
            if outline.lines().iter().flatten().any(is_off) {
                beyond =
                    patch.area - within.iter().filter(|&&is| is).count() as f64 * whole.cell_area();
            }
        }
        let is_filled =
            |own: usize| within[own] && request.filled.binary_search(&patch.in_survey(own)).is_ok();
        let filled = if request.filled.is_empty() {
            Vec::new()
        } else {
            (0..depths.len()).map(is_filled).collect()
        };
        let mut surfaces = vec![request.survey];
        if let Base::Surface(base) = subject.base {
            surfaces.push(base);
        }
        let least = least.max(
            request
                .offset
                .map_or(0.0, |offset| if offset.removed { 0.0 } else { 2.0 * offset.up.abs() }),
        );
        Gaps { patch, depths, least, surfaces, is_outlined: subject.outline.is_some() }
            .unseen(within, filled, beyond)
    }

    /// Widens the range by how the two surveys differ on unchanged ground.
    fn allow_for_the_offset(
        &mut self,
        subject: &Subject<'_>,
        earlier: &Raster,
        pile: &mut Measured,
    ) {
        let Some(offset) = self.request.offset else { return };
        let (heights, area) = (self.request.survey.values(), subject.patch.grid.cell_area());
        let counted = |depth: f64| if depth.abs() < self.request.threshold { 0.0 } else { depth };
        let mut net = 0.0;
        for Piece { cell, at, share, .. } in subject.patch.cells().filter(|_| !offset.removed) {
            let depth = heights[cell] - earlier.values()[cell];
            if !depth.is_nan() {
                let false_depth =
                    counted(depth) - counted(depth - offset.false_depth(earlier, cell, at));
                net += share * area * false_depth;
                self.drift.gross += share * area * false_depth.abs();
            }
        }
        self.drift.net += net;
        let margin = COVERAGE * offset.warp * pile.area;
        pile.low -= margin + net.max(0.0);
        pile.high += margin - net.min(0.0);
    }

    /// Widens the range by what is not known of the floor, and says what is in doubt about it.
    fn allow_for_the_floor(
        &mut self,
        subject: &Subject<'_>,
        footing: &Footing<'_>,
        is_auto: bool,
        pile: &mut Measured,
    ) {
        let Subject { called, patch, base, .. } = subject;
        let has_elevations = subject.outline.is_some_and(|outline| !outline.elevations.is_empty());
        if matches!(base, Base::Elevation(_)) || (matches!(base, Base::Corners) && has_elevations) {
            if is_auto {
                self.doubts.no_floor(called, "the elevations of its own corners");
            }
            return;
        }
        let size = pile.fill + pile.cut;
        let over = |name: &str| {
            pile.bases.iter().find(|volumes| volumes.base == name).map(|v| v.fill - v.cut)
        };
        let over_floor = footing.floor.as_ref().map(|_| {
            if is_auto { pile.net } else { footing.mean_depth(Base::Auto, patch) * pile.area }
        });
        // The least and the most that the stock may be, by its floor alone.
        let [least, most] = match footing.floor.as_ref().zip(over_floor) {
            Some((floor, net)) => {
                let margin = FLOOR_COVERAGE * floor.error * pile.area;
                let clearance = footing.clearance();
                if is_auto {
                    match clearance {
                        Some(gap) => self.doubts.off_the_floor(called, gap),
                        None if pile.net < 0.5 * floor.tolerance * pile.area
                            && pile.height < 4.0 * floor.tolerance
                            || pile.cut > pile.fill =>
                        {
                            self.doubts.empty(called)
                        }
                        None if footing.bank > FLOOR_MATTERS * size => {
                            self.doubts.bank(called, footing.bank)
                        }
                        None if margin > 2.0 * FLOOR_MATTERS * size => {
                            self.doubts.unsure_floor(called, FLOOR_COVERAGE * floor.error)
                        }
                        None => {}
                    }
                }
                [
                    net - margin - footing.bank.max(clearance.unwrap_or(0.0) * pile.area),
                    net + margin,
                ]
            }
            None => {
                if is_auto {
                    self.doubts.no_floor(called, "a plane through the lower part of its edge");
                }
                let guesses = || ["toe", "plane", "floor", "lowest"].into_iter().filter_map(over);
                [
                    guesses().fold(pile.net - GUESS * size, f64::min),
                    guesses().fold(pile.net + GUESS * size, f64::max),
                ]
            }
        };
        pile.low += (least - pile.net).min(0.0);
        pile.high += (most - pile.net).max(0.0);

        let is_off =
            over_floor.is_none_or(|net| (net - pile.net).abs() > 0.5 * FLOOR_MATTERS * size);
        if let Some(rim) = footing.rim.as_ref().filter(|_| !is_auto && is_off) {
            let origin = self.request.survey.grid().origin;
            let (at, climb) = rim.climb();
            let height =
                pile.peak_elevation - rim.floor.at([0, 1].map(|k| pile.peak_at[k] - origin[k]));
            if climb > (CLIMB * height).max(ROUGHNESS / self.request.metres) {
                self.doubts.climbs(called, [0, 1].map(|k| at[k] + origin[k]), climb, over_floor);
            }
        }
    }

    /// A pile's volume at the earlier of two surveys, over a floor that either of them shows.
    fn opening(
        &mut self,
        subject: &Subject<'_>,
        earlier: &Raster,
        floor: Base<&Raster>,
        pile: &Measured,
    ) -> Option<f64> {
        let (outline, later) = subject.outline.zip(subject.footing.as_ref())?;
        let patch = &subject.patch;
        let before = Footing::new(earlier, outline, patch, &self.outlined, self.request.metres);
        let volume = |footing: &Footing<'_>, base| {
            Some(footing.mean_depth(base, patch) * pile.area).filter(|v| !v.is_nan())
        };
        volume(&before, floor).or_else(|| Some(volume(later, floor)? - pile.net)).or_else(|| {
            let guess = volume(&before, before.settle(floor, patch))?;
            self.doubts.no_opening_floor(&subject.called);
            Some(guess)
        })
    }
}
