//! `sandflux pour`: a stockpile on terrain. It writes a case from its flags, and runs that.

mod files;
mod places;
mod repose;

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use sandflux_model::Repose;
use sandflux_runner::{Case, Error};

use self::files::FileFlags;
use self::places::Places;
use crate::session::Session;
use crate::{output, run};

/// Pouring to a height gives up at this many times what level ground would hold.
const PATIENCE: f64 = 200.0;

const EXAMPLES: &str = "\
Examples:
  sandflux pour site.tif --at 664900,4895500 --volume 5000 --angle 34 --density 1.6
  sandflux pour site.asc --line 60,80:120,80 --height 12 --angle 37
  sandflux pour site.asc --polygon 60,70:110,70:110,90:60,90 --level 112.5 --angle 1V:1.5H
  sandflux pour survey.csv --at 40,50 --volume 900 --at 60,50 --volume 400 --angle 30

Several places are poured on in turn, in the order given. Sand that reaches an edge of the
terrain or a NODATA cell falls off, and counts as spilled.";

/// Pour a stockpile on terrain, with no case file
///
/// Writes what `run` writes, the equivalent case.ron, and rasters of the thickness and the
/// surface on the terrain's own grid.
#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("amount").required(true)))]
pub struct Arguments {
    /// A GeoTIFF, an ESRI ASCII grid, LandXML, DXF, LAS, LAZ, or a text file of points
    terrain: PathBuf,
    #[command(flatten)]
    places: Places,
    /// The volume to pour at each place; give it once for all, or once for each
    #[arg(long, group = "amount", value_name = "V", value_parser = positive, allow_negative_numbers = true)]
    volume: Vec<f64>,
    /// Pour at each place until its pile is this thick
    #[arg(long, group = "amount", value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    height: Option<f64>,
    /// Fill each place to this elevation, with a level crest or top, and give the volume
    #[arg(long, group = "amount", value_name = "Z", value_parser = elevation, allow_negative_numbers = true)]
    level: Option<f64>,
    /// The angle of repose, in degrees or as a ratio such as 1V:1.5H
    #[arg(long, visible_alias = "repose", value_name = "DEGREES", value_parser = repose::parse, allow_hyphen_values = true)]
    angle: Repose,
    /// The bulk density in tonnes to the cubic metre, for the tonnage
    #[arg(long, value_name = "T/M3", value_parser = positive, allow_negative_numbers = true)]
    density: Option<f64>,
    /// An edge that holds the sand in; may be repeated
    #[arg(long, value_name = "EDGE", value_delimiter = ',')]
    #[arg(value_parser = ["west", "east", "south", "north", "nodata", "all"])]
    wall: Vec<String>,
    /// The mesh size [default: a vertex at the centre of each cell]
    #[arg(long = "h", value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    size: Option<f64>,
    /// Another scheme, from `sandflux schemes` [default: march]
    #[arg(long, value_name = "NAME")]
    scheme: Option<String>,
    /// The folder to write to [default: out/TERRAIN]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    files: Box<FileFlags>,
}

fn positive(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| (1e-30..1e30).contains(number));
    number.ok_or_else(|| "expected a positive number, such as 1250.5".into())
}

fn elevation(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.abs() < 1e30);
    number.ok_or_else(|| "expected an elevation, such as 112.5".into())
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let out = output::folder(arguments.out.as_deref(), &arguments.terrain)?;
    let text = arguments.case()?;
    let case = Case::parse("the case of this pour", &text, Path::new("."), &session.limits)?;
    let terrain = run::read_terrain(session, &case)?;
    if let Some(terrain) = &terrain {
        let file = arguments.terrain.display().to_string();
        arguments.places.0.iter().try_for_each(|place| place.check(terrain, &file))?;
    }
    let run = run::execute(session, &case, terrain.as_deref(), &out)?;
    output::write(&out.join("case.ron"), text)?;
    let reached = run.summary.turns_at_height.max(run.summary.reached_height.into());
    match arguments.height.filter(|_| reached < arguments.places.0.len()) {
        Some(height) => Err(Error::Solve(format!(
            "a pile does not get {height} thick, since the sand runs away; the results show where it goes"
        ))
        .with_help("lower --height, pour elsewhere, or close an edge with --wall")),
        None => Ok(()),
    }
}

impl Arguments {
    /// The volume for each place; with a height, the volume at which to give up.
    fn volumes(&self) -> Result<Vec<f64>, Error> {
        let slope = self.angle.slope().map_err(|cause| Error::Input(cause.to_string()))?;
        let places = &self.places.0;
        match (self.height, &self.volume[..]) {
            (Some(height), _) => {
                Ok(places.iter().map(|place| PATIENCE * place.capacity(height, slope)).collect())
            }
            (None, []) => Ok(vec![1.0; places.len()]),
            (None, &[volume]) => Ok(vec![volume; places.len()]),
            (None, volumes) if volumes.len() == places.len() => Ok(volumes.into()),
            (None, volumes) => Err(Error::Input(format!(
                "--volume is given {} times for {} place(s); give it once, or once for each",
                volumes.len(),
                places.len()
            ))),
        }
    }

    /// The equivalent case, as RON.
    fn case(&self) -> Result<String, Error> {
        let unusable = |cause: &dyn std::fmt::Display| {
            Error::Input(format!("cannot read {}: {cause}", self.terrain.display()))
        };
        let path = std::path::absolute(&self.terrain).map_err(|cause| unusable(&cause))?;
        let path = path.to_str().ok_or_else(|| unusable(&"its name is not valid Unicode"))?;
        let name = self.terrain.file_name().unwrap_or_default().to_string_lossy();
        let mut lines = vec![
            "format: 1,".to_owned(),
            format!("title: {:?},", format!("Stockpile on {name}")),
            format!("domain: Terrain({path:?}),"),
            "// The rates are 1, so time measures volume.".into(),
            "sources: [".into(),
        ];
        let (several, mut end) = (self.places.0.len() > 1 && self.level.is_none(), 0.0);
        for (place, volume) in self.places.0.iter().zip(self.volumes()?) {
            let (start, source) = (end, place.source());
            end += volume;
            lines.push(match several {
                true => format!("    During(from: {start:?}, until: {end:?}, source: {source}),"),
                false => format!("    {source},"),
            });
        }
        lines.extend([
            "],".into(),
            format!("repose: {},", repose::to_ron(self.angle)),
            format!("t_end: {end:?},"),
        ]);
        let optional = [
            ("until_height", self.height),
            ("level", self.level),
            ("density", self.density),
            ("h", self.size),
        ];
        lines.extend(
            optional.iter().filter_map(|(key, value)| Some(format!("{key}: {:?},", (*value)?))),
        );
        lines.extend(self.scheme.iter().map(|name| format!("scheme: {name:?},")));
        if several && self.height.is_some() {
            lines.push("height_for_each: true,".into());
        }
        lines.extend(self.files.keys());
        let walls: std::collections::BTreeSet<String> =
            self.wall.iter().map(|edge| format!("{:?}: Wall", edge.replace("all", "*"))).collect();
        if !walls.is_empty() {
            lines.push(format!("boundary: {{{}}},", Vec::from_iter(walls).join(", ")));
        }
        Ok(format!("(\n    {}\n)\n", lines.join("\n    ")))
    }
}
