//! Exact solutions, and how to tell that a problem has one.

mod chute;
mod cones;
mod drained;
mod lakes;
mod radial;
mod ridge;
mod samples;
mod single;
mod table;
mod tilted;

use sandflux_mesh::{Mesh, Point};

use crate::error::{number, place, unknown};
use crate::{Error, Formula, Source};
use cones::{Cones, ConesState};
use drained::Drained;
use lakes::Lakes;
use ridge::Ridge;
use samples::Samples;
use single::{Single, SingleState};
use table::Table;

/// The exact solution of a problem that starts bare and has one steady source:
///
/// | Support | Source |
/// |---|---|
/// | flat | a `Disk` or a `Point` |
/// | a cone steeper than repose, on a flat floor | a `Disk` or a `Point` centred on it, no wider |
/// | a plane gentler than repose | a `Point` |
/// | the *chute*: a plane steeper than repose that meets a flat floor | a `Point` on the plane |
/// | the *bench*: a chute with a flat top | a `Point` on the top |
///
/// Each holds in one and two dimensions until the pile meets the boundary. The first two
/// hold for ever on an open disc or interval that is centred on the source. The last two may
/// face any way, and hold until the pile at the foot has climbed to the source or the crest.
#[derive(Debug, Clone, PartialEq)]
pub struct Exact(Kind);

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Single(Single),
    Lakes(Lakes),
    /// With the level of its table.
    Drained(f64, Drained),
    /// A pile on a level floor, and the points of the boundary that it must not reach.
    OnFloor {
        level: f64,
        pile: OnFloor,
        fence: Vec<Point>,
    },
}

#[derive(Debug, Clone, PartialEq)]
enum OnFloor {
    Table(Table),
    Cones(Cones),
    Ridge(Ridge),
}

impl Exact {
    /// Recognizes a problem from its support at the vertices and its sources.
    /// `open` says that no part of the boundary is a wall.
    ///
    /// # Errors
    /// Says why no exact solution is known.
    pub fn of(
        mesh: &Mesh,
        support: &[f64],
        sources: &[Source],
        repose: f64,
        open: bool,
    ) -> Result<Self, Error> {
        Single::of(mesh, support, sources, repose, open).map(|single| Self(Kind::Single(single)))
    }

    /// As [`of`](Self::of), and also the problems in two dimensions that have no symmetry:
    ///
    /// | Support | Sources | Domain |
    /// |---|---|---|
    /// | flat | even rain | open, or convex and open in part |
    /// | flat | several `Point`s | until the pile meets the boundary |
    /// | flat | a `Moving` point | likewise |
    /// | any `formula` | even rain | an open rectangle, once its lakes are full |
    ///
    /// # Errors
    /// Says why no exact solution is known.
    #[doc(hidden)]
    pub fn of_any(
        mesh: &Mesh,
        support: &[f64],
        formula: Option<&Formula>,
        sources: &[Source],
        repose: f64,
        is_open: &dyn Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let open = mesh.boundary_facets().all(is_open);
        if mesh.dim() == 1 || matches!(sources, [] | [Source::Disk { .. } | Source::Point { .. }]) {
            return Self::of(mesh, support, sources, repose, open);
        }
        let level = support[0];
        let flat = support.iter().all(|&height| height == level);
        let fence = |near: &mut dyn Iterator<Item = Point>| {
            near.flat_map(|point| single::boundary(mesh, point).0).collect()
        };
        let (pile, fence) = match (sources, formula) {
            ([Source::Formula(rain)], _) if flat => {
                (OnFloor::Table(Table::new(mesh, even(mesh, rain)?, repose, is_open)?), Vec::new())
            }
            ([Source::Formula(rain)], Some(ground)) if open => {
                return Ok(Self(Kind::Lakes(Lakes::new(mesh, ground, even(mesh, rain)?, repose)?)));
            }
            ([Source::Formula(_)], _) => {
                return Err(unknown("lakes need a formula for the support, and no walls"));
            }
            _ if !flat => return Err(unknown("these sources need a flat support")),
            ([Source::Moving { path, radius: 0.0, rate }], _) if !path.is_empty() => (
                OnFloor::Ridge(Ridge::new(path, *rate, repose)),
                fence(&mut path.iter().map(|stop| stop.1)),
            ),
            _ => {
                let cones = Cones::new(sources, repose)?;
                let fence = fence(&mut cones.apexes());
                (OnFloor::Cones(cones), fence)
            }
        };
        Ok(Self(Kind::OnFloor { level, pile, fence }))
    }

    /// The pile that one `Disk` leaves in the end on a level, open table in two dimensions; `None`
    /// for any other problem.
    #[doc(hidden)]
    pub fn of_drained_table(
        mesh: &Mesh,
        support: &[f64],
        sources: &[Source],
        repose: f64,
        is_open: &dyn Fn(usize) -> bool,
    ) -> Option<Self> {
        let &[Source::Disk { centre, radius, rate }] = sources else { return None };
        let level = support[0];
        let is_table = mesh.dim() == 2
            && mesh.boundary_facets().all(is_open)
            && support.iter().all(|&height| height == level);
        let drained = is_table.then(|| Drained::new(mesh, centre, radius, rate, repose))?.ok()?;
        Some(Self(Kind::Drained(level, drained)))
    }

    /// The solution with M_ε in place of M. It is known only on a steep cone; any other is kept.
    #[must_use]
    pub fn regularized(self, epsilon: f64) -> Self {
        match self.0 {
            Kind::Single(single) => Self(Kind::Single(single.regularized(epsilon))),
            _ => self,
        }
    }

