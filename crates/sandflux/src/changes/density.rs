//! A source or a repose as an array: a function that is integrated over each cell of a mesh.

use sandflux_case::number::short;
use sandflux_case::{Case, Error, Limits};
use sandflux_engine::Transfer;
use sandflux_mesh::plane::minus;
use sandflux_model::{Array, ReposeField, Source, area_and_centroid, clip};
use sandflux_raster::Raster;
use sandflux_scheme::{Location, Mesh, Point};
use sandflux_spaces::quadrature::rule;

use super::given::{Given, Placed};

/// The source whose depth per time an array gives. It is zero where a raster has no data.
pub(super) fn source(given: Given, case: &Case, limits: &Limits) -> Result<Source, Error> {
    let is_sound = |value: f64| value.abs() < 1e100;
    let placed = given.place("sources", case, limits, is_sound, "depth per time")?;
    Ok(Source::Array(Array::new(placed.digest(), move |mesh| {
        let cells = integrals(&placed, mesh)?;
        Ok(cells.iter().flat_map(|cell| &cell.moments[..mesh.corners()]).copied().collect())
    })))
}

/// The repose whose slope an array gives. Each cell takes its mean, so a wall that is thinner than
/// a cell costs as much to cross as it should.
pub(super) fn repose(given: Given, case: &Case, limits: &Limits) -> Result<ReposeField, Error> {
    let is_sound = |value: f64| value > 0.0 && value < 1e100;
    let placed = given.place("repose", case, limits, is_sound, "positive, finite slope")?;
    Ok(ReposeField::Array(Array::new(placed.digest(), move |mesh| {
        let mean = |(cell, Integral { moments, covered }): (usize, Integral)| {
            if covered < mesh.measure(cell) / 2.0 {
                let [x, y] = mesh.centre(cell).map(short);
                return Err(format!("the raster of the repose has no slope at ({x}, {y})"));
            }
            Ok(moments.iter().sum::<f64>() / covered)
        };
        integrals(&placed, mesh)?.into_iter().enumerate().map(mean).collect()
    })))
}

/// A function on one cell.
#[derive(Default)]
struct Integral {
    /// ∫ f λᵢ.
    moments: [f64; 3],
    /// The measure of the part on which it has values.
    covered: f64,
}

impl Integral {
    /// Adds a part of the cell, with its centroid in barycentric coordinates.
    fn add(&mut self, measure: f64, at: [f64; 3], value: f64) {
        for (moment, share) in self.moments.iter_mut().zip(at) {
            *moment += measure * value * share.max(0.0);
        }
        self.covered += measure;
    }
}

fn integrals(placed: &Placed, mesh: &Mesh) -> Result<Vec<Integral>, String> {
    match placed {
        Placed::Raster(_) if mesh.dim() == 1 => {
            Err("is a raster, but the domain has one dimension; give a value for each cell".into())
        }
        Placed::Raster(raster) => {
            Ok((0..mesh.cell_count()).map(|cell| of_pixels(raster, mesh, cell)).collect())
        }
        Placed::OnMesh { mesh: own, location, values } => {
            Ok(of_values(own, *location, values, mesh))
        }
    }
}

/// Each pixel is constant, and is clipped to the cell, so a raster's total is kept exactly.
fn of_pixels(raster: &Raster, mesh: &Mesh, cell: usize) -> Integral {
    let (grid, origin) = (raster.grid(), mesh.corner(cell, 0));
    let corners = [0, 1, 2].map(|corner| minus(mesh.corner(cell, corner), origin));
    let south_west = minus(grid.origin, origin);
    let span = |axis: usize| {
        let steps = corners.map(|corner| (corner[axis] - south_west[axis]) / grid.cell[axis]);
        let first = steps.into_iter().fold(f64::MAX, f64::min).floor().max(0.0) as usize;
        first..grid.size[axis].min(steps.into_iter().fold(0.0, f64::max).ceil() as usize)
    };
    let between = |outline: &[Point], axis: usize, index: usize| {
        let along = |length: f64| if axis == 0 { [length, 0.0] } else { [0.0, length] };
        let low = south_west[axis] + index as f64 * grid.cell[axis];
        clip(outline, [(along(low), along(1.0)), (along(low + grid.cell[axis]), along(-1.0))])
    };
    let gradients = mesh.barycentric_gradients(cell);
    let mut integral = Integral::default();
    for row in span(1) {
        let strip = between(&corners, 1, row);
        for column in span(0) {
            let value = raster.values()[row * grid.size[0] + column];
            let (area, [x, y]) = area_and_centroid(&between(&strip, 0, column));
            if area != 0.0 && !value.is_nan() {
                let [_, first, second] = gradients.map(|[u, v]| u * x + v * y);
                integral.add(area.abs(), [1.0 - first - second, first, second], value);
            }
        }
    }
    integral
}

/// On their own mesh the integrals of values are exact. On another they are by quadrature.
fn of_values(own: &Mesh, location: Location, values: &[f64], mesh: &Mesh) -> Vec<Integral> {
    let transfer = Transfer::new(own, mesh);
    let on_cell = |cell: usize| {
        let mut integral = Integral::default();
        for &(at, share) in rule(mesh) {
            let (home, there) = transfer.find(cell, at);
            let there = there.map(|coordinate| coordinate.max(0.0));
            integral.add(
                share * mesh.measure(cell),
                at,
                location.evaluate(own, values, home, there),
            );
        }
        integral
    };
    (0..mesh.cell_count()).map(on_cell).collect()
}
