//! `sandflux reclaim`: what gates draw of some stock.

use std::path::PathBuf;

use clap::Args;
use sandflux::{Error, Floor, Reclaim, Repose};

use crate::number::positive;
use crate::outlines::{Given, Kind};
use crate::second::GroundFlags;
use crate::session::Session;
use crate::stock::{Job, StockFlags};
use crate::wording;

const EXAMPLES: &str = "\
Examples:
  sandflux reclaim out/site/surface.tif --ground site.tif --gate 250,400 --angle 40
  sandflux reclaim yard.tif --ground 100 --gate 60,80:120,80 --angle 55 --density 1.6
  sandflux reclaim yard.tif --ground floor.xml --gate gates.geojson --angle 45 --volume 2000";

/// Draw stock down through gates, and give its live and dead capacity
///
/// Writes summary.json, piles.csv, gates.csv, report.html, and rasters of the thickness and the
/// surface that are left.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The stock's surface: a survey, or the raster of a pour; several files are tiles of one site
    #[arg(required = true)]
    surface: Vec<PathBuf>,
    /// The bare ground with its walls, or the elevation of a level floor
    #[arg(long, value_name = "FILE_OR_Z", allow_negative_numbers = true)]
    ground: String,
    /// A point, a slot along a line, or a file of gates; may be repeated
    #[arg(long, required = true, value_name = "X,Y[:X,Y…]", value_parser = |text: &str| Kind::Gate.parse(text), allow_hyphen_values = true)]
    gate: Vec<Given>,
    /// The angle of draw-down, in degrees or as a ratio: that of repose, or steeper
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    angle: Repose,
    /// Stop once this volume is drawn
    #[arg(long, value_name = "V", value_parser = positive, allow_negative_numbers = true)]
    volume: Option<f64>,
    /// Likewise in tonnes, with --density
    #[arg(long, conflicts_with = "volume", value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tonnes: Option<f64>,
    /// Take only what lies inside these outlines for stock, and the rest of the surface for ground
    #[arg(long, value_name = "OUTLINES", value_parser = |text: &str| Kind::Toe.parse(text), allow_hyphen_values = true)]
    toe: Vec<Given>,
    #[command(flatten)]
    stock: StockFlags,
    #[command(flatten)]
    second: Box<GroundFlags>,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    carry_out(session, arguments).map_err(wording::of_error::<Arguments>)
}

fn carry_out(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let flags = &arguments.stock;
    let (mut job, surface) = Job::start(
        session,
        flags,
        ("reclaim", &arguments.surface),
        wording::of_command::<Arguments>(),
    )?;
    let ground = match arguments.ground.parse() {
        Ok(z) => Floor::Elevation(z),
        Err(_) => Floor::Surface(
            job.read_with(&arguments.ground, &arguments.second.over(flags.files.options()))?,
        ),
    };
    let mut reader = job.reader(&surface);
    let mut request = Reclaim::new(ground, reader.outlines(&arguments.gate)?, arguments.angle);
    request.outlines = reader.outlines(&arguments.toe)?;
    (request.volume, request.tonnes) = (arguments.volume, arguments.tonnes);
    (request.density, request.export, request.inputs) =
        (flags.density, flags.files.export.clone(), reader.files);
    request.notices = reader.notices;
    let drawdown = job.library()?.reclaim(&surface, &request);
    session.progress.clear();
    let drawdown = drawdown?;
    job.warn(&drawdown.summary().warnings);
    job.folder.save(&drawdown)?;
    job.finish(drawdown.summary())
}
