//! The points, lines and polygons of a `pour`, in the order that they were typed.

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};

use crate::outlines::{Given, Kind};

/// Each kind's flag, the form of its value, and its help.
const FLAGS: [(Kind, &str, &str, &str); 5] = [
    (Kind::Point, "at", "X,Y", "Pour at a point, in the terrain's coordinates"),
    (
        Kind::Line,
        "line",
        "X,Y:X,Y…",
        "Pour along a line, or those of a file; with X,Y,Z, fill to that crest",
    ),
    (
        Kind::Polygon,
        "polygon",
        "X,Y:X,Y:X,Y…",
        "Pour over a polygon; likewise from a file, or with X,Y,Z",
    ),
    (
        Kind::Arc,
        "arc",
        "X,Y,RADIUS,FROM,TO",
        "Pour along a radial stacker's line, clockwise between two bearings in degrees from north",
    ),
    (
        Kind::Toe,
        "toe",
        "X,Y:X,Y:X,Y…",
        "Make the greatest pile that stays inside an outline or those of a file, up to any level",
    ),
];

/// All the places. Derived arguments would lose their order across the flags.
pub struct Places {
    pub given: Vec<Given>,
    /// Whether they are toe lines.
    pub are_toes: bool,
}

impl Args for Places {
    fn augment_args(command: Command) -> Command {
        let flags = FLAGS.map(|(kind, name, form, help)| {
            let others = FLAGS.iter().filter(|other| kind == Kind::Toe && other.0 != kind);
            (Arg::new(name).long(name).value_name(form).help(help))
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
                .conflicts_with_all(others.map(|other| other.1))
                .value_parser(move |text: &str| kind.parse(text))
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
            Some(matches.indices_of(name)?.zip(matches.get_many::<Given>(name)?))
        });
        let ordered: std::collections::BTreeMap<usize, &Given> = given.flatten().collect();
        Ok(Self {
            given: ordered.into_values().cloned().collect(),
            are_toes: matches.contains_id("toe"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|places| *self = places)
    }
}
