//! The report of one run.

use sandflux_engine::{Run, StepRecord, Summary, Volume};
use sandflux_report::{Chart, Curve, Figure, Report, State, Style, rounded};

use super::stockpile::{self, Surroundings};
use super::{Files, accuracy};

/// `report.html` and its figures.
pub fn of_run(run: &Run, summary: &Summary, around: Surroundings) -> Files {
    let states = run.frames.iter().map(|frame| State::new(&run.mesh, &frame.solution, frame.time));
    let states: Vec<State> = states.collect();
    if let Some(pile) = &summary.pile {
        let pictures = |report: &mut Report| stockpile::add(report, run, &states, pile, around);
        return of_pile(summary, &run.history, pictures, |report| accuracy::add(report, run));
    }

    let mut report = titled(summary);
    report.facts(&results(summary));
    report.heading("Surface and flux");
    let support = &run.last().solution.support;
    // The time on the way to a steady state means nothing.
    let shown = if summary.steady { &states[states.len() - 1..] } else { &states[..] };
    // Ground that comes from a file is a site; a formula is best seen whole.
    if !summary.files.is_empty() && support.iter().any(|&height| height != support[0]) {
        report.site(shown, "");
    } else {
        report.states(shown);
    }
    report.heading("Accuracy");
    accuracy::add(&mut report, run);
    if !summary.steady {
        report.heading("Volume");
        account(&mut report, summary, &run.history);
    }
    report.heading("Diagnostics");
    solver(&mut report, summary, &run.history);
    report.heading("Input");
    input(&mut report, summary);
    report.into_files()
}

/// The report of a stockpile, on a mesh or on a raster, each of which has its own pictures.
pub(super) fn of_pile(
    summary: &Summary,
    history: &[StepRecord],
    pictures: impl FnOnce(&mut Report),
    accuracy: impl FnOnce(&mut Report),
) -> Files {
    let mut report = titled(summary);
    summary.pile.iter().for_each(|pile| report.facts(&stockpile::facts(summary, pile)));
    pictures(&mut report);
    if let Some(reading) = &summary.terrain {
        report.heading("What was read");
        report.facts(&reading.facts());
    }
    report.folded("Solver diagnostics", |report| {
        report.facts(&results(summary));
        account(report, summary, history);
        accuracy(report);
        solver(report, summary, history);
    });
    report.folded("Input", |report| input(report, summary));
    report.into_files()
}

fn titled(summary: &Summary) -> Report {
    let mut report = Report::new(summary.title.as_deref().unwrap_or("Sandflux run"));
    report.alert("Warnings", &summary.warnings);
    report
}

fn account(report: &mut Report, summary: &Summary, history: &[StepRecord]) {
    let caption = "Where the sand went, and the imbalance of the account: \
                   kept + spilled − initial − poured − entered.";
    report.figure("volume", caption, budget(summary, history));
}

fn solver(report: &mut Report, summary: &Summary, history: &[StepRecord]) {
    report.facts(&work(summary));
    if !summary.steady {
        diagnostics(report, history);
    }
}

fn input(report: &mut Report, summary: &Summary) {
    report.paragraph(&format!(
        "The case as Sandflux {} solved it, defaults included.",
        summary.version
    ));
    report.input(&summary.input);
    for (name, digest) in &summary.files {
        report.paragraph(&format!("{name} has the SHA-256 digest {digest}."));
    }
}

fn results(summary: &Summary) -> Vec<(&'static str, String)> {
    let Volume { initial, removed, kept, spilled, entered, .. } = summary.volume;
    let passed = |volume: f64, digits: usize| match summary.steady {
        true => format!("{} per time", rounded(volume / summary.time, digits)),
        false => rounded(volume, digits),
    };
    let mut facts = Vec::new();
    facts.extend((initial != 0.0).then(|| ("Initial volume", rounded(initial, 5))));
    facts.push(("Poured", passed(summary.volume.added(), 5)));
    facts.extend((removed != 0.0).then(|| ("Removed", passed(removed, 5))));
    let cost = summary.transport_cost.filter(|_| summary.steady);
    facts.extend(cost.map(|cost| ("Transport cost", rounded(cost, 5))));
    facts.extend([
        ("Kept", rounded(kept, 5)),
        ("Spilled", passed(spilled, 5)),
        ("Entered", passed(entered, 3)),
        ("Greatest thickness", rounded(summary.thickness.max, 4)),
        ("Least thickness", rounded(summary.thickness.min, 2)),
    ]);
    facts
}

