//! A run's frames as VTU files, and their series.

use std::borrow::Cow;
use std::io::{self, Write};

use rayon::prelude::*;
use sandflux_engine::{Frame, Run};
use sandflux_formats::Batch;
use sandflux_formats::vtu::{self, Array};
use sandflux_notice::Fault;
use sandflux_scheme::{Location, Mesh, Point, Solution};

use super::Draft;
use super::files::frame_name;
use crate::vertices::at_vertices;

/// Writes the frames, the last as `final.vtu`, and does another job while they reach the disk.
pub fn write<T>(draft: &Draft, run: &Run, meanwhile: impl FnOnce() -> T) -> Result<T, Fault> {
    let name = |index: usize| match run.frames.len() - index {
        1 => "final.vtu".to_owned(),
        _ => frame_name(index),
    };
    let series: Vec<(f64, String)> =
        run.frames.iter().enumerate().map(|(index, frame)| (frame.time, name(index))).collect();
    let made = Batch::run(|batch| {
        run.frames.par_iter().zip(&series).try_for_each(|(frame, (_, name))| {
            batch.write(&draft.path(name), |file| write_fields(file, &run.mesh, frame))
        })?;
        batch.write(&draft.path("series.pvd"), |file| vtu::write_series(file, &series))?;
        Ok(meanwhile())
    });
    made.map_err(|error| draft.fault(error))
}

/// The surface, support and thickness go both at the vertices, which ParaView warps by, and in
/// the cells. A scheme's other fields go where they lie, or else in the cells.
fn write_fields(file: &mut dyn Write, mesh: &Mesh, frame: &Frame) -> io::Result<()> {
    const NAMES: [&str; 3] = ["surface", "support", "thickness"];
    let Frame { solution, recovered, .. } = frame;
    let Solution { location, support, thickness, fields, .. } = solution;
    let with_surface = |[support, thickness]: [Cow<'_, [f64]>; 2]| -> [Vec<f64>; 3] {
        let surface = support.iter().zip(&*thickness).map(|(ground, sand)| ground + sand).collect();
        [surface, support.into_owned(), thickness.into_owned()]
    };
    let points = with_surface([support, thickness].map(|v| at_vertices(mesh, *location, v)));
    let cells = with_surface([support, thickness].map(|v| in_cells(mesh, *location, v)));
    let extra: Vec<Cow<'_, [f64]>> = (fields.iter())
        .map(|field| match field.location {
            Location::Vertex => Cow::Borrowed(&field.values[..]),
            location => in_cells(mesh, location, &field.values),
        })
        .collect();
    let flux: Vec<Point> =
        (0..mesh.cell_count()).map(|cell| solution.centre_flux(mesh, cell)).collect();

    let mut arrays = Vec::new();
    arrays.extend(NAMES.iter().zip(&points).map(|(name, values)| Array::Point(name, values)));
    arrays.extend(NAMES.iter().zip(&cells).map(|(name, values)| Array::Cell(name, values)));
    arrays.extend(fields.iter().zip(&extra).map(|(field, values)| match field.location {
        Location::Vertex => Array::Point(&field.name, values),
        _ => Array::Cell(&field.name, values),
    }));
    arrays.push(Array::CellVectors("flux", &flux));
    if let Some(recovered) = recovered {
        arrays.push(Array::CellVectors("flux_recovered", &recovered.flux));
        arrays.push(Array::Cell("flux_error_estimate", &recovered.error));
    }
    vtu::write(file, mesh, &arrays)
}

/// A field's mean over each cell.
fn in_cells<'a>(mesh: &Mesh, location: Location, values: &'a [f64]) -> Cow<'a, [f64]> {
    match location {
        Location::Cell => Cow::Borrowed(values),
        _ => (0..mesh.cell_count()).map(|cell| location.mean(mesh, values, cell)).collect(),
    }
}
