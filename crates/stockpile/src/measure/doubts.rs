//! What is still in doubt about a measurement, and what to do about it.
//!
//! Each message gives its finding first. A clause that names a setting follows a semicolon, so that
//! a report can leave it out.

use sandflux_mesh::Point;
use sandflux_notice::Notice;

use super::figures::Measured;
use super::gaps::Unseen;
use super::offset::{Drift, Offset};

/// A gap, an overlap or an offset matters if it changes the volume or the area by this share.
const MATTERS: f64 = 0.005;
/// A doubt about the floor matters if it changes the volume by this share.
pub(super) const FLOOR_MATTERS: f64 = 0.1;
/// A gap of this share of an outline matters even if the ground round it is bare.
const MUCH_MISSING: f64 = 1.0 / 3.0;

const GIVE_A_BASE: &str =
    "give its floor's elevation as its attribute “base”, or a survey of the bare ground as `base`";

pub(super) struct Doubts<'a> {
    unit: &'a str,
    pub list: Vec<Notice>,
}

/// A number to three digits or as a whole one, since none of these is known more closely.
fn rough(value: f64) -> String {
    let decimals = (2.0 - value.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    if value.abs() < 1e-9 { "0".into() } else { format!("{value:.decimals$}") }
}

impl<'a> Doubts<'a> {
    pub fn new(unit: &'a str) -> Self {
        Self { unit, list: Vec::new() }
    }

    fn volume(&self, volume: f64) -> String {
        format!("{} {}³", rough(volume), self.unit)
    }

    fn length(&self, length: f64) -> String {
        format!("{} {}", rough(length), self.unit)
    }

    pub fn left_out(&mut self, cause: &str) {
        let cause = cause.lines().next().unwrap_or_default();
        self.list.push(Notice::new(
            "outline-left-out",
            format!("{cause}; it is left out of the totals"),
        ));
    }

    /// `missing` is the share of the outline that has no depth. `origin` is the survey's.
    pub fn of_gaps(
        &mut self,
        called: &str,
        pile: &Measured,
        unseen: &Unseen,
        missing: Option<f64>,
        origin: Point,
    ) {
        let hidden = unseen.fill + unseen.cut;
        match (unseen.worst, missing) {
            (Some((_, at, is_hole)), _) if hidden > MATTERS * (pile.fill + pile.cut) => {
                let [x, y] = [0, 1].map(|k| at[k] + origin[k]);
                let (kind, remedy) = match is_hole {
                    true => {
                        ("has a hole with no data (NODATA)", "`fill_holes` fills it from its rim")
                    }
                    false => {
                        ("runs off the data", "survey the rest, or outline only what was surveyed")
                    }
                };
                let hidden = self.volume(hidden);
                let message = format!(
                    "{called} {kind} near ({x:.1}, {y:.1}), and about {hidden} may be missing from its volume; {remedy}"
                );
                self.list.push(Notice::new("stock-unseen", message));
            }
            (_, Some(share)) if share > MUCH_MISSING => {
                let message = format!(
                    "{:.0}% of {called} has no data (NODATA) or lies off the survey, and any stock there is not \
                     counted; survey the rest, or draw the outline closer",
                    100.0 * share
                );
                self.list.push(Notice::new("stock-unseen", message));
            }
            _ => {}
        }
    }

    pub fn of_overlap(&mut self, called: &str, share: f64) {
        if share > MATTERS {
            let message = format!(
                "{:.1}% of {called} overlaps an earlier outline, and is counted in both; draw them to meet along one line",
                100.0 * share
            );
            self.list.push(Notice::new("outlines-overlap", message));
        }
    }

    pub fn no_floor(&mut self, called: &str, instead: &str) {
        let message = format!(
            "no bare floor is in sight round {called}, so it was measured over {instead}; if that is not its floor, {GIVE_A_BASE}"
        );
        self.list.push(Notice::new("floor-unseen", message));
    }

    pub fn no_opening_floor(&mut self, called: &str) {
        let message = format!(
            "neither survey shows a bare floor round {called}, so its opening and closing stock are guesses, though \
             its change is not; give its floor's elevation as its attribute “base”"
        );
        self.list.push(Notice::new("floor-unseen", message));
    }

    pub fn off_the_floor(&mut self, called: &str, gap: f64) {
        let message = format!(
            "{called} nowhere comes within {} of the floor, which was taken from the ground beyond it; if it \
             stands on a pad or in a raised bay, {GIVE_A_BASE}",
            self.length(gap)
        );
        self.list.push(Notice::new("floor-not-reached", message));
    }

    pub fn bank(&mut self, called: &str, hidden: f64) {
        let message = format!(
            "{called} leans on higher ground, and up to {} of its volume may be a bank under the stock, as its \
             range allows; only a survey of the bare ground can settle that",
            self.volume(hidden)
        );
        self.list.push(Notice::new("floor-bank", message));
    }

    pub fn unsure_floor(&mut self, called: &str, error: f64) {
        let message = format!(
            "the bare ground round {called} is too scarce or too uneven to fix its floor to better than {}; {GIVE_A_BASE}",
            self.length(error)
        );
        self.list.push(Notice::new("floor-unsure", message));
    }

    pub fn empty(&mut self, called: &str) {
        let message = format!(
            "{called} holds no stock over the ground round it, so it is empty, or is a bay whose floor lies lower; \
             for a bay, {GIVE_A_BASE}"
        );
        self.list.push(Notice::new("pile-empty", message));
    }

    /// `over_floor` is the volume over the floor that the bare ground gives.
    pub fn climbs(&mut self, called: &str, [x, y]: Point, climb: f64, over_floor: Option<f64>) {
        let other = over_floor.map_or(GIVE_A_BASE.into(), |net| {
            format!(
                "over the bare ground round it, which `base: auto` takes, it holds {}",
                self.volume(net)
            )
        });
        let message = format!(
            "{called} runs up a wall or a neighbour: at ({x:.2}, {y:.2}) it stands {} over the floor along the \
             rest, so its base is a guess; {other}",
            self.length(climb)
        );
        self.list.push(Notice::new("outline-climbs", message));
    }

    pub fn far_base(&mut self, called: &str, gap: f64) {
        let message = format!(
            "the base that {called} gives lies {} from the survey, which is more than the pile is wide; check the \
             unit and the datum of its elevations",
            self.length(gap)
        );
        self.list.push(Notice::new("base-far", message));
    }

    /// `moved` is the fill and the cut of all piles together.
    pub fn of_offset(&mut self, offset: &Offset, drift: Drift, moved: f64) {
        let shift = offset.east.hypot(offset.north);
        let is_real = offset.up.abs() > offset.warp.max(0.1 * offset.noise) || shift > offset.noise;
        if is_real && drift.gross > MATTERS * moved && drift.gross > 0.0 {
            let way = |length: f64, [more, less]: [&str; 2]| {
                format!(
                    "{:.3} {} {}",
                    length.abs(),
                    self.unit,
                    if length < 0.0 { less } else { more }
                )
            };
            let mut ways = way(offset.up, ["above", "below"]);
            if shift >= 5e-4 {
                ways = format!(
                    "{}, {} and {ways}",
                    way(offset.east, ["east of", "west of"]),
                    way(offset.north, ["north of", "south of"])
                );
            }
            let message = format!(
                "on unchanged ground the survey lies {ways} its base, and this offset accounts for {} of the net \
                 volume and {} of fill and cut together; check their datums and control points; `align` removes it",
                self.volume(drift.net),
                self.volume(drift.gross)
            );
            self.list.push(Notice::new("surveys-offset", message));
        }
    }

    pub fn of_densities<'b>(&mut self, piles: impl Iterator<Item = &'b Measured>) {
        let (with, without): (Vec<_>, Vec<_>) = piles.partition(|pile| pile.density.is_some());
        if let ([_, ..], [first, others @ ..]) = (&with[..], &without[..]) {
            let more = if others.is_empty() {
                "has".into()
            } else {
                format!("and {} more have", others.len())
            };
            let message = format!(
                "pile “{}” {more} no density, so there is no total in tonnes; `density` gives one to all that lack it",
                first.name
            );
            self.list.push(Notice::new("density-missing", message));
        }
    }
}
