//! The parts of a pour that its front ends take as several settings, or as names.

use sandflux_case::Error;
use sandflux_stockpile::Walls;

use super::{Amount, Pour};
use crate::plan::EDGES;

/// The setting `level`.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub enum Level {
    At(f64),
    /// The one that holds the volume.
    Auto,
}

impl Amount {
    /// What the settings of these names ask for together, if any is given.
    #[doc(hidden)]
    pub fn of(
        level: Option<Level>,
        volume: &[f64],
        tonnes: &[f64],
        height: Option<f64>,
    ) -> Result<Option<Self>, Error> {
        let refuse = |message: &str| Error::Input(message.into());
        Ok(Some(match (level, volume, tonnes, height) {
            (None, [], [], _) => return Ok(height.map(Self::Height)),
            (.., Some(_)) => {
                return Err(refuse("`height` cannot be used with `volume`, `tonnes` or `level`"));
            }
            (_, [_, ..], [_, ..], _) => return Err(refuse("give `volume` or `tonnes`, not both")),
            (None, &[volume], ..) => Self::Volume(volume),
            (None, [], ..) => Self::Tonnes(tonnes.into()),
            (None, ..) => Self::Volumes(volume.into()),
            (Some(Level::At(z)), [], [], _) => Self::Level(z),
            (Some(Level::At(_)), ..) => {
                return Err(refuse("`level: Z` cannot be used with `volume` or `tonnes`")
                    .with_help("`level: auto` finds the level that holds them"));
            }
            (Some(Level::Auto), &[volume], ..) => Self::LevelForVolume(volume),
            (Some(Level::Auto), _, &[tonnes], _) => Self::LevelForTonnes(tonnes),
            (Some(Level::Auto), ..) => {
                return Err(refuse(
                    "`level: auto` needs one `volume` or `tonnes`, for all places together",
                ));
            }
        }))
    }
}

impl Pour {
    /// Sets its walls by the names of the edges, or `all`.
    #[doc(hidden)]
    pub fn set_walls(&mut self, names: &[String]) -> Result<(), Error> {
        self.walls = walls(names)?;
        Ok(())
    }
}

/// The walls on the edges of these names, or on `all`.
pub(crate) fn walls(names: &[String]) -> Result<Walls, Error> {
    let choices = [&EDGES[..], &["all"]].concat();
    if let Some(name) = names.iter().find(|name| !choices.contains(&name.as_str())) {
        let error = Error::Input(format!("`wall` names an edge, and `{name}` is none"));
        return Err(error.with_choices(name, choices));
    }
    let has = |edge: &str| names.iter().any(|name| name == edge || name == "all");
    let [west, east, south, north, nodata] = EDGES.map(has);
    Ok(Walls { west, east, south, north, nodata })
}
