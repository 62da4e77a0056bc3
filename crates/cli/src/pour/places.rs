//! The points, lines and polygons of a `pour`, in the order that they were typed.

use std::f64::consts::PI;

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use sandflux_runner::Error;
use sandflux_scheme::Point;
use sandflux_terrain::Terrain;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point,
    Line,
    Polygon,
}

/// Each kind's flag, the form of its value, and its help.
const FLAGS: [(Kind, &str, &str, &str); 3] = [
    (Kind::Point, "at", "X,Y", "Pour at a point, in the terrain's coordinates"),
    (Kind::Line, "line", "X,Y:X,Y…", "Pour evenly along a line through two or more points"),
    (Kind::Polygon, "polygon", "X,Y:X,Y:X,Y…", "Pour evenly over a polygon"),
];

/// Where one heap is poured.
#[derive(Clone)]
pub struct Place {
    kind: Kind,
    points: Vec<Point>,
}

impl Place {
    fn parse(kind: Kind, text: &str) -> Result<Self, String> {
        let number = |word: &str| {
            word.parse()
                .ok()
                .filter(|x: &f64| x.abs() < 1e30)
                .ok_or(format!("`{word}` is not a coordinate"))
        };
        let words = text.split([',', ':', ';', ' ']).filter(|word| !word.is_empty());
        let numbers = words.map(number).collect::<Result<Vec<f64>, _>>()?;
        // Decimal commas would pass for twice as many points.
        if text.contains(':') && numbers.len() != 2 * text.split(':').count() {
            return Err("expected two numbers with decimal points for each point".into());
        }
        match (kind, numbers.len() / 2, numbers.as_chunks()) {
            (Kind::Point, 1, (points, []))
            | (Kind::Line, 2.., (points, []))
            | (Kind::Polygon, 3.., (points, [])) => Ok(Self { kind, points: points.into() }),
            (Kind::Point, ..) => {
                Err("expected two numbers with decimal points, such as 250.5,1200".into())
            }
            (Kind::Line, ..) => Err("expected two or more points, such as 0,0:50,20".into()),
            (Kind::Polygon, ..) => {
                Err("expected three or more corners, such as 0,0:50,0:50,20".into())
            }
        }
    }

    /// The source, as RON. It pours one unit of volume in one of time.
    pub fn source(&self) -> String {
        let points: Vec<String> =
            self.points.iter().map(|[x, y]| format!("({x:?}, {y:?})")).collect();
        let points = points.join(", ");
        match self.kind {
            Kind::Point => format!("Point(at: {points}, rate: 1.0)"),
            Kind::Line => format!("Line(points: [{points}], rate: 1.0)"),
            Kind::Polygon => format!("Polygon(points: [{points}], rate: 1.0)"),
        }
    }

    /// No more than this stands on level ground at a height H: the sand lies within the box round
    /// the points, widened by H/k0.
    pub fn capacity(&self, height: f64, slope: f64) -> f64 {
        let [width, depth] = [0, 1].map(|k| {
            let values = self.points.iter().map(|point| point[k]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        });
        let base = height / slope;
        height * (width * depth + (width + depth) * base + PI * base * base / 3.0)
    }

    /// Refuses a point that is off the terrain. A line or polygon may overhang, with a warning.
    pub fn check(&self, terrain: &Terrain, file: &str) -> Result<(), Error> {
        let [low, high] = terrain.dem().grid().bounds();
        let within = |p: Point| (0..2).all(|k| (low[k]..=high[k]).contains(&p[k]));
        let beyond = |k: usize| {
            self.points.iter().all(|p| p[k] < low[k]) || self.points.iter().all(|p| p[k] > high[k])
        };
        let first @ [x, y] = self.points[0];
        if terrain.dem().at(first).is_some()
            || (self.kind != Kind::Point && !beyond(0) && !beyond(1))
        {
            return Ok(());
        }
        if within(first) {
            return Err(Error::Input(format!("({x}, {y}) is where {file} has no data (NODATA)")));
        }
        let error = Error::Input(format!(
            "({x}, {y}) is outside {file}, which covers x from {} to {} and y from {} to {}",
            low[0], high[0], low[1], high[1]
        ));
        Err(if within([y, x]) {
            error.with_help("give the easting first, then the northing")
        } else {
            error
        })
    }
}

/// All the places. Derived arguments would lose their order across the three flags.
pub struct Places(pub Vec<Place>);

impl Args for Places {
    fn augment_args(command: Command) -> Command {
        let flags = FLAGS.map(|(kind, name, form, help)| {
            (Arg::new(name).long(name).value_name(form).help(help))
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
                .value_parser(move |text: &str| Place::parse(kind, text))
        });
        let any =
            ArgGroup::new("places").args(FLAGS.map(|flag| flag.1)).multiple(true).required(true);
        command.args(flags).group(any)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Places {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = FLAGS.iter().filter_map(|&(_, name, ..)| {
            Some(matches.indices_of(name)?.zip(matches.get_many::<Place>(name)?))
        });
        let ordered: std::collections::BTreeMap<usize, &Place> = given.flatten().collect();
        Ok(Self(ordered.into_values().cloned().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|places| *self = places)
    }
}
