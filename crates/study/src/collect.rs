//! Fills a plan's tables from the store.

use rayon::prelude::*;
use sandflux_timeloop::Store;

use crate::measure::{
    Distance, Errors, against_exact, against_run, extrapolate, fitted_order, quantities,
};
use crate::{Measure, Outcome, Parameter, Plan, Row, Series, expect};

type Quantities = [(&'static str, f64); 3];

impl Plan<'_> {
    /// Measures the runs that the store has. A row without one says why.
    pub fn collect(&self, store: &Store) -> Outcome {
        let mut outcome = self.outline.clone();
        outcome.sweeps.par_iter_mut().zip(&self.study.spec.sweeps).for_each(|(result, sweep)| {
            result.series.par_iter_mut().for_each(|series| {
                let totals: Vec<_> = series.rows.par_iter_mut().map(|r| fill(r, store)).collect();
                if let Some(parameter) = result.parameter {
                    add_orders(series, parameter);
                    add_extrapolations(series, parameter, &totals);
                }
            });
            result.checks = expect::judge(sweep, result);
        });
        outcome
    }
}

fn fill(row: &mut Row, store: &Store) -> Option<Quantities> {
    row.store = Some(store.clone());
    let run = row.fetch(&row.key).map_err(|lack| row.fail("", &lack)).ok()?;
    if let Some(exact) = &row.exact {
        match exact.at(run.last().time) {
            Ok(truth) => row.errors = relative(&against_exact(&run, &truth)),
            Err(cause) => row.failure = Some(cause.to_string()),
        }
    } else if let Some(key) = &row.reference {
        match row.fetch(key) {
            Ok(reference) => row.errors = relative(&against_run(&run, &reference)),
            Err(lack) => row.fail("its reference has no result: ", &lack),
        }
    }
    let totals = quantities(&run);
    row.summary = Some(run.summary);
    Some(totals)
}

fn relative(errors: &Errors) -> std::collections::BTreeMap<Measure, f64> {
    errors
        .iter()
        .filter_map(|(&measure, &found)| Some((measure, Distance::relative(found)?)))
        .collect()
}

fn add_orders(series: &mut Series, parameter: Parameter) {
    for &measure in Measure::ALL {
        let pair = |row: &Row| Some((parameter.abscissa(row.value?), *row.errors.get(&measure)?));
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

fn add_extrapolations(series: &mut Series, parameter: Parameter, totals: &[Option<Quantities>]) {
    let known: Vec<(f64, Quantities)> = (series.rows.iter().zip(totals))
        .filter(|(row, _)| row.exact.is_none())
        .filter_map(|(row, totals)| Some((parameter.abscissa(row.value?), (*totals)?)))
        .filter(|&(size, _)| size > 0.0)
        .collect();
    let Some(finest) = known.last_chunk::<3>() else { return };
    series.extrapolations = (finest[0].1.iter().enumerate())
        .filter_map(|(k, (name, _))| extrapolate(name, finest.map(|(size, q)| (size, q[k].1))))
        .collect();
}
