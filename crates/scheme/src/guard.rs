//! Checks all that a scheme returns, before anything else sees it.

use std::cell::RefCell;
use std::sync::Arc;

use crate::instance::Instance;
use crate::{Error, Info, Location, Mesh, Point, Scheme, Setup, Solution, Step, StepReport};

/// The names of the fields that every scheme has.
const RESERVED: [&str; 4] = ["surface", "support", "thickness", "flux"];

/// A scheme whose faults become errors. Once broken, it is not called again.
pub(crate) struct Guard {
    name: String,
    mesh: Arc<Mesh>,
    instance: RefCell<Result<Box<dyn Instance>, Error>>,
    /// The last solution that passed the checks.
    solution: Solution,
}

impl Guard {
    pub fn new(
        name: &str,
        mesh: Arc<Mesh>,
        instance: Result<Box<dyn Instance>, Error>,
    ) -> Result<Self, Error> {
        let mut instance = instance.map_err(|error| blame(name, error))?;
        let solution = checked_solution(&mut *instance, &mesh).map_err(|e| blame(name, e))?;
        Ok(Self { name: name.into(), mesh, instance: RefCell::new(Ok(instance)), solution })
    }

    fn call<T>(
        &self,
        call: impl FnOnce(&mut dyn Instance) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut slot = self.instance.borrow_mut();
        let instance = slot.as_mut().map_err(|error| error.clone())?;
        let result = call(&mut **instance).map_err(|error| blame(&self.name, error));
        if let Err(error @ Error::Broken(_)) = &result {
            *slot = Err(error.clone());
        }
        result
    }

    /// Takes the solution after a change of state.
    fn refresh(&mut self) -> Result<(), Error> {
        self.solution = self.call(|instance| {
            let solution = checked_solution(instance, &self.mesh)?;
            if solution.location == self.solution.location {
                Ok(solution)
            } else {
                Err(Error::Broken("the location of its surface changed during the run".into()))
            }
        })?;
        Ok(())
    }
}

impl Scheme for Guard {
    fn info() -> Info {
        unreachable!("a guard is seen only as `dyn Scheme`")
    }

    fn new(_: &Setup) -> Result<Self, Error> {
        unreachable!("a guard is seen only as `dyn Scheme`")
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        if step.source.len() != self.mesh.cells().len() {
            return Err(Error::Invalid("the step's source does not fit the mesh".into()));
        }
        let report = self.call(|instance| checked_report(instance.step(step)?, step))?;
        self.refresh()?;
        Ok(report)
    }

    fn solution(&self) -> Solution {
        self.solution.clone()
    }

    /// If the scheme fails here, the state is empty and the next call returns the error.
    fn save(&self) -> Vec<f64> {
        let saved = self.call(|instance| instance.save());
        saved.inspect_err(|error| tracing::error!("{error}")).unwrap_or_default()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.call(|instance| instance.restore(state))?;
        self.refresh()
    }
}

fn blame(name: &str, error: Error) -> Error {
    match error {
        Error::Broken(why) => Error::Broken(format!("the scheme \"{name}\" is faulty: {why}")),
        other => other,
    }
}

fn checked_report(report: StepReport, step: &Step<'_>) -> Result<StepReport, Error> {
    let StepReport { iterations: _, spilled, entered, residual, slope_excess, epsilon, poured } =
        report;
    let names = ["spilled", "entered", "residual", "slope_excess", "epsilon", "poured"];
    let values = [spilled, entered, residual, slope_excess, epsilon].into_iter().chain(poured);
    let mut values = values.zip(names);
    // A negative outflow would balance the account of sand made from nothing.
    let rounding = 1e-9 * step.tau * step.source.iter().map(|moment| moment.abs()).sum::<f64>();
    let negative = values.clone().take(2).find(|&(value, _)| value < -rounding);
    match values.find(|(value, _)| !value.is_finite()).or(negative) {
        Some((value, name)) => Err(Error::Broken(format!("its step reports `{name}` as {value}"))),
        None => Ok(report),
    }
}

fn checked_solution(instance: &mut dyn Instance, mesh: &Mesh) -> Result<Solution, Error> {
    let solution = instance.solution()?;
    check_solution(&solution, mesh).map_err(Error::Broken)?;
    Ok(solution)
}

fn check_solution(solution: &Solution, mesh: &Mesh) -> Result<(), String> {
    let scalars = |name: &str, location: Location, values: &[f64]| {
        let each = match location {
            Location::Corner => "corner of each cell".into(),
            Location::Quadratic => "corner and edge of each cell".into(),
            _ => format!("{location:?}").to_lowercase(),
        };
        check_length(name, values.len(), location.count(mesh), &each)?;
        check_finite(name, values, |index| location.position(mesh, index))
    };
    scalars("support", solution.location, &solution.support)?;
    scalars("thickness", solution.location, &solution.thickness)?;
    check_length("flux", solution.flux.len(), mesh.cells().len(), "corner of each cell")?;
    let flux = solution.flux.as_flattened();
    check_finite("flux", flux, |index| mesh.centre(index / (2 * mesh.corners())))?;
    if !solution.flux_midpoints.is_empty() {
        let (values, edges) = (&solution.flux_midpoints, Location::midpoints(mesh).len());
        check_length(
            "flux_midpoints",
            values.len(),
            edges * mesh.cell_count(),
            "edge of each cell",
        )?;
        check_finite("flux_midpoints", values.as_flattened(), |i| mesh.centre(i / (2 * edges)))?;
    }
    for (index, field) in solution.fields.iter().enumerate() {
        let name = field.name.as_str();
        let repeated = solution.fields[..index].iter().any(|earlier| earlier.name == name);
        if name.is_empty() || repeated || RESERVED.contains(&name) {
            return Err(format!("its extra field \"{name}\" needs a name of its own"));
        }
        scalars(name, field.location, &field.values)?;
    }
    Ok(())
}

fn check_length(name: &str, found: usize, expected: usize, each: &str) -> Result<(), String> {
    if found == expected {
        return Ok(());
    }
    Err(format!(
        "its `{name}` has the wrong length: {found} values, where one for each {each} makes \
         {expected}"
    ))
}

fn check_finite(name: &str, values: &[f64], place: impl Fn(usize) -> Point) -> Result<(), String> {
    let Some(index) = values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
    let [x, y] = place(index);
    Err(format!("its `{name}` is {} at ({x:.4}, {y:.4})", values[index]))
}
