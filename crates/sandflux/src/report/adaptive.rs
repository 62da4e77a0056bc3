//! Sets a study's adaptive runs beside its uniform ones, by error against time.

use sandflux_report::{Chart, Curve, Figure, Report, Style};
use sandflux_study::Measure;
use sandflux_study::{Outcome, Parameter, Row, SweepResult};

/// Adds a figure for each case that has both a sweep over cells and one over h.
pub(super) fn add(report: &mut Report, outcome: &Outcome) {
    let mut shown = Vec::new();
    for first in outcome.sweeps.iter().filter(|sweep| sweep.parameter == Some(Parameter::Cells)) {
        let alike = |parameter| {
            let same = move |sweep: &&SweepResult| {
                (&sweep.case, &sweep.against, sweep.parameter)
                    == (&first.case, &first.against, Some(parameter))
            };
            outcome.sweeps.iter().filter(same).collect::<Vec<_>>()
        };
        let kinds = [alike(Parameter::H), alike(Parameter::Cells)];
        let solved = outcome.rows().any(|(_, _, row)| !row.errors.is_empty());
        if solved && !kinds[0].is_empty() && !shown.contains(&&first.case) {
            shown.push(&first.case);
            let errors = first.measures.iter().filter(|&&it| it != Measure::FluxL1Estimated);
            let panels = errors.map(|&measure| chart(&kinds, measure).figure()).collect();
            report.heading(&format!("Adapted and uniform meshes: {}", first.case));
            let caption = "Errors against the seconds spent solving, which count every round of \
                           an adaptive run. Runs that share a machine slow one another.";
            report.figure(
                &format!("{}-against-uniform", first.name),
                caption,
                Figure::grid(panels, 3),
            );
        }
    }
}

/// Series of one label make one curve for each kind of mesh, and share a colour.
fn chart(kinds: &[Vec<&SweepResult>; 2], measure: Measure) -> Chart {
    let mut labels = Vec::new();
    for series in kinds.iter().flatten().flat_map(|sweep| &sweep.series) {
        if !labels.contains(&&series.label) {
            labels.push(&series.label);
        }
    }
    let point =
        |row: &Row| Some([row.summary.as_ref()?.solve_seconds, 100.0 * row.errors.get(&measure)?]);
    let mut chart = Chart::new(measure.label(), "seconds solving", "relative error (%)").log_log();
    for (family, label) in labels.into_iter().enumerate() {
        for (sweeps, (suffix, style)) in
            kinds.iter().zip([("", Style::Marked), (", adapted", Style::Hollow)])
        {
            let series =
                sweeps.iter().flat_map(|sweep| &sweep.series).filter(|s| s.label == *label);
            let points: Vec<_> = series.flat_map(|series| &series.rows).filter_map(point).collect();
            if !points.is_empty() {
                chart = chart
                    .curve(Curve::new(&format!("{label}{suffix}"), style, points).family(family));
            }
        }
    }
    chart
}
