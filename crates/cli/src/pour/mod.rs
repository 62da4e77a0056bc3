//! `sandflux pour`: a stockpile on terrain.

mod amount;
mod files;
mod places;

use std::path::PathBuf;

use clap::Args;
use sandflux::{Amount, Error, Ground, Pour, Repose};

use self::amount::AmountFlags;
pub use self::files::FileFlags;
use self::places::Places;
use crate::number::positive;
use crate::outlines::{Given, Reader};
use crate::run::ResultFlags;
use crate::session::Session;
use crate::{output, run, wording};

const EXAMPLES: &str = "\
Examples:
  sandflux pour site.tif --at 664900,4895500 --volume 5000 --angle 34 --density 1.6
  sandflux pour site.asc --line 60,80:120,80 --level auto --tonnes 9000 --density 1.6 --angle 37
  sandflux pour site.asc --line 60,80,100:120,80,112 --angle 37
  sandflux pour site.asc --arc 90,60,35,300,60 --level 110 --angle 37
  sandflux pour site.asc --toe pad.geojson --level 118 --lift 6 --berm 4 --angle 37
  sandflux pour site.asc --polygon 60,70:110,70:110,90:60,90 --level 112.5 --angle 1V:1.5H
  sandflux pour survey.csv --at 40,50 --volume 900 --at 60,50 --volume 400 --angle 30

Several places are poured on in turn, in the order given. Sand that reaches an edge of the
terrain or a NODATA cell falls off, and counts as spilled.";

/// Pour a stockpile on terrain, with no case file
///
/// Writes what `run` writes, the equivalent case.ron, piles.csv, and rasters of the thickness and
/// the surface: on a raster's own grid, and for a survey on one that suits the pile.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A GeoTIFF, an ESRI ASCII grid, LandXML, DXF, LAS, LAZ, Surpac strings, or a text file of
    /// points; several files are tiles of one site
    #[arg(required = true)]
    terrain: Vec<PathBuf>,
    #[command(flatten)]
    places: Places,
    #[command(flatten)]
    amount: Box<AmountFlags>,
    /// The angle of repose, in degrees or as a ratio such as 1V:1.5H
    #[arg(long, visible_alias = "repose", value_name = "DEGREES", allow_hyphen_values = true)]
    angle: Repose,
    /// The bulk density in tonnes to the cubic metre, for the tonnage
    #[arg(long, value_name = "T/M3", value_parser = positive, allow_negative_numbers = true)]
    density: Option<f64>,
    /// An edge that holds the sand in; may be repeated
    #[arg(long, value_name = "EDGE", value_delimiter = ',')]
    #[arg(value_parser = ["west", "east", "south", "north", "nodata", "all"])]
    wall: Vec<String>,
    /// Pour on a mesh of this size [default: on the terrain's own cells]
    #[arg(long = "h", value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    size: Option<f64>,
    /// Another scheme, from `sandflux schemes` [default: march]
    #[arg(long, value_name = "NAME")]
    scheme: Option<String>,
    /// The folder to write to [default: out/TERRAIN]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    results: ResultFlags,
    #[command(flatten)]
    files: Box<FileFlags>,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    carry_out(session, arguments).map_err(wording::of_error::<Arguments>)
}

fn carry_out(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let amount = arguments.amount.amount()?;
    let out = output::folder(arguments.out.as_deref(), &arguments.terrain[0])?;
    let (files, options) = (&arguments.terrain, arguments.files.options());
    let ground = Ground::read_with(files, &options, arguments.size, &session.limits)?;
    let wording = wording::of_command::<Arguments>();
    let told = run::tell(files, ground.reading(), &wording);
    let mut reader =
        Reader::new(&ground, arguments.files.outline_layer.as_deref(), &session.limits)
            .with_name_field(arguments.files.name_field.clone());
    let pour = arguments.request(&mut reader, amount)?;
    let folder = arguments.results.folder(session, &out);
    folder.check_pour(&ground, &pour)?;
    let library = arguments.results.library(session, &[], &out)?.with_wording(wording);
    let pile = library.pour(&ground, &pour);
    session.progress.clear();
    let pile = pile?;
    run::retell(ground.reading(), &pile);
    run::publish(&pile, &told, &folder)?;
    pile.check_height()
}

impl Arguments {
    fn request(&self, reader: &mut Reader<'_>, amount: Option<Amount>) -> Result<Pour, Error> {
        let outlines = reader.outlines(&self.places.given)?;
        let has_z = |given: &Given| matches!(given, Given::Typed(outline) if !outline.elevations.is_empty());
        if amount.is_some() && self.places.given.iter().any(has_z) {
            let message = "points with elevations cannot be used with `volume`, `tonnes`, `height` or `level`";
            return Err(Error::Input(message.into()).with_help(
                "for a place in plan, give two numbers with decimal points for each point",
            ));
        }
        let mut pour = match self.places.are_toes {
            true => Pour::inside(&outlines, amount, self.angle),
            false => Pour::on(&outlines, amount, self.angle)?,
        };
        pour.lifts = self.amount.lifts();
        pour.inputs = reader.files.clone();
        pour.notices = reader.notices.clone();
        pour.set_walls(&self.wall)?;
        (pour.density, pour.scheme) = (self.density, self.scheme.clone());
        pour.export.clone_from(&self.files.export);
        Ok(pour)
    }
}
