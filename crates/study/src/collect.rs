//! Fills a plan's tables from the store.

use std::collections::BTreeMap;

use rayon::prelude::*;
use sandflux_engine::{Run, Store};

use crate::errors::{Distance, Errors, against_exact, against_run, quantities};
use crate::order::{extrapolate, fitted_order};
use crate::row::{Lack, Truth};
use crate::{Measure, Outcome, Parameter, Plan, Row, Series, SweepResult, TimeNorm, When, expect};

type Quantities = [(&'static str, f64); 3];

/// What a stored run gives besides the entries of its row.
#[derive(Default)]
struct Measured {
    totals: Option<Quantities>,
    cell_size: Option<f64>,
    /// The errors at each of the sweep's times before the end, and at the end.
    history: Vec<(f64, Errors)>,
}

impl Plan<'_> {
    /// Measures the runs that the store has. A row without one says why.
    pub fn collect(&self, store: &Store) -> Outcome {
        if let Some(plan) = self.migrated(store) {
            return plan.collect(store);
        }
        let (mut outcome, store) = (self.outline.clone(), self.open(store));
        outcome.sweeps.par_iter_mut().zip(&self.study.spec.sweeps).for_each(|(result, sweep)| {
            let measured: Vec<Vec<Measured>> = (result.series.par_iter_mut())
                .map(|series| {
                    series.rows.par_iter_mut().map(|row| fill(row, &sweep.times, &store)).collect()
                })
                .collect();
            let norms =
                TimeNorm::ALL.map(When::Over).into_iter().filter(|_| !sweep.times.is_empty());
            let whens = sweep.times.iter().copied().map(When::At).chain(norms);
            let over_time = whens.map(|when| view(result, when, &measured)).collect();
            *result = SweepResult { over_time, ..view(result, When::End, &measured) };
            result.checks = expect::judge(sweep, result);
        });
        outcome
    }
}

fn fill(row: &mut Row, times: &[f64], store: &Store) -> Measured {
    let mut measured = Measured::default();
    row.store = Some(store.clone());
    let history = row.fetch(&row.key).and_then(|run| {
        measured.totals = Some(quantities(&run));
        measured.cell_size = Some(run.mesh.mean_width());
        row.transport = run.history.last().map_or(0.0, |step| step.flux_sum);
        row.summary = Some(run.summary.clone());
        history(row, run, times)
    });
    measured.history = history.inspect_err(|lack| row.fail(lack)).unwrap_or_default();
    measured
}

/// The errors at each time. The runs are cut back from their end, so that each time is the last.
fn history(row: &mut Row, mut run: Run, times: &[f64]) -> Result<Vec<(f64, Errors)>, Lack> {
    let mut reference = None;
    if let Some(Truth::Reference(key) | Truth::Finest(key)) = &row.truth {
        let other = row.fetch(key).map_err(|lack| Lack::OfReference(lack.into()))?;
        row.reference_summary = Some(reference.insert(other).summary.clone());
    }
    let errors = |run: &Run, reference: &Option<Run>| match (&row.truth, reference) {
        (Some(Truth::Exact(exact)), _) => against_exact(run, exact, row.step_mean)
            .map_err(|cause| Lack::Failed(cause.to_string())),
        (Some(Truth::Formulas(formulas)), _) => {
            formulas.errors(run, row.step_mean).map_err(Lack::Failed)
        }
        (_, Some(reference)) => Ok(against_run(run, reference)),
        (_, None) => Ok(Errors::new()),
    };
    let mut history = vec![(row.t_end, errors(&run, &reference)?)];
    for &time in times.iter().rev().filter(|&&time| time < row.t_end) {
        [&mut run].into_iter().chain(&mut reference).try_for_each(|run| cut_back(run, time))?;
        history.push((time, errors(&run, &reference)?));
    }
    history.reverse();
    Ok(history)
}

/// Drops the frames and steps that follow a time.
fn cut_back(run: &mut Run, time: f64) -> Result<(), Lack> {
    // A step that ends within a millionth of its length of a time stands for it.
    let longest = run.history.iter().fold(0.0, |longest, step| step.tau.max(longest));
    let gap = |index: &usize| (run.frames[*index].time - time).abs();
    let nearest = (0..run.frames.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let index = (nearest.filter(|index| gap(index) <= 2e-6 * longest))
        .ok_or_else(|| Lack::Failed(format!("it kept no fields at t = {time}")))?;
    run.frames.truncate(index + 1);
    let end = run.frames[index].time;
    run.history.retain(|step| step.time <= end);
    run.summary.time = end;
    Ok(())
}

/// The sweep with the errors of one time, or of one norm in time, and with their orders.
fn view(sweep: &SweepResult, when: When, measured: &[Vec<Measured>]) -> SweepResult {
    let mut view = SweepResult { when, ..sweep.clone() };
    for (series, measured) in view.series.iter_mut().zip(measured) {
        for (row, measured) in series.rows.iter_mut().zip(measured) {
            row.errors = relative_errors(&measured.history, when);
            if sweep.parameter == Some(Parameter::Cells) {
                row.size = measured.cell_size;
            }
            row.published.retain(|_, _| when == When::End);
        }
        if sweep.parameter != Some(Parameter::Repose) {
            add_orders(series);
        }
        if when == When::End && sweep.parameter.is_some_and(Parameter::refines) {
            add_extrapolations(series, measured);
        }
    }
    view
}

/// A norm in time is that of the error over that of the truth, so that the early times, when
/// the pile is small, do not outweigh the others.
fn relative_errors(history: &[(f64, Errors)], when: When) -> BTreeMap<Measure, f64> {
    let distance = |measure: &Measure| match when {
        When::End => history.last()?.1.get(measure).copied(),
        When::At(time) => history.iter().find(|entry| entry.0 == time)?.1.get(measure).copied(),
        When::Over(norm) => {
            let mut start = 0.0;
            let pieces = history.iter().map(|(time, errors)| {
                Some((time - std::mem::replace(&mut start, *time), *errors.get(measure)?))
            });
            let pieces: Vec<(f64, Distance)> = pieces.collect::<Option<_>>()?;
            let of = |part: fn(&Distance) -> f64| {
                norm.of(pieces.iter().map(|(length, d)| (*length, part(d))))
            };
            Some(Distance { error: of(|d| d.error), truth: of(|d| d.truth) })
        }
    };
    Measure::ALL
        .iter()
        .filter_map(|measure| Some((*measure, distance(measure)?.relative()?)))
        .collect()
}

fn add_orders(series: &mut Series) {
    for &measure in Measure::ALL {
        let pair = |row: &Row| Some((row.size?, *row.errors.get(&measure)?));
        let pairs: Vec<Option<(f64, f64)>> = series.rows.iter().map(pair).collect();
        let order = |pairs: &[Option<(f64, f64)>]| {
            let known: Vec<(f64, f64)> = pairs.iter().flatten().copied().collect();
            fitted_order(&known).map(|order| (measure, order))
        };
        series.fitted.extend(order(&pairs));
        for (row, neighbours) in series.rows.iter_mut().skip(1).zip(pairs.windows(2)) {
            row.orders.extend(order(neighbours));
        }
    }
}

fn add_extrapolations(series: &mut Series, measured: &[Measured]) {
    let known: Vec<(f64, Quantities)> = (series.rows.iter().zip(measured))
        .filter(|(row, _)| row.exact().is_none() && row.formulas().is_none())
        .filter_map(|(row, measured)| row.size.zip(measured.totals))
        .filter(|&(size, _)| size > 0.0)
        .collect();
    let Some(finest) = known.last_chunk::<3>() else { return };
    series.extrapolations = (finest[0].1.iter().enumerate())
        .filter_map(|(k, (name, _))| extrapolate(name, finest.map(|(size, q)| (size, q[k].1))))
        .collect();
}
