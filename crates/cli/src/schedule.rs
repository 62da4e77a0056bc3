//! `sandflux schedule`: a table of pours and draws, on one yard.

use std::path::PathBuf;

use clap::Args;
use sandflux::{Error, Fault, Opening, Repose, Schedule};

use crate::number::positive;
use crate::session::Session;
use crate::stock::{Job, StockFlags};
use crate::{output, wording};

const EXAMPLES: &str = "\
Examples:
  sandflux schedule pad.tif week.csv --angle 37 --density 1.9
  sandflux schedule pad.tif week.csv --angle 37 --density 1.9 --stock monday.tif

The records are carried out in order. Their columns are:
  action            pour (if absent) or reclaim
  x, y; x2, y2      a point, or with both pairs a line or a slot
  volume or tonnes  how much; a reclaim with neither draws all that is live
  angle, density    this record's own
  time, name, material
                    copied to the results
  any other numeric column is a grade, which mixes by weight";

/// Carry out a table of pours and draws, and give the tonnes and grades of each draw
///
/// Writes summary.json, events.csv, blocks.csv, report.html, and rasters of the thickness and the
/// surface that are left.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The bare ground, in any format that `pour` reads; several files are tiles of one site
    #[arg(required = true)]
    ground: Vec<PathBuf>,
    /// The records, as CSV or other text with a header
    records: PathBuf,
    /// The angle of repose and of draw-down, for records that give none: in degrees or as a ratio
    #[arg(long, visible_alias = "repose", value_name = "DEGREES", allow_hyphen_values = true)]
    angle: Repose,
    /// A survey of what lies on the ground at first
    #[arg(long, value_name = "SURVEY")]
    stock: Option<String>,
    /// As --layer, for the file of --stock
    #[arg(long, requires = "stock", value_name = "NAME")]
    stock_layer: Option<String>,
    /// A grade of that stock, which is otherwise unknown; may be repeated
    #[arg(long, requires = "stock", value_name = "NAME=VALUE", value_parser = grade)]
    stock_grade: Vec<(String, f64)>,
    /// An edge that holds the sand in; may be repeated
    #[arg(long, value_name = "EDGE", value_delimiter = ',')]
    #[arg(value_parser = ["west", "east", "south", "north", "nodata", "all"])]
    wall: Vec<String>,
    /// The size of the blocks in blocks.csv [default: about an eighth as high as the stock]
    #[arg(long, value_name = "WIDTH,HEIGHT", value_parser = block)]
    block: Option<[f64; 2]>,
    #[command(flatten)]
    flags: StockFlags,
}

fn grade(text: &str) -> Result<(String, f64), String> {
    let pair =
        text.rsplit_once('=').and_then(|(name, value)| Some((name.into(), value.parse().ok()?)));
    pair.ok_or_else(|| "expected a name and a number, such as Fe=61.5".into())
}

fn block(text: &str) -> Result<[f64; 2], String> {
    let (width, height) =
        text.split_once(',').ok_or("expected a width and a height, such as 5,2")?;
    Ok([positive(width)?, positive(height)?])
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    carry_out(session, arguments).map_err(wording::of_error::<Arguments>)
}

fn carry_out(session: &Session, arguments: &Arguments) -> Result<(), Fault> {
    let mut schedule = Schedule::read(&arguments.records, arguments.angle, &session.limits)?;
    schedule.set_walls(&arguments.wall)?;
    output::note(format_args!("Read {}", arguments.records.display()));
    for (label, fact) in schedule.facts() {
        output::note(format_args!("  {label:<10} {}", fact.replace(char::is_control, " ")));
    }
    let (flags, wording) = (&arguments.flags, wording::of_command::<Arguments>());
    let (mut job, ground) = Job::start(session, flags, ("schedule", &arguments.ground), wording)?;
    let mut opening = Opening::default();
    if let Some(file) = &arguments.stock {
        let mut options = flags.files.options();
        options.layer.clone_from(&arguments.stock_layer);
        opening.stock = Some(job.read_with(file, &options)?);
    }
    opening.grades = arguments.stock_grade.iter().cloned().collect();
    opening.density = flags.density;
    job.folder.check_schedule(&ground, &opening, &schedule)?;

    let yard = job.library()?.schedule(&ground, &opening, &schedule);
    session.progress.clear();
    let mut yard = yard?;
    yard.block = arguments.block;
    yard.export.clone_from(&flags.files.export);
    let summary = yard.summary();
    job.warn(&summary.warnings);
    job.folder.save(&yard)?;
    Ok(job.finish(&summary)?)
}
