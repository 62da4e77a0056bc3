//! A stockpile: what is asked for, and what comes of it.

mod design;
pub(crate) mod keywords;

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use sandflux_case::{Case, Error, Limits};
use sandflux_formats::terrain::Export;
use sandflux_model::{Repose, Source};
use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;
use sandflux_scheme::{Boundary, Point};
use sandflux_stockpile::{Goal, Lifts, Place, Plan, Turn, Walls};

use crate::ground::Ground;
use crate::library::Sandflux;
use crate::plan;
use crate::save::simulation::pour_files;
use crate::save::{CASE_HEADING, Folder, Inputs};
use crate::simulation::Simulation;
use crate::stock::{check_density, positive};

/// Pouring to a height gives up at this many times what level ground would hold.
const PATIENCE: f64 = 200.0;

/// How much to pour, in the unit of the ground.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// This volume at each place.
    Volume(f64),
    /// One volume for each place.
    Volumes(Vec<f64>),
    /// At each place, until its pile is this thick.
    Height(f64),
    /// Each place is filled to this elevation, with a level crest or top.
    Level(f64),
    /// This weight at each place, or one weight for each. It needs the density.
    Tonnes(Vec<f64>),
    /// All places are filled to the one level at which they hold this volume together.
    LevelForVolume(f64),
    /// Likewise for a weight.
    LevelForTonnes(f64),
    /// Each place is filled to a crest or a top with these elevations, one for each of its points.
    Crests(Vec<Vec<f64>>),
    /// As much as stays [inside toe lines](Pour::inside).
    Greatest,
}

/// A stockpile to make. Its places are poured on in turn.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pour {
    /// Where.
    pub places: Vec<Place>,
    /// How much.
    pub amount: Amount,
    /// The angle of repose.
    pub repose: Repose,
    /// The bulk density in tonnes to the cubic metre, for the tonnage.
    pub density: Option<f64>,
    /// The edges that hold sand in; none unless set.
    pub walls: Walls,
    /// Another scheme than the default, which then works on a mesh.
    pub scheme: Option<String>,
    /// The formats in which saving also writes the pile's surface and toe line.
    pub export: Vec<Export>,
    /// Berms in the sides of a pile that is filled to a level.
    pub lifts: Option<Lifts>,
    /// Further files that saving must leave as they are, such as those of the places.
    pub inputs: Vec<PathBuf>,
    /// What was doubtful in reading those files, which the result repeats.
    pub notices: Vec<Notice>,
    /// If the places are toe lines, the holes in them.
    toe: Option<Vec<Vec<Point>>>,
    names: Vec<Option<String>>,
}

impl Pour {
    /// A pour with no walls.
    pub fn new(places: Vec<Place>, amount: Amount, repose: Repose) -> Self {
        let (density, walls, scheme, export, lifts, inputs, notices, toe, names) =
            Default::default();
        Self {
            places,
            amount,
            repose,
            density,
            walls,
            scheme,
            export,
            lifts,
            inputs,
            notices,
            toe,
            names,
        }
    }

    /// Refuses, before any work, a folder in which it could not be saved.
    ///
    /// # Errors
    /// As [`Folder::check_pour`].
    pub fn check_folder(&self, ground: &Ground, out: &Path) -> Result<(), Error> {
        Ok(Folder::new(out).check_pour(ground, self)?)
    }

    /// Checks it, and gives it in volumes, with the operation that carries it out.
    pub(crate) fn plan(&self, ground: &Ground, limits: &Limits) -> Result<(Self, Plan), Fault> {
        if self.places.is_empty() {
            return Err(Fault::input(
                "bad-input",
                "a pour needs a place: a point, a line or a polygon",
            ));
        }
        let holes = self.toe.iter().flatten().map(Vec::len);
        let corners = self.places.iter().map(|place| place.points().len()).chain(holes).sum();
        limits.check_outlines(self.places.len(), corners)?;
        for place in &self.places {
            place.check_shape().map_err(|cause| Fault::input("bad-shape", cause))?;
            plan::check(place, &ground.terrain, &ground.name)
                .map_err(|cause| Fault::input("off-site", cause))?;
        }
        check_density(self.density)?;
        let pour = self.settled(ground.reading())?;
        let slope = slope_of(pour.repose)?;
        let (places, turns, goal) = (pour.places.clone(), pour.turns(slope)?, pour.goal()?);
        let plan =
            Plan { slope, walls: pour.walls, places, turns, goal, settings: Default::default() };
        Ok((pour, plan))
    }

    /// As [`Sandflux::pour`], but an error has its code.
    ///
    /// # Errors
    /// As that.
    pub fn carry_out(&self, library: &Sandflux, ground: &Ground) -> Result<Stockpile, Fault> {
        let (pour, plan) = self.plan(ground, library.runner.limits())?;
        let case = pour.case(ground, &plan.turns);
        let goal = plan.goal.clone();
        let mut simulation = library.simulate(&case, Some(plan))?;
        simulation.case_file = Some(format!("{CASE_HEADING}\n{}\n", case.to_ron()?));
        simulation.outlines = pour.outlines();
        simulation.inputs = [ground.files(), pour.inputs.clone()].concat();
        let notices = pour.advice(ground).into_iter().chain(pour.notices);
        simulation.summary_mut().notify(library.worded(notices));
        Ok(Stockpile { simulation, goal })
    }

