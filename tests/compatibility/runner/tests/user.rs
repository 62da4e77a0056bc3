//! A program that uses every supported item of `sandflux-runner`, with the type that it had.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sandflux_model::{Exact, Formula};
use sandflux_runner::study::{
    Check, Event, Formulas, Outcome, Parameter, Plan, Row, Series, Shard, Snapshot, Study,
    SweepResult, Tally, TimeNorm, When,
};
use sandflux_runner::{
    Adapt, Case, Error, Extent, Extrapolation, Frame, Limits, Measure, Pile, Reading, Recovered,
    Round, Run, Runner, StepRecord, Store, Summary, Volume,
};
use sandflux_scheme::{Factory, Mesh, Point, Registry, Solution};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Each of these fields of a struct has this type.
macro_rules! fields {
    ($owner:ty: $($($field:ident).+),+ => $kind:ty $(; $($rest:tt)+)?) => {
        $(let _: fn(&$owner) -> &$kind = |value| &value.$($field).+;)+
        $(fields!($owner: $($rest)+);)?
    };
}

/// Each of these types has these traits.
macro_rules! traits {
    ($($kind:ty),+ => $($bound:tt)+) => {{
        fn has<T: $($bound)+>() {}
        $(has::<$kind>();)+
    }};
}

type Errors = BTreeMap<Measure, f64>;

#[test]
fn types() {
    fields!(Case: title, scheme, solver => Option<String>; adapt => Option<Adapt>; t_end => f64;
        h, tau, until_height, level, density, epsilon, r => Option<f64>; height_for_each => bool;
        frames => Option<usize>; keep => Vec<f64>);
    fields!(Adapt: cells => usize);
    fields!(Limits: steps, runs, nesting => usize;
        ron_bytes, data.file_bytes, data.cells, data.raster_cells => u64);
    fields!(Reading: format, unit, unit_name, unit_source => String; columns, system => Option<String>;
        stretch => Option<f64>; metres, scale, offset => f64; conversions, warnings => Vec<String>;
        size => [usize; 2]; cell => Point; extent => [Point; 2]; heights => [f64; 2]);
    fields!(Run: mesh => Arc<Mesh>; summary => Summary; history => Vec<StepRecord>; frames => Vec<Frame>);
    fields!(Frame: time => f64; solution => Solution; recovered => Option<Recovered>);
    fields!(Recovered: flux => Vec<Point>; error => Vec<f64>);
    fields!(Summary: format => u32; version, build, key, scheme, input => String;
        title, solver => Option<String>; cells, steps, retries, turns_at_height => usize;
        iterations => u64; solve_seconds, time => f64; reached_height => bool; volume => Volume;
        thickness => Extent; flux_error_estimate, stream_transport => Option<f64>;
        rounds => Vec<Round>; pile => Option<Pile>; terrain => Option<Reading>;
        warnings => Vec<String>; files => BTreeMap<String, String>);
    fields!(Volume: initial, poured, kept, spilled, entered, overpoured => f64);
    fields!(Extent: min, max => f64);
    fields!(Round: cells => usize; flux_error_estimate => Option<f64>);
    fields!(Pile: unit => String; footprint, peak_thickness, peak_elevation => f64; peak_at => Point;
        tonnage, cubic_yards, short_tons => Option<f64>);
    fields!(StepRecord: iterations => u64; volume => Volume; time, tau, residual, epsilon,
        slope_excess, least_thickness, greatest_thickness, largest_drop, surface_norm, increments,
        flux_sum, divergence_sum, gradient_bound => f64);
    fields!(Extrapolation: quantity => String; finest, order, limit, gci => f64);
    fields!(Check: description => String; passed => bool);
    fields!(Formulas: surface => Formula; flux => Option<[Formula; 2]>);
    fields!(Tally: computed, reused => usize; failed => Vec<String>);
    fields!(Outcome: title, input => String; published_in => Option<String>; sweeps => Vec<SweepResult>);
    fields!(SweepResult: name, title, case, varied, against => String; parameter => Option<Parameter>;
        measures => Vec<Measure>; series => Vec<Series>; checks => Vec<Check>; when => When;
        over_time => Vec<SweepResult>);
    fields!(Series: label, scheme => String; rows => Vec<Row>; fitted => Errors;
        extrapolations => Vec<Extrapolation>);
    fields!(Row: value, size, h, tau, epsilon => Option<f64>; setting, mesh, failure => Option<String>;
        r, repose, t_end => f64; options => String; times => Vec<f64>;
        summary, reference_summary => Option<Summary>; errors, orders, published => Errors);

    traits!(Runner, Case, Store, Run, Study, Outcome, Snapshot, Error => Clone + Send + Sync + 'static);
    traits!(Plan<'static> => Send + Sync);
    traits!(Case, Store, Study, Outcome, SweepResult, Series, Row, Snapshot => Debug + Clone);
    traits!(Run, Frame, Recovered, Extrapolation, Formulas => Debug + Clone + PartialEq);
    traits!(Adapt, Measure, Parameter, Shard, TimeNorm => Debug + Copy + Eq);
    traits!(When, Round, Volume, Extent, StepRecord => Debug + Copy + PartialEq);
    traits!(Limits, Event<'static> => Debug + Copy);
    traits!(Check, Tally, Error => Debug + Clone + Eq);
    traits!(Limits, Row, Tally => Default);
    traits!(Summary, Volume, Extent, StepRecord, Pile, Reading => Debug + Clone + Default + PartialEq);
    traits!(Case, Adapt, Summary, Volume, Extent, StepRecord, Pile, Round, Reading => Serialize + DeserializeOwned);
    traits!(Summary, Pile, Reading, Outcome, SweepResult, Snapshot, When => Display);
    traits!(Measure => Ord + std::hash::Hash + DeserializeOwned);
    traits!(TimeNorm => DeserializeOwned);
    traits!(Error => std::error::Error);

    let _: fn(&Reading) -> Vec<(&'static str, String)> = Reading::facts;
    let _: [fn(String) -> Error; 3] = [Error::Input, Error::Solve, Error::Io];
    let _: [When; 3] = [When::End, When::At(1.0), When::Over(TimeNorm::L1)];
    let _: [&str; 2] = [TimeNorm::L2, TimeNorm::Linf].map(TimeNorm::name);
    use Parameter::{Cells, Epsilon, H, R, Repose, Tau};
    for parameter in [H, Tau, R, Epsilon, Parameter::Mesh, Parameter::Option, Repose, Cells] {
        let _: (&str, &str, f64) = (parameter.name(), parameter.symbol(), parameter.abscissa(1.0));
    }
    use Measure::*;
    for measure in [
        [SurfaceL1, SurfaceL2, SurfaceLinf, FluxL1, FluxL2, FluxLinf],
        [
            SurfaceL1Integrated,
            SurfaceL2Integrated,
            SurfaceLinfIntegrated,
            FluxWeak,
            ThicknessL1,
            FluxL1Estimated,
        ],
        [
            FluxL1Integrated,
            FluxL2Integrated,
            FluxLinfIntegrated,
            FluxRecoveredL1,
            FluxRecoveredL2,
            FluxRecoveredLinf,
        ],
    ]
    .concat()
    {
        assert!(Measure::ALL.contains(&measure) && measure.name() != measure.label());
    }
}

const CASE: &str = "(domain: Disk(radius: 1), repose: Slope(0.4), h: 0.3, t_end: 0.1,
    sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)])";

fn runner() -> Runner {
    let mut registry = Registry::default();
    registry.add(Factory::of::<sandflux_scheme_march::March>()).unwrap();
    registry.add(Factory::of::<sandflux_scheme_p1::P1>()).unwrap();
    registry.add(Factory::of::<sandflux_scheme_rt0::Rt0>()).unwrap();
    registry.add(Factory::of::<sandflux_scheme_rt0::Rt0Upwind>()).unwrap();
    Runner::new(registry).with_limits(Limits::default()).with_default_schemes("march", "rt0")
}

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR"))
}

