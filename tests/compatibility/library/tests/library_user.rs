//! A program for the library as it was at commit 76568e6. Each type is spelled out, so that a
//! change to any of them stops it from compiling.
#![allow(dead_code)]

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use sandflux::ndarray::{Array1, Array2};
use sandflux::study::{self, Findings, Row, Study};
use sandflux::{
    Amount, Base, Cancel, Case, Cell, Change, Drawdown, Error, Export, Floor, Grid, Ground,
    Inventory, Limits, Measured, MeshArrays, Outline, Output, Place, Point, Pour, Progress, Raster,
    Reading, Reclaim, Repose, Run, Runner, Sample, Sandflux, Simulation, StepRecord, Stockpile,
    Stocktake, Store, Summary, Walls, changed_case,
};
use sandflux_mixed::{Discretization, Equations, LowestOrder, Mixed};
use sandflux_nonlinearity::{Bound, PowerLaw, SlopeBound};
use sandflux_scheme::{Scheme, Setup, StepReport};
use sandflux_spaces::{Basis, LinearSystem, Scalar, Vector};

type Table = Vec<Vec<(String, Cell)>>;

fn library(plugins: &[PathBuf], out: &Path) -> Result<Sandflux, Error> {
    let sandflux = Sandflux::with_plugins(plugins)?
        .with_limits(Limits::default())
        .with_progress(|progress: Progress<'_>| {
            let _: (&str, usize, usize) = (progress.task, progress.done, progress.total);
        })
        .with_cancel(Cancel::default())
        .with_store(Store::new(out))
        .with_verification(true);
    let runner: &Runner = sandflux.runner();
    Ok(Sandflux::from(runner.clone()))
}

fn grounds(path: &Path) -> Result<Ground, Error> {
    let read = Ground::read(path)?;
    let _: (&Reading, Option<PathBuf>) = (read.reading(), read.file());
    let grid: &Grid = read.raster().grid();
    let _: ([usize; 2], Point, Point) = (grid.size, grid.origin, grid.cell);
    Ground::from_raster(
        Raster::new(*grid, read.raster().values().to_vec()),
        None,
        &Limits::default(),
    )?;
    Ground::from_array(Array2::zeros((40, 40)).view(), [0.0, 0.0], [0.5, 0.5])
}

fn pours(sandflux: &Sandflux, ground: &Ground, out: &Path) -> Result<Stockpile, Error> {
    // A repose is `Copy`.
    let repose = Repose::Ratio { vertical: 1.0, horizontal: 1.5 };
    let _: [f64; 3] =
        [repose, Repose::Slope(0.5), Repose::Degrees(34.0)].map(|it| it.slope().unwrap());
    let outlines = [Outline::from(Place::Polygon(vec![[1.0, 1.0], [9.0, 1.0], [9.0, 9.0]]))];
    let _: Pour = Pour::on(&outlines, Some(Amount::Level(3.0)), repose)?;
    let _: Pour = Pour::inside(&outlines, Some(Amount::Greatest), repose);
    let _ = [
        Amount::Volumes(vec![1.0]),
        Amount::Height(1.0),
        Amount::Tonnes(vec![1.0]),
        Amount::LevelForVolume(1.0),
        Amount::LevelForTonnes(1.0),
        Amount::Crests(vec![vec![1.0]]),
    ];
    let places = vec![Place::Point([10.0, 10.0]), Place::Disk([5.0, 5.0], 1.0)];
    let mut pour = Pour::new(places, Amount::Volume(50.0), repose);
    pour.repose = repose;
    pour.density = Some(1.6);
    pour.walls = Walls::default();
    pour.scheme = Some("march".to_owned());
    pour.export = vec![Export::Dxf, Export::LandXml];
    pour.lifts = None;
    pour.inputs = Vec::<PathBuf>::new();
    pour.check_folder(ground, out)?;
    let pile = sandflux.pour(ground, &pour)?;
    pile.check_height()?;
    let _: (&Raster, Raster) = (pile.thickness(), pile.surface());
    results(&pile, out)?;
    Ok(pile)
}

fn results(simulation: &Simulation, out: &Path) -> Result<(), Error> {
    let summary: &Summary = simulation.summary();
    let _: (&Vec<String>, f64, f64, u64) =
        (&summary.warnings, summary.volume.kept, summary.time, summary.iterations);
    let _: (&[StepRecord], Table) = (simulation.history(), simulation.table());
    let _: (Option<&Raster>, Option<Raster>) = (simulation.thickness(), simulation.surface());
    let run: Cow<'_, Run> = simulation.run()?;
    let _: Vec<Option<Sample>> = simulation.sample(&run, run.last(), &[[0.0, 0.0]]);
    let _: Vec<(PathBuf, Vec<u8>)> = simulation.report()?;
    let _: Vec<String> = simulation.save(out, Output::Brief)?;
    Ok(())
}

