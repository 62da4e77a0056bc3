//! A pour's shape, from its outlines to the keys of its case.

use sandflux_case::{Case, Design, Error, Reading};
use sandflux_model::Repose;
use sandflux_stockpile::{Fault, Goal, Notice, Outline, Place, Top};

use super::{Amount, Pour};
use crate::ground::Ground;
use crate::stock::{check_elevation, positive, volume_of};

impl Pour {
    /// A pour on the places of some outlines. With no amount, it fills to their own elevations.
    ///
    /// # Errors
    /// [`Error::Input`] if one has a hole, or lacks elevations that are needed.
    pub fn on(outlines: &[Outline], amount: Option<Amount>, repose: Repose) -> Result<Self, Error> {
        for (index, outline) in outlines.iter().enumerate() {
            let called = outline.called("place", index);
            if !outline.holes.is_empty() {
                return Err(Error::Input(format!(
                    "{called} has a hole, which only a `toe` may have"
                )));
            }
            if amount.is_none() && outline.elevations.is_empty() {
                return Err(Error::Input(format!(
                    "{called} has no elevations, so an amount is required"
                ))
                .with_help(
                    "give `volume`, `tonnes`, `height` or `level`, or each point as X,Y,Z",
                ));
            }
        }
        let crests = || {
            Amount::Crests(outlines.iter().flat_map(|outline| outline.elevations.clone()).collect())
        };
        Ok(Self::named(outlines, amount.unwrap_or_else(crests), repose))
    }

    /// The greatest pile that stays inside some toe lines. An amount cuts it off at a level.
    pub fn inside(toes: &[Outline], amount: Option<Amount>, repose: Repose) -> Self {
        let holes = toes.iter().flat_map(|toe| toe.holes.clone()).collect();
        Self { toe: Some(holes), ..Self::named(toes, amount.unwrap_or(Amount::Greatest), repose) }
    }

    fn named(outlines: &[Outline], amount: Amount, repose: Repose) -> Self {
        let places = outlines.iter().flat_map(|outline| outline.places.clone()).collect();
        let names =
            outlines.iter().flat_map(|outline| vec![outline.name.clone(); outline.places.len()]);
        Self { names: names.collect(), ..Self::new(places, amount, repose) }
    }

    /// Each place, with its name.
    pub(super) fn outlines(&self) -> Vec<Outline> {
        let named = |(index, place): (usize, &Place)| {
            let mut outline = Outline::from(place.clone());
            outline.name = self.names.get(index).cloned().flatten();
            outline
        };
        self.places.iter().enumerate().map(named).collect()
    }

    /// The same pour, with no amount in tonnes, and with a volume inside toe lines as their level's.
    pub(super) fn settled(&self, reading: &Reading) -> Result<Self, Error> {
        let volume = |tonnes: &f64| volume_of(*tonnes, self.density, reading);
        let amount = match &self.amount {
            Amount::Tonnes(all) if all.len() == 1 => Amount::Volume(volume(&all[0])?),
            Amount::Tonnes(all) if all.len() != self.places.len() => {
                return Err(Error::Input(format!(
                    "`tonnes` is given {} times for {} place(s); give it once, or once for each",
                    all.len(),
                    self.places.len()
                )));
            }
            Amount::Tonnes(all) => {
                Amount::Volumes(all.iter().map(volume).collect::<Result<_, _>>()?)
            }
            Amount::LevelForTonnes(tonnes) => Amount::LevelForVolume(volume(tonnes)?),
            other => other.clone(),
        };
        let refuse = |message: &str| Err(Error::Input(message.into()));
        let amount = match (amount, self.toe.is_some()) {
            (Amount::Volume(volume), true) => Amount::LevelForVolume(volume),
            (Amount::Volumes(_) | Amount::Height(_) | Amount::Crests(_), true) => {
                return refuse(
                    "a pile inside a `toe` is cut off at one `level`, or at the one that holds one `volume`",
                );
            }
            (Amount::Greatest, false) => return refuse("only a `toe` bounds a greatest pile"),
            (amount, _) => amount,
        };
        match amount {
            Amount::LevelForVolume(volume) => drop(positive("volume", volume)?),
            Amount::Level(level) => drop(check_elevation("level", level)?),
            _ if self.lifts.is_some() => {
                return refuse("berms are counted down from a level, so `lift` needs `level`");
            }
            _ => {}
        }
        self.lifts.iter().try_for_each(|lifts| {
            positive("lift", lifts.height).and(positive("berm", lifts.berm)).map(drop)
        })?;
        self.toe
            .iter()
            .flatten()
            .try_for_each(|hole| Place::Polygon(hole.clone()).check_shape())
            .map_err(Error::Input)?;
        Ok(Self { amount, ..self.clone() })
    }

