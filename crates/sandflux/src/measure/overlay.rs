//! The cells that a survey is measured on, and a second survey on the same cells.

use std::sync::Arc;

use sandflux_case::Error;
use sandflux_formats::terrain::Dem;
use sandflux_notice::Notice;
use sandflux_raster::{Grid, Raster};
use sandflux_scheme::Point;
use sandflux_stockpile::{Base, Offset, Outline, Place};
use sandflux_terrain::{Terrain, Under};

use super::request::Stocktake;
use crate::ground::Ground;
use crate::stock::around;

/// Points and triangles are gridded this share of the largest outline's width beyond them all, so that
/// the bare ground is seen.
const MARGIN: f64 = 0.2;
/// Between two such surveys the whole site is gridded, unless it is over so many times as large as that.
const WHOLE_SITE: f64 = 16.0;
/// The cells of a finer base are continued over the whole survey, unless that is over so many times as large.
const CONTINUED: f64 = 2.0;

pub(super) struct Overlay {
    /// The survey, on the cells of the results.
    pub terrain: Arc<Terrain>,
    /// A second survey on those cells, moved by the offset if that is to be removed.
    pub under: Option<Raster>,
    pub offset: Option<Offset>,
    /// Those cells, in order, where either survey had a hole that was filled.
    pub filled: Vec<usize>,
    pub notices: Vec<Notice>,
}

fn area([low, high]: [Point; 2]) -> f64 {
    (high[0] - low[0]) * (high[1] - low[1])
}

impl Overlay {
    pub fn new(survey: &Ground, request: &Stocktake) -> Result<Self, Error> {
        let outlines = on_site(survey, &request.outlines)?;
        let Some(other) = request.second_survey() else {
            let level =
                if let Base::Elevation(z) = request.base { Some(Under::Level(z)) } else { None };
            let seen = surroundings(&outlines, None).filter(|_| level.is_none());
            let (terrain, coarse) = survey.round([&outlines, seen.as_slice()], level)?;
            let filled = terrain.dem().filled().to_vec();
            let notices = Notice::each("coarse-cells", coarse);
            return Ok(Self { terrain, under: None, offset: None, filled, notices });
        };
        let mut notices = Vec::from_iter(compare_systems(survey, other, request.align)?);
        let (terrain, coarse) = finer_of([survey, other], &outlines)?;
        notices.extend(Notice::each("coarse-cells", coarse));
        let grid = *terrain.dem().grid();
        let heights_on = |grid: &Grid| {
            let heights = other.terrain.heights_on(grid).map_err(|cause| blame(other, &cause))?;
            Ok::<_, Error>(heights.into_owned())
        };
        let mut under = heights_on(&grid)?;
        if under.values().iter().all(|z| z.is_nan()) {
            let [own, theirs] = [other, survey].map(|ground| {
                let [[west, south], [east, north]] =
                    ground.raster().grid().bounds().map(|corner| corner.map(f64::round));
                format!("x from {west} to {east} and y from {south} to {north}")
            });
            return Err(blame(
                other,
                &format!("it misses {}: it covers {own}, outside {theirs}", survey.name),
            ));
        }
        let mut offset = Offset::between(terrain.dem(), &under, &outlines, survey.reading().metres);
        if request.align {
            let offset = offset.as_mut().ok_or_else(|| {
                Error::Input(
                    "`align` needs ground that is the same in both surveys, and none was found"
                        .into(),
                )
            })?;
            let origin = [grid.origin[0] - offset.east, grid.origin[1] - offset.north];
            let moved =
                if origin == grid.origin { under } else { heights_on(&Grid { origin, ..grid })? };
            under =
                Raster::new(grid, moved.into_values().into_iter().map(|z| z + offset.up).collect());
            offset.removed = true;
        }
        let filled =
            [survey, other].into_iter().flat_map(|ground| filled_on(&grid, ground.terrain.dem()));
        let mut filled = Vec::from_iter(filled);
        filled.sort_unstable();
        filled.dedup();
        Ok(Self { terrain, under: Some(under), offset, filled, notices })
    }
}

fn blame(ground: &Ground, cause: &dyn std::fmt::Display) -> Error {
    Error::Input(format!("{}: {cause}", ground.name))
}

