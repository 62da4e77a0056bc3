//! The flags that say how much to pour, or to what shape.

use clap::Args;
use sandflux::{Amount, Error, Level, Lifts};

use crate::number::positive;

#[derive(Args)]
pub struct AmountFlags {
    /// The volume to pour at each place; give it once for all, or once for each
    #[arg(long, value_name = "V", value_parser = positive, allow_negative_numbers = true)]
    volume: Vec<f64>,
    /// Likewise in tonnes, with --density
    #[arg(long, conflicts_with = "volume", value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tonnes: Vec<f64>,
    /// Pour at each place until its pile is this thick
    #[arg(long, conflicts_with_all = ["volume", "tonnes", "level"], value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    height: Option<f64>,
    /// Fill each place to this elevation, with a level crest or top, and give the volume; `auto`
    /// finds the one at which all together hold --volume or --tonnes
    #[arg(long, value_name = "Z", value_parser = level, allow_negative_numbers = true)]
    level: Option<Level>,
    /// Put a level berm in the sides after each fall of H from the level
    #[arg(long, requires = "berm", value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    lift: Option<f64>,
    /// The width of those berms
    #[arg(long, requires = "lift", value_name = "W", value_parser = positive, allow_negative_numbers = true)]
    berm: Option<f64>,
}

fn level(text: &str) -> Result<Level, String> {
    match text.parse().ok().filter(|number: &f64| number.abs() < 1e30) {
        Some(z) => Ok(Level::At(z)),
        None if text.eq_ignore_ascii_case("auto") => Ok(Level::Auto),
        None => Err("expected an elevation, such as 112.5, or auto".into()),
    }
}

impl AmountFlags {
    pub fn amount(&self) -> Result<Option<Amount>, Error> {
        Amount::of(self.level, &self.volume, &self.tonnes, self.height)
    }

    pub fn lifts(&self) -> Option<Lifts> {
        self.lift.zip(self.berm).map(|(height, berm)| Lifts { height, berm })
    }
}