fn work(summary: &Summary) -> Vec<(&'static str, String)> {
    let mut facts = vec![("Scheme", summary.scheme.clone())];
    facts.extend(summary.solver.clone().map(|solver| ("Solver", solver)));
    facts.extend([
        ("Cells", summary.cells.to_string()),
        ("Final time", if summary.steady { "steady".into() } else { rounded(summary.time, 6) }),
        ("Steps", summary.steps.to_string()),
        ("Steps retried", summary.retries.to_string()),
        ("Iterations", summary.iterations.to_string()),
        ("Seconds solving", rounded(summary.solve_seconds, 3)),
    ]);
    facts
}

fn budget(summary: &Summary, history: &[StepRecord]) -> Figure {
    let initial = summary.volume.initial;
    let curve = |label, style, start: f64, part: fn(&Volume) -> f64| {
        let later = history.iter().map(|step| [step.time, part(&step.volume)]);
        Curve::new(label, style, [[0.0, start]].into_iter().chain(later).collect())
    };
    let mut volumes = Chart::new("", "t", "volume")
        .sized(490, 190)
        .curve(curve("kept", Style::Line, initial, |volume| volume.kept).family(4))
        .curve(curve("poured", Style::Dashed, 0.0, Volume::added).family(6))
        .curve(curve("spilled", Style::Line, 0.0, |volume| volume.spilled).family(0))
        .curve(curve("entered", Style::Dotted, 0.0, |volume| volume.entered).family(1));
    if summary.volume.removed != 0.0 {
        volumes =
            volumes.curve(curve("removed", Style::Dashed, 0.0, |volume| volume.removed).family(2));
    }
    let imbalance = Chart::new("", "t", "imbalance").sized(490, 190).curve(curve(
        "",
        Style::Line,
        0.0,
        Volume::imbalance,
    ));
    Figure::grid(vec![volumes.figure(), imbalance.figure()], 2)
}

/// Plots each diagnostic against time, or states it if it never changes.
fn diagnostics(report: &mut Report, history: &[StepRecord]) {
    type Plot = (&'static str, fn(&StepRecord) -> f64);
    let steps: [Plot; 8] = [
        ("iterations", |step| step.iterations as f64),
        ("residual", |step| step.residual),
        ("τ", |step| step.tau),
        ("ε", |step| step.epsilon),
        ("greatest thickness", |step| step.greatest_thickness),
        ("least thickness", |step| step.least_thickness),
        ("largest drop", |step| step.largest_drop),
        ("excess of slope", |step| step.slope_excess),
    ];
    let bounds: [Plot; 5] = [
        ("‖W‖", |step| step.surface_norm),
        ("Σ ‖ΔW‖²", |step| step.increments),
        ("Σ τ ∫ |Q|ʳ", |step| step.flux_sum),
        ("Σ τ² ‖div Q‖²", |step| step.divergence_sum),
        ("bound on ∇W", |step| step.gradient_bound),
    ];
    // A piecewise constant surface has no gradient to bound, nor such a flux a divergence.
    let bounds = bounds.into_iter().filter(|(_, value)| history.iter().any(|s| value(s) != 0.0));
    let style = if history.len() <= 12 { Style::Marked } else { Style::Line };
    let draw = |(label, value): Plot| {
        let points = history.iter().map(|step| [step.time, value(step)]).collect();
        Chart::new("", "t", label).sized(200, 140).curve(Curve::new("", style, points)).figure()
    };
    let mut add = |name, caption, plots: Vec<Plot>| {
        let Some(first) = history.first() else { return };
        let varies = |(_, value): &Plot| {
            history
                .iter()
                .any(|step| (value(step) - value(first)).abs() > 1e-9 * value(first).abs())
        };
        let (varying, constant): (Vec<Plot>, Vec<Plot>) = plots.into_iter().partition(varies);
        if !varying.is_empty() {
            report.figure(name, caption, Figure::grid(varying.into_iter().map(draw).collect(), 4));
        }
        let state = |(label, value): &Plot| format!("{label} = {}", rounded(value(first), 4));
        let stated: Vec<String> = constant.iter().map(state).collect();
        if !stated.is_empty() {
            report.paragraph(&format!("At every step, {}.", stated.join("; ")));
        }
    };
    let caption = "Each step. A thickness under zero is where the scheme digs into the support.";
    add("diagnostics", caption, steps.into());
    let caption = "The terms of the stability bounds, which must stay bounded as h and τ fall.";
    add("stability", caption, bounds.collect());
}
