//! The report of a study.

use sandflux_case::Error;
use sandflux_report::{Declaration, Report};
use sandflux_study::{Outcome, Study, SweepResult};

use super::{Files, figures, plots, tables};

/// Refuses, before anything is solved, a figure that could not be drawn.
pub fn check_study(study: &Study, outcome: &Outcome) -> Result<(), Error> {
    let declared: Vec<Declaration> = study.figures()?;
    for (index, figure) in declared.iter().enumerate() {
        let blame = |message: &str| study.figure_error(index, message);
        if declared[..index].iter().any(|earlier| earlier.name == figure.name) {
            return Err(blame(&format!("another figure is called \"{}\"", figure.name)));
        }
        figures::check(figure, outcome, &blame)?;
    }
    Ok(())
}

/// `report.html` with its tables and figures, and the error of a figure that turns out to be
/// wrongly declared.
pub fn of_study(study: &Study, outcome: &Outcome) -> Result<(Files, Option<Error>), Error> {
    let (mut drawn, mut undrawn, mut mistake) = (Vec::new(), Vec::new(), None);
    for (index, figure) in study.figures::<Declaration>()?.into_iter().enumerate() {
        match figures::draw(&figure, outcome, &|message| study.figure_error(index, message)) {
            Ok(picture) => drawn.push((figure, picture)),
            Err(error) => {
                undrawn.push(format!("{}: {error}", figure.name));
                mistake = mistake.or(matches!(error, Error::Input(_)).then_some(error));
            }
        }
    }

    let mut report = Report::new(&outcome.title).with_png();
    report.facts(&totals(outcome));
    report.alert("Failed runs and missed expectations", &outcome.faults());
    report.alert("Figures not drawn", &undrawn);
    report.alert("Runs of other builds", &outcome.other_builds());
    report.alert("Warnings", &outcome.warnings());
    let published = tables::published(outcome);
    if !published.is_empty() {
        report.heading("Against the published errors");
        report.table("published", published);
    }
    if !drawn.is_empty() {
        report.heading("Figures");
    }
    for (figure, picture) in drawn {
        report.figure(&figure.name, &figure.caption, picture);
    }
    super::adaptive::add(&mut report, outcome);
    outcome.sweeps.iter().for_each(|sweep| add_sweep(&mut report, sweep));
    report.heading("Input");
    report.paragraph(&format!("The study, as Sandflux {} read it.", env!("CARGO_PKG_VERSION")));
    report.input(&outcome.input);
    Ok((report.into_files(), mistake))
}

fn totals(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let solved: Vec<bool> = outcome.rows().map(|(.., row)| row.failure.is_none()).collect();
    let met: Vec<bool> = outcome.sweeps.iter().flat_map(|s| &s.checks).map(|c| c.passed).collect();
    let share =
        |all: &[bool]| format!("{} of {}", all.iter().filter(|&&yes| yes).count(), all.len());
    let mut facts =
        vec![("Sweeps", outcome.sweeps.len().to_string()), ("Runs solved", share(&solved))];
    facts.extend((!met.is_empty()).then(|| ("Expectations met", share(&met))));
    facts
}

fn add_sweep(report: &mut Report, sweep: &SweepResult) {
    let name = |suffix: &str| format!("{}-{suffix}", sweep.name);
    report.heading(&sweep.title);
    report.table(&sweep.name, tables::runs(sweep));
    report.checks(sweep.checks.iter().map(|check| (check.description.as_str(), check.passed)));
    report.table(&name("extrapolation"), tables::extrapolations(sweep));
    if let Some(figure) = plots::convergence(sweep) {
        report.figure(&name("errors"), &format!("Errors against {}.", sweep.against), figure);
    }
    if let Some(figure) = plots::over_time(sweep) {
        report.figure(&name("errors-in-time"), "The errors against time.", figure);
    }
    report.table(&name("in-time"), tables::over_time(sweep));
    if let Some(figure) = plots::cost(sweep) {
        let caption = "The same errors against the time spent solving. Runs that share a machine \
                       slow one another.";
        report.figure(&name("cost"), caption, figure);
    }
}
