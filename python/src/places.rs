//! Places: as positions, as GeoJSON, or as a file.

use std::path::PathBuf;

use sandflux::{Error, Ground, Limits, Notice, Outline, OutlineOptions, Place, Wanted};
use serde::Deserialize;
use serde_json::Value;

use crate::exchange::Path;

/// The keyword that gives a place.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Keyword {
    At,
    Line,
    Polygon,
    Arc,
    Toe,
    Gate,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Given {
    /// All with x and y, or all with z too.
    Positions(Vec<Vec<f64>>),
    Arc([f64; 5]),
    Drawing {
        geojson: Value,
        crs: Option<String>,
    },
    File(Path),
}

impl Given {
    pub fn has_elevations(&self) -> bool {
        matches!(self, Self::Positions(points) if points.iter().any(|point| point.len() > 2))
    }
}

/// Turns what is given into outlines, and keeps what there is to say of them.
pub struct Reader<'a> {
    ground: &'a Ground,
    options: OutlineOptions,
    limits: Limits,
    pub files: Vec<PathBuf>,
    pub readings: Vec<String>,
    pub notices: Vec<Notice>,
}

impl<'a> Reader<'a> {
    pub fn new(ground: &'a Ground, layer: Option<String>, limits: Limits) -> Self {
        let mut options = OutlineOptions::default();
        options.layer = layer;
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

    pub fn outlines(&mut self, places: Vec<(Keyword, Given)>) -> Result<Vec<Outline>, Error> {
        let each = places.into_iter().map(|(keyword, given)| self.read(keyword, given));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn read(&mut self, keyword: Keyword, given: Given) -> Result<Vec<Outline>, Error> {
        let (name, wanted) = match keyword {
            Keyword::At => ("`at`", Wanted::Gates),
            Keyword::Gate => ("`gate`", Wanted::Gates),
            Keyword::Line | Keyword::Arc => ("`line`", Wanted::Lines),
            Keyword::Polygon => ("`polygon`", Wanted::Areas),
            Keyword::Toe => ("`toe`", Wanted::Areas),
        };
        let read = match given {
            Given::Positions(points) => return Ok(vec![typed(wanted, &points)]),
            Given::Arc([x, y, radius, from, to]) => {
                return Ok(vec![
                    Place::arc([x, y], radius, from, to).map_err(Error::Input)?.into(),
                ]);
            }
            Given::Drawing { geojson, crs } => {
                let text = geojson.to_string();
                self.ground.outlines_in_with(
                    name,
                    &text,
                    crs.as_deref(),
                    wanted,
                    &self.options,
                    &self.limits,
                )?
            }
            Given::File(Path(file)) => {
                self.ground.outlines_with(file, wanted, &self.options, &self.limits)?
            }
        };
        let mut places = read.outlines.iter().flat_map(|outline| &outline.places);
        if keyword == Keyword::At && !places.all(|place| matches!(place, Place::Point(_))) {
            let error = Error::Input("`at` takes points alone".into());
            return Err(error.with_help("give other places to `line` and `polygon`"));
        }
        self.readings.extend((read.reprojected || !read.files.is_empty()).then_some(read.reading));
        self.files.extend(read.files);
        self.notices.extend(Notice::each("doubtful-outlines", read.warnings));
        Ok(read.outlines)
    }
}

fn typed(wanted: Wanted, positions: &[Vec<f64>]) -> Outline {
    let plan = Vec::from_iter(positions.iter().map(|point| [point[0], point[1]]));
    let mut outline = Outline::from(match (wanted, &plan[..]) {
        (Wanted::Gates, &[at]) => Place::Point(at),
        (Wanted::Areas, _) => Place::Polygon(plan),
        _ => Place::Line(plan),
    });
    outline
        .elevations
        .extend(positions.iter().map(|point| point.get(2).copied()).collect::<Option<_>>());
    outline
}
