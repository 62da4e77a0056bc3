//! Finds the results that a study's declared figures show, and draws them.

use sandflux_case::Error;
use sandflux_engine::{Frame, Run};
use sandflux_mesh::Locator;
use sandflux_model::ExactState;
use sandflux_report::{Choice, Declaration, Exact, Figure, rounded};
use sandflux_scheme::Point;
use sandflux_study::{Formulas, Outcome, Parameter, Row};

/// Makes an error that points at the figure in the study's file.
type Blame<'a> = &'a dyn Fn(&str) -> Error;

pub(super) fn check(figure: &Declaration, outcome: &Outcome, blame: Blame) -> Result<(), Error> {
    figure.check().map_err(|cause| blame(&cause))?;
    let mut panels = figure.panels.iter();
    panels.try_for_each(|panel| find(figure.choice(panel), outcome, blame).map(|_| ()))
}

pub(super) fn draw(figure: &Declaration, outcome: &Outcome, blame: Blame) -> Result<Figure, Error> {
    let mut loaded: Option<(&Row, Run)> = None;
    let mut panels = Vec::new();
    for (index, panel) in figure.panels.iter().enumerate() {
        let blame = |cause: &str| blame(&format!("panel {}: {cause}", index + 1));
        let (row, time) = find(figure.choice(panel), outcome, &blame)?;
        let run = match loaded.take() {
            Some((earlier, run)) if std::ptr::eq(earlier, row) => run,
            _ => row.load()?,
        };
        let frame = match time {
            None => run.last(),
            Some(time) => {
                run.frames.iter().find(|frame| same(frame.time, time)).ok_or_else(|| {
                    blame(&format!("the run ended at t = {}, before {time}", run.summary.time))
                })?
            }
        };
        let exact =
            row.exact().and_then(|exact| Some(Known(exact.centre(), exact.at(frame.time).ok()?)));
        let state = super::accuracy::state(&run, frame);
        let own = row.formulas().map(|formulas| Own {
            formulas,
            run: &run,
            frame,
            locator: Locator::new(&run.mesh),
        });
        let exact = exact.as_ref().map(|known| known as &dyn Exact);
        let drawn = panel.draw(state, exact.or(own.as_ref().map(|own| own as &dyn Exact)));
        panels.push(drawn.map_err(|cause| blame(&cause))?);
        loaded = Some((row, run));
    }
    Ok(Figure::grid(panels, figure.columns))
}

/// The run that is chosen, and the time unless it is the last. A sweep or a series needs no
/// name if it is the only one, and the run is the finest unless `at` says otherwise.
fn find<'a>(
    choice: Choice,
    outcome: &'a Outcome,
    blame: Blame,
) -> Result<(&'a Row, Option<f64>), Error> {
    let sweep = named("sweep", choice.sweep, &outcome.sweeps, |sweep| &sweep.name, blame)?;
    let series = named("scheme", choice.scheme, &sweep.series, |series| &series.label, blame)?;
    // A mesh goes by its mean cell size, to the three digits that its table shows.
    let digits = if sweep.parameter == Some(Parameter::Mesh) { 3 } else { 9 };
    let is_at =
        |row: &Row, at| row.value.is_some_and(|v| rounded(v, digits) == rounded(at, digits));
    let wanted = |row: &&Row| choice.at.is_none_or(|at| is_at(row, at));
    let row = series.rows.iter().rfind(wanted).ok_or_else(|| {
        let error = blame(&format!("sweep \"{}\" has no run `at` that value", sweep.name));
        match sweep.parameter {
            Some(_) => error.with_help(listed(series.rows.iter().filter_map(|row| row.value))),
            None => error.with_help("it varies nothing, so leave `at` out"),
        }
    })?;
    match choice.time {
        Some(time) if !row.times.iter().any(|&kept| same(kept, time)) => {
            let error = blame(&format!("sweep \"{}\" does not keep the time {time}", sweep.name));
            Err(error.with_help(format!("add it to `keep`; {}", listed(row.times.iter().copied()))))
        }
        time => Ok((row, time)),
    }
}

fn named<'a, T>(
    key: &str,
    wanted: Option<&str>,
    all: &'a [T],
    name: fn(&T) -> &String,
    blame: Blame,
) -> Result<&'a T, Error> {
    let fault = match (wanted, all) {
        (None, [only]) => return Ok(only),
        (None, _) => format!("say which `{key}` to draw"),
        (Some(wanted), _) => match all.iter().find(|item| name(item) == wanted) {
            Some(item) => return Ok(item),
            None => format!("there is no {key} \"{wanted}\" to draw"),
        },
    };
    Err(blame(&fault).with_choices(wanted.unwrap_or_default(), all.iter().map(name)))
}

fn listed(values: impl Iterator<Item = f64>) -> String {
    format!("it has {}", values.map(|value| rounded(value, 12)).collect::<Vec<_>>().join(", "))
}

fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().min(b.abs())
}

/// An exact solution's centre and state.
struct Known(Point, ExactState);

impl Exact for Known {
    fn centre(&self) -> Point {
        self.0
    }

    fn surface(&self, at: Point) -> f64 {
        self.1.surface(at)
    }

    fn support(&self, at: Point) -> f64 {
        self.1.support(at)
    }

    fn flux(&self, at: Point) -> Point {
        self.1.flux(at)
    }
}

/// A sweep's own exact solution, over the support that a run has.
struct Own<'a> {
    formulas: &'a Formulas,
    run: &'a Run,
    frame: &'a Frame,
    locator: Locator<'a>,
}

impl Exact for Own<'_> {
    fn centre(&self) -> Point {
        let [low, high] = self.run.mesh.bounds();
        [0, 1].map(|k| low[k].midpoint(high[k]))
    }

    fn surface(&self, at: Point) -> f64 {
        self.formulas.surface.eval(at, self.frame.time)
    }

    fn support(&self, at: Point) -> f64 {
        let ((cell, at), solution) = (self.locator.nearest(at), &self.frame.solution);
        solution.location.evaluate(&self.run.mesh, &solution.support, cell, at)
    }

    /// What is not a number is not drawn.
    fn flux(&self, at: Point) -> Point {
        let flux = self.formulas.flux.as_ref();
        flux.map_or([f64::NAN; 2], |flux| {
            flux.each_ref().map(|part| part.eval(at, self.frame.time))
        })
    }
}
