//! Lays a case's repose on its mesh, and checks that it is positive wherever the run takes it.

use sandflux_case::number::short;
use sandflux_case::{Case, Error};
use sandflux_model::ReposeField;
use sandflux_scheme::{Law, LocalRepose, Location, Place, Setup, VaryingRepose};

/// Gives a setup its repose. It must have its support and its initial pile.
pub(crate) fn lay(case: &Case, setup: &mut Setup) -> Result<(), Error> {
    let varying = match case.repose.clone() {
        ReposeField::Formula(formula) => {
            let depends_on_surface = formula.depends_on_surface();
            let mut varying = VaryingRepose::new(move |place, time, surface| {
                let (slope, by_surface) = formula.eval(place.point, time, surface);
                LocalRepose::new(slope, by_surface)
            });
            varying.depends_on_time = case.repose.in_time().is_some();
            varying.depends_on_surface = depends_on_surface;
            varying
        }
        ReposeField::Array(array) => {
            let slopes =
                array.on(&setup.mesh).map_err(|cause| case.place("repose").error(cause))?;
            let mut varying =
                VaryingRepose::new(move |place, _, _| LocalRepose::new(slopes[place.cell], 0.0));
            varying.depends_on_time = false;
            varying.depends_on_surface = false;
            varying
        }
        _ => {
            setup.repose = case.slope()?;
            return Ok(());
        }
    };
    setup.varying_repose = Some(varying);
    let mesh = setup.mesh.clone();
    let initial = |cell| Location::Vertex.mean(&mesh, &setup.initial, cell);
    // A geometric mean is not swayed by a few cells that are far steeper, as an obstacle's are.
    let logarithm = |cell| mesh.measure(cell) * at(setup, cell, 0.0, initial(cell)).ln();
    let mean = (0..mesh.cell_count()).map(logarithm).sum::<f64>() / mesh.total_measure();
    setup.repose = if mean.is_finite() { mean.exp() } else { 0.0 };
    check(case, setup, 0.0, |cell| Location::Vertex.mean(&mesh, &setup.initial, cell))
}

/// The repose at a cell's centre, under a mean thickness of sand, as the case gives it.
pub(crate) fn at(setup: &Setup, cell: usize, time: f64, thickness: f64) -> f64 {
    let Some(varying) = &setup.varying_repose else { return setup.repose };
    let place = Place { cell, point: setup.mesh.centre(cell) };
    varying.at(place, time, surface(setup, cell, thickness)).slope
}

fn surface(setup: &Setup, cell: usize, thickness: f64) -> f64 {
    Location::Vertex.mean(&setup.mesh, &setup.support, cell) + thickness
}

/// Refuses a repose that is not positive and finite at some cell's centre, at a time and under the
/// mean thickness that each cell has then.
pub(crate) fn check(
    case: &Case,
    setup: &Setup,
    time: f64,
    thickness: impl Fn(usize) -> f64,
) -> Result<(), Error> {
    let Some(varying) = &setup.varying_repose else { return Ok(()) };
    let (mesh, least) = (&*setup.mesh, Law::LEAST_REPOSE * setup.repose);
    let slopes = (0..mesh.cell_count()).map(|cell| (cell, at(setup, cell, time, thickness(cell))));
    let mut faults = slopes.filter(|&(_, slope)| !(slope > least && slope.is_finite()));
    let Some((cell, slope)) = faults.next() else { return Ok(()) };

    let [x, y] = mesh.centre(cell).map(short);
    let mut place = if mesh.dim() == 1 { format!("x = {x}") } else { format!("({x}, {y})") };
    if varying.depends_on_time {
        place += &format!(", when t = {}", short(time));
    }
    if varying.depends_on_surface {
        place += &format!(", where w = {}", short(surface(setup, cell, thickness(cell))));
    }
    let rule = match slope > 0.0 && slope.is_finite() {
        true => format!("be at least a millionth of its typical value, {}", short(setup.repose)),
        false => "be positive and finite".into(),
    };
    let message = format!("the repose is {} at {place}; it must {rule}", short(slope));
    Err(case.place("repose").error(message))
}
