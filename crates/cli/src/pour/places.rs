//! The points, lines and polygons of a `pour`, in the order that they were typed.

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use sandflux::Place;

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

fn parse(kind: Kind, text: &str) -> Result<Place, String> {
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
    match (kind, numbers.as_chunks()) {
        (Kind::Point, (&[at], [])) => Ok(Place::Point(at)),
        (Kind::Line, (points @ [_, _, ..], [])) => Ok(Place::Line(points.into())),
        (Kind::Polygon, (points @ [_, _, _, ..], [])) => Ok(Place::Polygon(points.into())),
        (Kind::Point, _) => {
            Err("expected two numbers with decimal points, such as 250.5,1200".into())
        }
        (Kind::Line, _) => Err("expected two or more points, such as 0,0:50,20".into()),
        (Kind::Polygon, _) => Err("expected three or more corners, such as 0,0:50,0:50,20".into()),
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
                .value_parser(move |text: &str| parse(kind, text))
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
