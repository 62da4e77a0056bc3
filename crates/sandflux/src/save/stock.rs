//! Writes the files of an inventory or a draw-down.

use rayon::prelude::*;
use sandflux_case::Error;
use sandflux_formats::terrain::{Export, Mound};
use sandflux_formats::vtu::{self, Array};
use sandflux_notice::Fault;
use sandflux_raster::Raster;
use sandflux_scheme::Mesh;
use sandflux_stockpile::{FILM, Nearest, Outline};
use sandflux_terrain::{Terrain, mound, name_toes};

use super::tables::{Cell, Line};
use super::{Draft, Output, SUMMARY, design};
use crate::report::Files;

/// Stock on more cells is put on triangles between blocks of them.
const MESHED_CELLS: usize = 2_000_000;
/// A pile with no name and under this share of the stock has no line of its own.
const LEAST_PILE: f64 = 0.005;

/// Triangles, with the surface and the thickness at their vertices.
type Meshed = (Mesh, [Vec<f64>; 2]);

/// What a job on a survey has to write.
pub(crate) struct Results<'a> {
    pub terrain: &'a Terrain,
    pub rasters: &'a [(&'a str, &'a Raster)],
    /// The stock's surface and thickness.
    pub stock: [&'a Raster; 2],
    pub tables: Vec<(&'a str, Vec<Line>)>,
    pub export: &'a [Export],
}

impl Results<'_> {
    pub fn write(
        self,
        draft: &Draft,
        summary: &impl serde::Serialize,
        report: impl FnOnce() -> Files + Send,
    ) -> Result<(), Fault> {
        self.write_named(draft, &[], summary, report)
    }

    /// Likewise, with the names of some outlines on the piles that it exports.
    pub fn write_named(
        self,
        draft: &Draft,
        outlines: &[Outline],
        summary: &impl serde::Serialize,
        report: impl FnOnce() -> Files + Send,
    ) -> Result<(), Fault> {
        let dem = self.terrain.dem();
        let write = |(name, raster): &(&str, &Raster)| {
            draft.raster(name, dem, |cell| raster.values()[cell])
        };
        let (rasters, page) = rayon::join(|| self.rasters.par_iter().try_for_each(write), report);
        rasters?;
        let has_vtu = draft.output == Output::Full;
        let has_mesh = has_vtu || !self.export.is_empty();
        let meshed = has_mesh.then(|| triangles(self.stock)).transpose()?.flatten();
        if !self.export.is_empty() {
            let cut = |(mesh, [surface, thickness]): &Meshed| {
                let film = FILM * thickness.iter().copied().fold(0.0, f64::max);
                mound(mesh, surface, thickness, film)
            };
            let mut mound = meshed.as_ref().map_or_else(Mound::default, cut);
            name_piles(&mut mound, outlines);
            design::write_mound(draft, self.export, &mound, dem)?;
        }
        if let Some((mesh, [surface, thickness])) = meshed.filter(|_| has_vtu) {
            let arrays = [Array::Point("surface", &surface), Array::Point("thickness", &thickness)];
            draft.file("final.vtu", |file| vtu::write(file, &mesh, &arrays))?;
        }
        self.tables.into_iter().try_for_each(|(name, lines)| draft.table(name, lines))?;
        draft.json(SUMMARY, summary)?;
        draft.report(&page)
    }
}

fn name_piles(mound: &mut Mound, outlines: &[Outline]) {
    let names: Option<Vec<String>> = outlines.iter().map(|outline| outline.name.clone()).collect();
    let Some(names) = names.filter(|names| !names.is_empty()) else { return };
    let places = outlines.iter().enumerate().flat_map(|(index, outline)| {
        outline.places.iter().map(move |place| (index, place.bounds(), Nearest::new(place)))
    });
    let places = Vec::from_iter(places);
    name_toes(mound, &names, |at| {
        let holds = |(_, [low, high], place): &&(usize, [[f64; 2]; 2], Nearest)| {
            (0..2).all(|k| (low[k]..=high[k]).contains(&at[k])) && place.encloses(at)
        };
        places.iter().find(holds).map(|(index, ..)| *index)
    });
}

/// Two triangles between each four centres that have data and some stock, if there are any.
fn triangles(stock: [&Raster; 2]) -> Result<Option<Meshed>, Error> {
    let covered = stock[1].values().iter().filter(|depth| depth.abs() > 0.0).count();
    if covered > MESHED_CELLS {
        let [surface, thickness] = stock.map(|raster| raster.coarsened(2));
        return triangles([&surface, &thickness]);
    }
    let (grid, depths) = (stock[1].grid(), stock[1].values());
    let ([columns, rows], mut vertices) = (grid.size, vec![u32::MAX; depths.len()]);
    let (mut cells, mut corners) = (Vec::new(), Vec::new());
    for first in (0..rows - 1).flat_map(|row| row * columns..(row + 1) * columns - 1) {
        let square = [first, first + 1, first + columns + 1, first + columns];
        if square.iter().any(|&cell| depths[cell] != 0.0)
            && square.iter().all(|&cell| !depths[cell].is_nan())
        {
            for cell in [0, 1, 2, 0, 2, 3].map(|k| square[k]) {
                if vertices[cell] == u32::MAX {
                    vertices[cell] = cells.len() as u32;
                    cells.push(cell);
                }
                corners.push(vertices[cell]);
            }
        }
    }
    if cells.is_empty() {
        return Ok(None);
    }
    let mesh = Mesh::new(2, cells.iter().map(|&cell| grid.centre(cell)).collect(), corners)
        .map_err(|cause| Error::Solve(format!("the stock cannot be put on a mesh: {cause}")))?;
    Ok(Some((mesh, stock.map(|raster| cells.iter().map(|&cell| raster.values()[cell]).collect()))))
}

/// A line of a table that starts with a name.
pub(crate) fn line(name: &str, numbers: &[(&str, Option<f64>)]) -> Line {
    let numbers = numbers.iter().map(|&(heading, value)| (heading.into(), Cell::Number(value)));
    [("name".into(), Cell::Text(name.into()))].into_iter().chain(numbers).collect()
}

/// The lines of separate piles, from the names on each and some sums of which the first is its size.
/// The small ones without a name are joined in the last.
pub(crate) fn pile_lines<const N: usize>(
    names: Vec<Vec<String>>,
    sums: Vec<[f64; N]>,
    join: impl Fn([f64; N], [f64; N]) -> [f64; N],
    numbers: impl Fn([f64; N]) -> Vec<(&'static str, Option<f64>)>,
) -> Vec<Line> {
    let least = LEAST_PILE * sums.iter().map(|sums| sums[0]).sum::<f64>();
    let (own, rest): (Vec<_>, Vec<_>) =
        names.into_iter().zip(sums).partition(|(names, sums)| !names.is_empty() || sums[0] > least);
    let rest = rest
        .into_iter()
        .map(|(_, sums)| sums)
        .reduce(join)
        .map(|sums| (vec!["the rest".into()], sums));
    own.into_iter()
        .chain(rest)
        .map(|(names, sums)| line(&names.join(" + "), &numbers(sums)))
        .collect()
}