/// The outlines that are not plainly off a survey. If all are, the first is refused.
fn on_site(survey: &Ground, outlines: &[Outline]) -> Result<Vec<Outline>, Error> {
    let is_on = |outline: &&Outline| {
        outline.places.iter().any(|place| place.check(survey.raster(), "").is_ok())
    };
    let on_site = Vec::from_iter(outlines.iter().filter(is_on).cloned());
    if on_site.is_empty() {
        crate::outlines::check(outlines, "outline", true, survey)?;
    }
    Ok(on_site)
}

/// The diagonal of the box of ground that should be seen round some outlines. That is the whole `site`,
/// if one is given and is not too large.
fn surroundings(outlines: &[Outline], site: Option<[Point; 2]>) -> Option<Outline> {
    let width = |outline: &Outline| area(around(std::slice::from_ref(outline))).sqrt();
    let margin = MARGIN * outlines.iter().map(width).reduce(f64::max)?;
    let [low, high] = around(outlines);
    let near = [low.map(|x| x - margin), high.map(|x| x + margin)];
    let seen = site.filter(|&site| area(site) <= WHOLE_SITE * area(near)).unwrap_or(near);
    Some(Place::Line(seen.into()).into())
}

/// Refuses two surveys that do not lie on one another. Those on different datums may, once aligned.
fn compare_systems(survey: &Ground, other: &Ground, align: bool) -> Result<Option<Notice>, Error> {
    let cause = |[its, theirs]: [String; 2]| {
        let survey = &survey.name;
        format!(
            "it is in another coordinate system or unit than {survey}: its {its}, and that one's {theirs}"
        )
    };
    match survey.terrain.dem().overlays(other.terrain.dem()) {
        Ok(None) => Ok(None),
        Ok(Some(datums)) if align => {
            let message = format!(
                "{}: {}; the datums were taken to differ by one shift",
                other.name,
                cause(datums)
            );
            Ok(Some(Notice::new("datums-differ", message)))
        }
        Ok(Some(datums)) => Err(blame(other, &cause(datums))
            .with_help("put both on one datum, or let `align` find the shift on unchanged ground")),
        Err(systems) => Err(blame(other, &cause(systems)).with_help(
            "reproject one of them; if a unit was only assumed, `unit` gives that of both",
        )),
    }
}

/// The survey on its own cells, or on those of the other if that shows more; and any warning of
/// coarse cells.
fn finer_of(
    [survey, other]: [&Ground; 2],
    outlines: &[Outline],
) -> Result<(Arc<Terrain>, Option<String>), Error> {
    let site = survey.raster().grid().bounds();
    let seen = surroundings(outlines, Some(site));
    let places = [outlines, seen.as_slice()];
    let own = survey.round(places, Some(Under::Surface(&other.terrain)))?;
    let grid = own.0.dem().grid();
    if !other.terrain.is_finer_than(grid) {
        return Ok(own);
    }
    let (theirs, coarse) = other.round(places, Some(Under::Surface(&survey.terrain)))?;
    let cells = theirs.dem().grid();
    if cells.cell_area() >= grid.cell_area() {
        return Ok(own);
    }
    let is_alike = area(grid.bounds()) <= CONTINUED * area(cells.bounds());
    let window = if is_alike { grid.bounds() } else { cells.bounds() };
    let finer = own.0.on_cells_of(cells, window).map_err(|cause| blame(survey, &cause))?;
    Ok(finer.map_or(own, |finer| (Arc::new(finer), coarse)))
}

/// The cells of a grid whose centres lie in the holes of a raster that were filled.
fn filled_on(grid: &Grid, dem: &Dem) -> Vec<usize> {
    let own = dem.grid();
    let cells = |&hole: &usize| {
        let centre = own.centre(hole);
        let [first, last] = [-0.5, 0.5].map(|side| {
            grid.steps([0, 1].map(|k| centre[k] + side * own.cell[k]))
                .map(|steps| steps.round() as i64)
        });
        (first[1]..last[1]).flat_map(move |row| {
            (first[0]..last[0]).filter_map(move |column| grid.index([column, row]))
        })
    };
    dem.filled().iter().flat_map(cells).collect()
}
