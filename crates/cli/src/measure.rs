//! `sandflux measure`: what a survey holds.

use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::{Base, Error, Ground, Stocktake};

use crate::outlines::{Given, Kind};
use crate::session::Session;
use crate::stock::{Job, StockFlags};
use crate::wording;

const EXAMPLES: &str = "\
Examples:
  sandflux measure yard.tif --toe piles.geojson --density 1.6
  sandflux measure yard.tif --toe 10,10:60,10:60,50:10,50 --base lowest
  sandflux measure june.tif --base may.laz                 cut and fill between two surveys";

/// Measure the piles on a survey, or the cut and fill between two
///
/// Gives each pile's volume over every usual base, its height, its footprint and its angle of
/// repose. Writes summary.json, piles.csv, report.html, and rasters of the thickness and the base.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The survey, in any format that `pour` reads; several files are tiles of one site
    #[arg(required = true)]
    survey: Vec<PathBuf>,
    /// A GeoJSON or DXF file of the piles' outlines, or one as X,Y:X,Y:X,Y…; may be repeated
    #[arg(long, value_name = "OUTLINES", value_parser = |text: &str| Kind::Toe.parse(text), allow_hyphen_values = true)]
    toe: Vec<Given>,
    /// What the piles stand on: toe (a surface through the outline), plane, lowest, mean, highest,
    /// floor (a plane under any part that climbs a wall), an elevation, or a file, with which --toe is optional
    #[arg(long, default_value = "toe", allow_negative_numbers = true)]
    base: String,
    /// As --layer, for the file of --base
    #[arg(long, value_name = "NAME")]
    base_layer: Option<String>,
    #[command(flatten)]
    stock: StockFlags,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    carry_out(session, arguments).map_err(wording::of_error::<Arguments>)
}

fn carry_out(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let (flags, name) = (&arguments.stock, &arguments.base);
    let usual = Base::<Ground>::USUAL.into_iter().find(|usual| name.eq_ignore_ascii_case(usual.0));
    let base = usual.map(|usual| usual.1).or(name.parse().ok().map(Base::Elevation));
    if base.is_none() && !Path::new(name).exists() && Path::new(name).extension().is_none() {
        let names = Base::<()>::USUAL.map(|usual| usual.0);
        let message = format!("`base: {name}` is no base's name, no elevation and no file");
        return Err(Error::Input(message).with_choices(name, names));
    }
    let (mut job, survey) = Job::start(
        session,
        flags,
        ("measure", &arguments.survey),
        wording::of_command::<Arguments>(),
    )?;
    let base =
        base.map_or_else(|| job.read(name, arguments.base_layer.as_ref()).map(Base::Surface), Ok)?;
    let mut reader = job.reader(&survey);
    let mut request = Stocktake::new(reader.outlines(&arguments.toe)?, base);
    (request.density, request.export, request.inputs) =
        (flags.density, flags.files.export.clone(), reader.files);
    request.notices = reader.notices;
    let inventory = job.library()?.measure(&survey, &request);
    session.progress.clear();
    let inventory = inventory?;
    job.warn(&inventory.summary().warnings);
    job.folder.save(&inventory)?;
    job.finish(inventory.summary())
}