    /// One turn for each place at a unit rate, so that time measures volume. With a height, a turn
    /// ends at the volume at which to give up.
    fn turns(&self, slope: f64) -> Result<Vec<Turn>, Error> {
        let count = self.places.len();
        let volume = |index: usize| match &self.amount {
            Amount::Volume(volume) => positive("volume", *volume),
            Amount::Volumes(volumes) if volumes.len() == count => {
                positive("volume", volumes[index])
            }
            Amount::Volumes(volumes) => Err(Error::Input(format!(
                "`volume` is given {} times for {count} place(s); give it once, or once for each",
                volumes.len()
            ))),
            Amount::Height(height) => {
                Ok(PATIENCE * self.places[index].capacity(positive("height", *height)?, slope))
            }
            _ => Ok(1.0),
        };
        let mut time = 0.0;
        let turn = |index: usize| {
            let start = time;
            time += volume(index)?;
            if !(1e-60..1e60).contains(&time) {
                return Err(Error::Input("the pile is too large or too small to pour".into()));
            }
            if time - start < 1e-9 * time {
                let message =
                    format!("place {} gets too little sand beside those before it", index + 1);
                return Err(Error::Input(message));
            }
            Ok(Turn { start, end: time, rates: vec![(index, 1.0)] })
        };
        (0..count).map(turn).collect()
    }

    /// The case that repeats it.
    fn case(&self, ground: &Ground, turns: &[Turn]) -> Case {
        let mut case = ground.case();
        let file = ground.file().and_then(|file| Some(file.file_name()?.display().to_string()));
        case.title = Some(file.map_or("Stockpile".into(), |name| format!("Stockpile on {name}")));
        self.shape(&mut case);
        let (in_turn, rate) = (turns.len() > 1 && !case.is_filled(), 1.0);
        for (place, turn) in self.places.iter().zip(turns) {
            let source = match place.clone() {
                Place::Point(at) => Source::Point { at, rate },
                Place::Line(points) => Source::Line { points, rate },
                Place::Disk(centre, radius) => Source::Disk { centre, radius, rate },
                Place::Polygon(points) => Source::Polygon { points, rate },
                other => Source::Polygon { points: other.outline(), rate },
            };
            let (from, until) = (turn.start, Some(turn.end));
            case.sources.push(if in_turn {
                Source::During { from, until, source: source.into() }
            } else {
                source
            });
            case.t_end = turn.end;
        }
        case.height_for_each = in_turn && case.until_height.is_some();
        (case.repose, case.density) = (self.repose.into(), self.density);
        (case.scheme, case.export) = (self.scheme.clone(), self.export.clone());
        let walled = plan::EDGES.into_iter().zip(plan::flags(self.walls)).filter(|edge| edge.1);
        let names: Vec<&str> =
            if self.walls == Walls::ALL { vec!["*"] } else { walled.map(|edge| edge.0).collect() };
        case.set_conditions(&BTreeMap::from_iter(
            names.into_iter().map(|name| (name.into(), Boundary::Wall)),
        ));
        case
    }
}

impl Folder {
    /// Refuses, before any work, a pour that could not be saved here.
    ///
    /// # Errors
    /// `replaces-input` or `replaces-file`.
    pub fn check_pour(&self, ground: &Ground, pour: &Pour) -> Result<(), Fault> {
        let inputs = Inputs::new(&ground.files(), &pour.inputs);
        self.check(pour_files(ground.terrain.dem(), &pour.export), &inputs)
    }
}

impl Sandflux {
    /// Makes a stockpile.
    ///
    /// # Errors
    /// [`Error::Input`] if the request is refused, before any work; otherwise as [`run`](Self::run).
    pub fn pour(&self, ground: &Ground, pour: &Pour) -> Result<Stockpile, Error> {
        Ok(pour.carry_out(self, ground)?)
    }
}

pub(crate) fn slope_of(repose: Repose) -> Result<f64, Fault> {
    repose.slope().map_err(|cause| Fault::input("bad-setting", cause.to_string()))
}

/// The fault of a pile that does not reach its height, with what has come of that.
pub(crate) fn runaway(height: f64, outcome: &str) -> Fault {
    let message =
        format!("a pile does not get {height} thick, since the sand runs away; {outcome}");
    Fault::solve("height-not-reached", message)
        .with_help("lower `height`, pour elsewhere, or close an edge with `wall`")
}

/// A finished pour: a [`Simulation`] on ground.
pub struct Stockpile {
    simulation: Simulation,
    goal: Goal,
}

impl Stockpile {
    /// The thickness at the centre of each cell of the ground, or for a survey of the
    /// [grid](Raster::grid) that suits the pile; NaN where that has no data. Its sum
    /// times a cell's area is the volume kept.
    pub fn thickness(&self) -> &Raster {
        self.simulation.thickness().expect("a pour is on terrain")
    }

    /// The ground plus the thickness.
    pub fn surface(&self) -> Raster {
        self.simulation.surface().expect("a pour is on terrain")
    }

    /// Whether every place got the height that was asked for, if one was.
    ///
    /// # Errors
    /// [`Error::Solve`] if the sand ran away. The results then show where it went.
    pub fn check_height(&self) -> Result<(), Error> {
        let summary = self.summary();
        let reached = summary.turns_at_height.max(summary.reached_height.into());
        match self.goal {
            Goal::Height { thickness, .. } if reached < self.outlines.len() => {
                Err(runaway(thickness, "the results show where it goes").into())
            }
            _ => Ok(()),
        }
    }
}

impl Deref for Stockpile {
    type Target = Simulation;

    fn deref(&self) -> &Simulation {
        &self.simulation
    }
}

impl DerefMut for Stockpile {
    fn deref_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }
}