fn measures(
    sandflux: &Sandflux,
    survey: &Ground,
    toes: Vec<Outline>,
    out: &Path,
) -> Result<(), Error> {
    let mut request = Stocktake::new(toes, Base::default());
    request.density = Some(1.6);
    let inventory: Inventory = sandflux.measure(survey, &request)?;
    let summary = inventory.summary();
    let _: [f64; 3] = [summary.volume.fill, summary.volume.cut, summary.volume.net];
    let _: (Option<f64>, &String) = (summary.volume.measures.tonnage, &summary.base);
    let _: (&Reading, &Option<Reading>, &Vec<String>) =
        (&summary.terrain, &summary.base_terrain, &summary.warnings);
    let pile: &Measured = &summary.piles[0];
    let _: [f64; 5] = [pile.fill, pile.cut, pile.height, pile.footprint, pile.area];
    let _: (&String, Option<f64>, &'static str) = (&pile.name, pile.angle, pile.bases[0].base);
    let _: (&Raster, &Raster, Raster) =
        (inventory.thickness(), inventory.surface(), inventory.base());
    let _: (Table, String) = (inventory.table(), summary.to_string());
    inventory.save(out, Output::Full)
}

fn reclaims(sandflux: &Sandflux, surface: &Ground, out: &Path) -> Result<(), Error> {
    let gates = vec![Outline::from(Place::Line(vec![[9.0, 10.0], [11.0, 10.0]]))];
    let mut request = Reclaim::new(Floor::Elevation(0.0), gates, Repose::Degrees(45.0));
    request.ground = Floor::Surface(surface.clone());
    request.volume = Some(5.0);
    request.tonnes = None;
    let drawdown: Drawdown = sandflux.reclaim(surface, &request)?;
    let summary = drawdown.summary();
    let _: [f64; 4] =
        [summary.volume.stock, summary.volume.live, summary.volume.dead, summary.angle];
    let _: (f64, f64, Option<f64>) =
        (summary.gates[0].live, summary.gates[0].share, summary.live.tonnage);
    let _: (&Raster, &Raster, Raster) =
        (drawdown.surface(), drawdown.thickness(), drawdown.drawn());
    let _: Table = drawdown.table();
    drawdown.save(out, Output::Brief)
}

fn cases(sandflux: &Sandflux, path: &Path, out: &Path) -> Result<(), Error> {
    let limits = Limits::default();
    let mut case = Case::read(path, &limits)?;
    case.t_end *= 2.0;
    case.h = Some(0.1);
    let mesh: MeshArrays = MeshArrays::of(&case, &limits)?;
    let changes = vec![
        ("initial".to_owned(), Change::Values(vec![0.0; mesh.points.len()])),
        ("domain".to_owned(), Change::Mesh(mesh)),
        ("tau".to_owned(), Change::Ron("0.01".to_owned())),
        ("support".to_owned(), Change::Absent),
    ];
    results(&sandflux.run(&changed_case(Some(&case), changes, &limits)?)?, out)
}

fn studies(sandflux: &Sandflux, out: &Path) -> Result<(), Error> {
    let study: Study = study::open(Path::new("convergence"), &Limits::default())?;
    let findings: Findings = sandflux.study(&study)?;
    let row: &Row = &findings.outcome.sweeps[0].series[0].rows[0];
    let _: (f64, f64, f64, Table) = (row.repose, row.t_end, row.r, findings.table());
    findings.save(out)
}

fn status(error: &Error) -> u8 {
    match error {
        Error::Input(message) => u8::from(!message.is_empty()) * 2,
        Error::Solve(_) | Error::Io(_) => 1,
        _ => 3,
    }
}

fn kit(setup: &Setup) -> Result<StepReport, sandflux_scheme::Error> {
    let spaces = Discretization::new::<LowestOrder>(setup)?;
    let _: [f64; 3] = [setup.repose, spaces.repose, spaces.epsilon];
    let _: (PowerLaw, &Basis<Scalar>) = (spaces.power, &spaces.surface);
    let bound: &dyn Bound = spaces.bound;
    let _: (f64, f64) = bound.at(SlopeBound::new(0.4, 1.0), 0.0, 0.1);
    let flux: &Basis<Vector> = &spaces.flux;
    let _ = flux.bilinear(|u, v, _| u.divergence * v.divergence);
    let predicted: Array1<f64> = spaces.surface.space().zeros();
    let here = Equations::new(&spaces, &predicted, 0.1).at(&flux.space().zeros(), 1e-3);
    let z = here.directions();
    let _ =
        LinearSystem::new(flux.space()).solve(here.jacobian(&z), here.residual(&z), &spaces.walls);
    Mixed::<LowestOrder>::new(setup)?.advance(&predicted, 0.1)
}

#[test]
fn a_pour_keeps_its_volume() -> Result<(), Error> {
    let ground = Ground::from_array(Array2::zeros((40, 40)).view(), [0.0, 0.0], [0.5, 0.5])?;
    let pour =
        Pour::new(vec![Place::Point([10.0, 10.0])], Amount::Volume(50.0), Repose::Slope(0.7));
    let pile = Sandflux::new().pour(&ground, &pour)?;
    assert!((0.25 * pile.thickness().array().sum() - 50.0).abs() < 1e-6);
    Ok(())
}
