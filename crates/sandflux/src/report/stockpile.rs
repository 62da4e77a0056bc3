//! What an engineer reads first in the report of a stockpile.

use sandflux_engine::{Run, StepRecord, Summary};
use sandflux_model::Pile;
use sandflux_model::Source;
use sandflux_report::{
    Backdrop, Chart, Curve, Elevation, Figure, Report, State, Style, rounded, volume_below,
};
use sandflux_scheme::Point;
use sandflux_stockpile::Layer;
use sandflux_terrain::Terrain;

use crate::plan::{place_of, unwrapped};

/// A toe is drawn from about so many blocks of cells.
const TOE_CELLS: usize = 100_000;

/// What a run does not record of its case: where the sand fell, and the ground beyond its mesh.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub sources: &'a [Source],
    pub terrain: Option<&'a Terrain>,
    /// The pile at a degree less of repose and at a degree more, if those were made.
    pub variants: &'a [Layer],
}

/// Adds the site, a view, sections and volumes. `states` are the run's frames.
pub(super) fn add(
    report: &mut Report,
    run: &Run,
    states: &[State],
    pile: &Pile,
    around: Surroundings,
) {
    let height = |point| around.terrain?.dem().at(point);
    let terrain = around.terrain.map(|terrain| {
        let grid = terrain.dem().grid();
        Elevation {
            bounds: grid.bounds(),
            spacing: grid.cell[0].max(grid.cell[1]),
            height: &height,
        }
    });
    let places = around.sources.iter().filter_map(outline).collect();
    let site = Backdrop { terrain, places, toes: toes(around.variants), unit: &pile.unit };
    report.stockpile(states, &site, |report| {
        let last = run.last();
        let levels = volume_below(State::new(&run.mesh, &last.solution, last.time));
        let first = run.frames[0].solution.thickness.iter().copied().fold(0.0, f64::max);
        add_volumes(report, &run.summary, &run.history, first, levels);
    });
}

/// The pieces of the toe of each of two variants of a pile.
pub(super) fn toes(variants: &[Layer]) -> [Vec<[Point; 2]>; 2] {
    let toe = |layer: &Layer| layer.coarsened((layer.cells.len() / TOE_CELLS).isqrt().max(1)).toe();
    [0, 1].map(|index| variants.get(index).map(toe).unwrap_or_default())
}

pub(super) fn facts(summary: &Summary, pile: &Pile) -> Vec<(&'static str, String)> {
    let amount = |value, digits, power| format!("{} {}{power}", rounded(value, digits), pile.unit);
    let [x, y] = pile.peak_at.map(|coordinate| rounded((10.0 * coordinate).round() / 10.0, 9));
    let volume = summary.volume;
    // What a solver leaves of zero is not a spill.
    let spilled = if volume.spilled > 1e-9 * volume.poured { volume.spilled } else { 0.0 };
    let mut facts = Vec::new();
    facts.extend(
        (volume.initial != 0.0).then(|| ("Initial volume", amount(volume.initial, 5, "³"))),
    );
    facts.extend([
        ("Poured", amount(volume.poured, 5, "³")),
        ("Kept", amount(volume.kept, 5, "³")),
        ("Spilled", amount(spilled, 5, "³")),
    ]);
    let measures = [
        ("Yardage", pile.cubic_yards, "yd³"),
        ("Tonnage", pile.tonnage, "t"),
        ("US tonnage", pile.short_tons, "short tons"),
    ];
    for (label, value, unit) in measures {
        facts.extend(value.map(|value| (label, format!("{} {unit}", rounded(value, 5)))));
    }
    facts.extend([
        ("Greatest thickness", amount(summary.thickness.max, 4, "")),
        ("Thickest at", format!("{x}, {y}")),
        ("Peak elevation", amount((100.0 * pile.peak_elevation).round() / 100.0, 9, "")),
        ("Footprint", amount(pile.footprint, 4, "²")),
    ]);
    let shares = [
        ("A degree more of repose moves", pile.sensitivity),
        ("Error of the thickness, by estimate", summary.verified.map(|errors| errors.thickness)),
    ];
    for (label, share) in shares {
        facts.extend(share.map(|share| (label, format!("{}%", rounded(100.0 * share, 2)))));
    }
    facts
}

/// A source in plan, as a point, a line or a ring.
fn outline(source: &Source) -> Option<Vec<Point>> {
    match unwrapped(source, f64::INFINITY).0 {
        Source::Moving { path, .. } => Some(path.iter().map(|stop| stop.1).collect()),
        other => Some(place_of(other)?.0.outline()),
    }
}

/// Adds the volume as the pile grew from its `first` thickness, if it grew in several steps, and
/// that of the final pile below some `levels`.
pub(super) fn add_volumes(
    report: &mut Report,
    summary: &Summary,
    history: &[StepRecord],
    first: f64,
    levels: Vec<Point>,
) {
    let unit = summary.pile.as_ref().map_or("", |pile| &pile.unit);
    let chart = |title, height: &str, curve: Curve| {
        let (height, volume) = (format!("{height} ({unit})"), format!("volume ({unit}³)"));
        Chart::new(title, &height, &volume).sized(470, 210).curve(curve.family(4)).figure()
    };
    report.heading("Volume against height");
    let by_level = chart("The finished pile", "elevation", Curve::new("", Style::Line, levels));
    if history.len() < 2 {
        let caption = "The volume of the finished pile that lies below each elevation.";
        return report.figure("capacity", caption, by_level);
    }
    let steps = history.iter().map(|step| [step.greatest_thickness, step.volume.kept]);
    let points = [[first, summary.volume.initial]].into_iter().chain(steps).collect();
    let style = if history.len() <= 30 { Style::Marked } else { Style::Line };
    let growth = chart("As it grows", "greatest thickness", Curve::new("", style, points));
    let caption = "Left: the volume kept after each step, against the pile's greatest thickness then. \
                   Right: the volume of the finished pile that lies below each elevation.";
    report.figure("capacity", caption, Figure::grid(vec![growth, by_level], 2));
}