#[test]
fn a_case() -> Result<(), Error> {
    let runner = runner();
    let (_, limits): (&Registry, &Limits) = (runner.registry(), runner.limits());
    assert!(Case::read(Path::new("absent.ron"), limits).is_err());
    let mut case = Case::parse("case", CASE, Path::new("."), limits)?;
    case.adapt = Some(Adapt::new(300));
    let _: Vec<PathBuf> = case.plugins();
    runner.check(&case)?;
    let store = Store::new(&folder()).with_interval(Duration::ZERO).with_other_builds(true);
    let run: Run = runner.resume(&case, &store, &|_: usize, _: usize| ())?;
    store.forget(&run);
    let last: &Frame = run.last();
    assert!(last == runner.run(&case)?.last() && run.summary.volume.imbalance().abs() < 1e-9);
    let _: Option<f64> = last.recovered.as_ref().and_then(|flux| flux.relative_error(&run.mesh));
    Ok(())
}

#[test]
fn a_study() -> Result<(), Error> {
    let (runner, store) = (runner(), Store::new(&folder()));
    assert!(Study::read(Path::new("absent.ron"), runner.limits()).is_err());
    let text = format!("(case: {CASE}, sweeps: [(vary: H([0.4, 0.3]))])");
    let study = Study::parse("study", &text, Path::new("."), runner.limits())?;
    let _: Vec<PathBuf> = study.plugins(runner.limits())?;
    let plan: Plan<'_> = study.plan(&runner)?;
    let _: (usize, &Outcome, Vec<usize>) =
        (plan.runs(), plan.outline(), plan.unfinished_shards(&store, 2)?);
    let _: Result<Shard, String> = "1/2".parse();
    let _: Tally = plan.execute(&store, Shard::WHOLE, &|event| match event {
        Event::Queued(runs) => println!("{}", runs.pow(1)),
        Event::Stepped(label, done, steps) => println!("{}", label.len() + done + steps),
        Event::Finished(label) => println!("{}", label.trim()),
        _ => {}
    })?;
    let outcome: Outcome = plan.collect(&store);
    let _: [Vec<String>; 3] = [outcome.faults(), outcome.warnings(), outcome.other_builds()];
    for (sweep, _, row) in outcome.rows() {
        let _: (&str, Vec<(f64, &Series, &Row)>) = (sweep.symbol(), sweep.history(0, 0).collect());
        let _: (&str, Run) = (row.status(), row.load()?);
        let _: (Option<&Exact>, Option<&Formulas>) = (row.exact(), row.formulas());
    }
    let (found, file) = (Snapshot::of(&study, &outcome), folder().join("user.snap"));
    std::fs::write(&file, found.to_string()).unwrap();
    let differences: Vec<String> = found.differences(&Snapshot::read(&file, runner.limits())?);
    assert!(differences.is_empty());
    Ok(())
}