    /// When it is done, once it has been [settled](Self::settled).
    pub(super) fn goal(&self) -> Result<Goal, Fault> {
        if self.toe.is_some() && !self.places.iter().all(Place::is_area) {
            let message = "a toe line is a polygon, and takes its elevations from the ground";
            return Err(Fault::input("bad-shape", message));
        }
        let top = match self.amount {
            Amount::Height(thickness) => {
                return Ok(Goal::Height { thickness, for_each: self.places.len() > 1 });
            }
            Amount::Level(level) => Top::Level(level),
            Amount::LevelForVolume(volume) => Top::Holding(volume),
            Amount::Crests(ref elevations) => Top::Elevations(self.checked(elevations)?),
            Amount::Greatest => Top::Highest,
            _ => return Ok(Goal::Volume),
        };
        let toes = self.toe.clone();
        Ok(Goal::Design(sandflux_stockpile::Design { top, toes, lifts: self.lifts }))
    }

    fn checked(&self, elevations: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Fault> {
        let count =
            |place: &Place| (!matches!(place, Place::Disk(..))).then(|| place.points().len());
        if !self.places.iter().map(count).eq(elevations.iter().map(|list| Some(list.len()))) {
            let message = "`elevations` needs a list for each point, line or polygon, with one for \
                           each of its points";
            return Err(Fault::input("bad-setting", message));
        }
        match elevations.iter().flatten().all(|z| z.abs() < 1e30) {
            true => Ok(elevations.into()),
            false => Err(Fault::input("bad-setting", "an elevation must be finite")),
        }
    }

    /// What the user may have meant otherwise.
    pub(super) fn advice(&self, ground: &Ground) -> Option<Notice> {
        let is_spread = |place: &Place| !matches!(place, Place::Point(_));
        if matches!(self.amount, Amount::Height(_)) && self.places.iter().any(is_spread) {
            return Some(Notice::new(
                "uneven-height",
                "`height` pours evenly until the thickest point gets that high, so the ends of a line \
                 and the rim of a polygon stay lower; `level` gives a level crest or top, which holds more",
            ));
        }
        (self.is_design() && ground.size().is_some() && !ground.terrain.is_survey()).then(|| {
            Notice::new(
                "unused-setting",
                "a design is made on a raster's own cells, so `h` has no effect",
            )
        })
    }

    /// Whether it has more to its shape than a level, which only a raster's cells can give.
    fn is_design(&self) -> bool {
        let has_crests = matches!(self.amount, Amount::LevelForVolume(_) | Amount::Crests(_));
        has_crests || self.toe.is_some() || self.lifts.is_some()
    }

    /// Gives a case the keys of the amount and of the shape.
    pub(super) fn shape(&self, case: &mut Case) {
        let mut design = Design { toe: self.toe.is_some(), ..Design::default() };
        design.holes = self.toe.clone().unwrap_or_default();
        (design.lift, design.berm) = self.lifts.map(|lifts| (lifts.height, lifts.berm)).unzip();
        match &self.amount {
            &Amount::Height(height) => case.until_height = Some(height),
            &Amount::Level(level) => case.level = Some(level),
            &Amount::LevelForVolume(volume) => design.volume = Some(volume),
            Amount::Crests(elevations) => design.elevations.clone_from(elevations),
            _ => {}
        }
        case.design = Some(design).filter(|design| *design != Design::default());
    }
}
