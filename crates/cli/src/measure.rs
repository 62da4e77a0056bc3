//! `sandflux measure`: what a survey holds.

use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::{Base, Error, Ground, Stocktake};

use crate::outlines::{Given, Kind};
use crate::second::BaseFlags;
use crate::session::Session;
use crate::stock::{Job, StockFlags};
use crate::wording;

const EXAMPLES: &str = "\
Examples:
  sandflux measure yard.tif --toe piles.geojson --density 1.6
  sandflux measure yard.tif --toe 10,10:60,10:60,50:10,50 --base lowest
  sandflux measure june.tif --base may.laz --align --toe piles.shp      the change between two surveys";

/// Measure the piles on a survey, or the cut and fill between two
///
/// Gives each pile's volume with its range, its weight, its height and its angle of repose. Writes
/// summary.json, piles.csv, report.html, and rasters of the thickness and the base.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The survey, in any format that `pour` reads; several files are tiles of one site
    #[arg(required = true)]
    survey: Vec<PathBuf>,
    /// The piles' outlines: GeoJSON, a shapefile, a GeoPackage, KML, KMZ, DXF or a table with WKT; or
    /// one outline as X,Y:X,Y:X,Y…; may be repeated
    #[arg(long, value_name = "OUTLINES", value_parser = |text: &str| Kind::Toe.parse(text), allow_hyphen_values = true)]
    toe: Vec<Given>,
    /// What the piles stand on: auto (the bare ground round each), corners, toe, plane, lowest, mean,
    /// highest, floor, an elevation, or a second survey, with which --toe is optional
    #[arg(long, default_value = "auto", allow_negative_numbers = true)]
    base: String,
    /// Remove the offset between the two surveys, as their unchanged ground shows it
    #[arg(long)]
    align: bool,
    /// Count changes smaller than this as none
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// The name of the site, for the report
    #[arg(long, value_name = "TEXT")]
    site: Option<String>,
    /// The date of the survey, for the report
    #[arg(long, value_name = "TEXT")]
    date: Option<String>,
    /// Who made the survey, for the report
    #[arg(long, value_name = "TEXT")]
    surveyor: Option<String>,
    #[command(flatten)]
    stock: StockFlags,
    #[command(flatten)]
    second: Box<BaseFlags>,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    carry_out(session, arguments).map_err(wording::of_error::<Arguments>)
}

fn carry_out(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let (flags, name) = (&arguments.stock, &arguments.base);
    let base = Base::<Ground>::from_name(name).or(name.parse().ok().map(Base::Elevation));
    if base.is_none() && !Path::new(name).exists() && Path::new(name).extension().is_none() {
        let names = Base::<()>::named().map(|named| named.0);
        let message = format!("`base: {name}` is no base's name, no elevation and no file");
        return Err(Error::Input(message).with_choices(name, names));
    }
    let (mut job, survey) = Job::start(
        session,
        flags,
        ("measure", &arguments.survey),
        wording::of_command::<Arguments>(),
    )?;
    let options = arguments.second.over(flags.files.options());
    let base = base.map_or_else(|| job.read_with(name, &options).map(Base::Surface), Ok)?;
    let mut reader = job.reader(&survey);
    let mut request = Stocktake::new(reader.outlines(&arguments.toe)?, base);
    request.density = flags.density;
    request.align = arguments.align;
    request.threshold = arguments.threshold;
    request.particulars.site.clone_from(&arguments.site);
    request.particulars.date.clone_from(&arguments.date);
    request.particulars.surveyor.clone_from(&arguments.surveyor);
    request.export.clone_from(&flags.files.export);
    request.inputs = reader.files;
    request.readings = reader.readings;
    request.notices = reader.notices;
    let inventory = job.library()?.measure(&survey, &request);
    session.progress.clear();
    let inventory = inventory?;
    job.warn(&inventory.summary().warnings);
    job.folder.save(&inventory)?;
    job.finish(inventory.summary())
}
