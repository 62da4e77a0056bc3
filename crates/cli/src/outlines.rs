//! Places as they are typed: as points, or as the name of a file that draws them.

use std::path::{Path, PathBuf};

use sandflux::{Error, Ground, Limits, Notice, Outline, OutlineOptions, Place, Wanted};

use crate::output;

/// What a flag stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Point,
    Line,
    Polygon,
    Arc,
    /// A polygon that takes its elevations from the ground.
    Toe,
    /// A point or a line.
    Gate,
}

/// The value of such a flag.
#[derive(Clone)]
pub enum Given {
    Typed(Outline),
    File(PathBuf, Wanted),
}

impl Kind {
    pub fn parse(self, text: &str) -> Result<Given, String> {
        let wanted = match self {
            Self::Point | Self::Arc => None,
            Self::Line => Some(Wanted::Lines),
            Self::Polygon | Self::Toe => Some(Wanted::Areas),
            Self::Gate => Some(Wanted::Gates),
        };
        match (self.typed(text), wanted) {
            (Err(_), Some(wanted)) if is_file(text) => Ok(Given::File(text.into(), wanted)),
            (typed, _) => typed.map(Given::Typed),
        }
    }

    fn typed(self, text: &str) -> Result<Outline, String> {
        let number = |word: &str| {
            let number = word.parse().ok().filter(|x: &f64| x.abs() < 1e30);
            number.ok_or(format!("`{word}` is not a coordinate"))
        };
        let numbers = |part: &str| {
            let words = part.split([',', ';', ' ']).filter(|word| !word.is_empty());
            words.map(number).collect::<Result<Vec<f64>, _>>()
        };
        let parts = text.split(':').map(numbers).collect::<Result<Vec<_>, _>>()?;
        let has = |count: usize| parts.iter().all(|part| part.len() == count);
        let has_z =
            parts.len() > 1 && has(3) && matches!(self, Self::Line | Self::Polygon | Self::Toe);
        // Decimal commas would pass for twice as many points.
        if parts.len() > 1 && !has(2) && !has_z {
            return Err("expected two numbers with decimal points for each point".into());
        }
        let (mut plan, mut elevations) = (Vec::new(), Vec::new());
        for part in &parts {
            plan.extend(&part[..part.len() - usize::from(has_z)]);
            elevations.extend(part.last().filter(|_| has_z));
        }
        let place = match (self, plan.as_chunks::<2>()) {
            (Self::Arc, (&[centre, [radius, from]], &[to])) => {
                Place::arc(centre, radius, from, to)?
            }
            (Self::Point | Self::Gate, (&[at], [])) => Place::Point(at),
            (Self::Line | Self::Gate, (points @ [_, _, ..], []))
                if self == Self::Line || parts.len() > 1 =>
            {
                Place::Line(points.into())
            }
            (Self::Polygon | Self::Toe, (points @ [_, _, _, ..], [])) => {
                Place::Polygon(points.into())
            }
            _ => return Err(format!("expected {}", self.form())),
        };
        let mut outline = Outline::from(place);
        outline.elevations.extend(has_z.then_some(elevations));
        Ok(outline)
    }

    fn form(self) -> &'static str {
        match self {
            Self::Point => "two numbers with decimal points, such as 250.5,1200",
            Self::Line => "two or more points, such as 0,0:50,20",
            Self::Polygon | Self::Toe => "three or more corners, such as 0,0:50,0:50,20",
            Self::Arc => "a centre, a radius and two bearings, such as 250,400,35,300,60",
            Self::Gate => "a point such as 250.5,1200, or the points of a slot such as 0,0:50,20",
        }
    }
}

/// Whether a value is meant as a file: there is one, or it ends as a file's name does.
fn is_file(text: &str) -> bool {
    let is_word =
        |end: &std::ffi::OsStr| end.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic);
    Path::new(text).exists()
        || Path::new(text).extension().is_some_and(|end| end.len() > 1 && is_word(end))
}

/// Reads the files among the values of flags, and says what they hold.
pub struct Reader<'a> {
    ground: &'a Ground,
    options: OutlineOptions,
    limits: &'a Limits,
    /// The files so far.
    pub files: Vec<PathBuf>,
    /// How each was read.
    pub readings: Vec<String>,
    /// Their warnings.
    pub notices: Vec<Notice>,
}

impl<'a> Reader<'a> {
    pub fn new(ground: &'a Ground, layer: Option<&'a str>, limits: &'a Limits) -> Self {
        let mut options = OutlineOptions::default();
        options.layer = layer.map(String::from);
        Self {
            ground,
            options,
            limits,
            files: Vec::new(),
            readings: Vec::new(),
            notices: Vec::new(),
        }
    }

    pub fn with_name_field(mut self, field: Option<String>) -> Self {
        self.options.name_field = field;
        self
    }

    pub fn outlines(&mut self, given: &[Given]) -> Result<Vec<Outline>, Error> {
        let mut outlines = Vec::new();
        for given in given {
            match given {
                Given::Typed(outline) => outlines.push(outline.clone()),
                Given::File(path, wanted) => {
                    let read =
                        self.ground.outlines_with(path, *wanted, &self.options, self.limits)?;
                    output::note(format_args!(
                        "Read {}\n  {:<10} {}",
                        path.display(),
                        "format",
                        read.reading
                    ));
                    self.files.extend(read.files);
                    self.readings.push(read.reading);
                    self.notices.extend(Notice::each("doubtful-outlines", read.warnings));
                    outlines.extend(read.outlines);
                }
            }
        }
        Ok(outlines)
    }
}