    /// Which solution this is, in a few words.
    pub fn name(&self) -> &'static str {
        match &self.0 {
            Kind::Single(single) => single.name(),
            Kind::Lakes(_) => "lakes",
            Kind::Drained(..) => "disc on a table",
            Kind::OnFloor { pile: OnFloor::Table(_), .. } => "rain on a table",
            Kind::OnFloor { pile: OnFloor::Cones(_), .. } => "several points",
            Kind::OnFloor { pile: OnFloor::Ridge(_), .. } => "moving point",
        }
    }

    /// Whether its flux is known. That of lakes, a moving point and a disc on a table is not, and
    /// is given as zero.
    #[doc(hidden)]
    pub fn has_flux(&self) -> bool {
        !matches!(
            self.0,
            Kind::Lakes(_) | Kind::Drained(..) | Kind::OnFloor { pile: OnFloor::Ridge(_), .. }
        )
    }

    /// The centre of the source: of the first, at the start. For rain, that of the domain's box.
    pub fn centre(&self) -> Point {
        match &self.0 {
            Kind::Single(single) => single.centre(),
            Kind::Lakes(lakes) => lakes.centre,
            Kind::Drained(_, drained) => drained.centre,
            Kind::OnFloor { pile: OnFloor::Table(table), .. } => table.centre,
            Kind::OnFloor { pile: OnFloor::Cones(cones), .. } => {
                cones.apexes().next().unwrap_or_default()
            }
            Kind::OnFloor { pile: OnFloor::Ridge(ridge), .. } => ridge.start(),
        }
    }

    /// The solution at a time.
    ///
    /// # Errors
    /// Refuses a time at which it does not hold, and says why.
    pub fn at(&self, time: f64) -> Result<ExactState, Error> {
        self.state(time).map_err(|why| {
            Error::new(format!("the exact solution does not hold at t = {}: {why}", number(time)))
        })
    }

    fn state(&self, time: f64) -> Result<ExactState, String> {
        let (level, pile, fence) = match &self.0 {
            _ if !(time >= 0.0 && time.is_finite()) => return Err("time starts at zero".into()),
            Kind::Single(single) => return Ok(ExactState(State::Single(single.at(time)?.into()))),
            Kind::Lakes(lakes) => {
                return Ok(ExactState(State::Lakes(lakes.ground.clone(), lakes.depth(time)?)));
            }
            Kind::Drained(level, drained) => {
                drained.check(time)?;
                return Ok(ExactState(State::Drained(*level, drained.clone())));
            }
            Kind::OnFloor { level, pile, fence } => (*level, pile, fence),
        };
        let state = ExactState(match pile {
            OnFloor::Table(table) => State::Table(level, table.clone(), time),
            OnFloor::Cones(cones) => State::Cones(level, cones.at(time)?),
            OnFloor::Ridge(ridge) => State::Ridge(level, ridge.thickness(time)),
        });
        match fence.iter().find(|&&point| state.thickness(point) > 0.0) {
            Some(&point) => {
                Err(format!("the pile has reached the boundary at {}", place(2, point)))
            }
            None => Ok(state),
        }
    }
}

/// An exact solution at one time.
#[derive(Debug, Clone, PartialEq)]
pub struct ExactState(State);

/// But for the first, each has its support and then its pile.
#[derive(Debug, Clone, PartialEq)]
enum State {
    Single(Box<SingleState>),
    Lakes(Formula, Samples),
    /// With the time.
    Table(f64, Table, f64),
    Cones(f64, ConesState),
    Ridge(f64, Samples),
    Drained(f64, Drained),
}

impl ExactState {
    /// The support w0.
    pub fn support(&self, point: Point) -> f64 {
        match &self.0 {
            State::Single(single) => single.support(point),
            State::Lakes(ground, _) => ground.eval(point, 0.0),
            State::Table(level, ..)
            | State::Cones(level, _)
            | State::Ridge(level, _)
            | State::Drained(level, _) => *level,
        }
    }

    /// The thickness w − w0.
    pub fn thickness(&self, point: Point) -> f64 {
        match &self.0 {
            State::Single(single) => single.thickness(point),
            State::Lakes(_, samples) | State::Ridge(_, samples) => samples.at(point),
            State::Table(_, table, time) => table.thickness(point, *time),
            State::Cones(_, cones) => cones.thickness(point),
            State::Drained(_, drained) => drained.thickness(point),
        }
    }

    /// The surface w.
    pub fn surface(&self, point: Point) -> f64 {
        self.support(point) + self.thickness(point)
    }

    /// The flux q, which points away from the pile's apex. At the apex it is given as zero, and
    /// so it is on a stream in two dimensions, which has no width.
    pub fn flux(&self, point: Point) -> Point {
        match &self.0 {
            State::Single(single) => single.flux(point),
            State::Table(_, table, time) => table.flux(point, *time),
            State::Cones(_, cones) => cones.flux(point),
            State::Lakes(..) | State::Ridge(..) | State::Drained(..) => [0.0; 2],
        }
    }
}

/// The depth per time of a formula that is the same everywhere and always.
fn even(mesh: &Mesh, rain: &Formula) -> Result<f64, Error> {
    let depth = rain.eval(mesh.points()[0], 0.0);
    let centres = (0..mesh.cell_count()).map(|cell| mesh.centre(cell));
    let mut places = mesh.points().iter().copied().chain(centres);
    match depth > 0.0 && !rain.depends_on_time() && places.all(|at| rain.eval(at, 0.0) == depth) {
        true => Ok(depth),
        false => Err(unknown("a Formula source must be a constant above zero")),
    }
}
