//! What a case may set in `options`.

use sandflux_scheme::Info;
use serde::Deserialize;

/// The settings of marching. Heights are in units of k0·h, the fall of the repose over one cell.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// A line is poured from points: about this many for a pile made in one step. Zero leaves the
    /// number to the kind of ground.
    pub portions: u32,
    /// An area is poured in doses, which raise the pile by about this. A toe advances by at most one
    /// edge in a dose, and along the diagonals of a grid that is a rise of 0.71. Doses that come near
    /// that leave a wide pile lopsided.
    pub rise: f64,
    /// The greatest share of what is left of a step that one dose may be.
    pub taper: f64,
    /// An area that would take about this many doses in one step is poured from points instead.
    pub max_sweeps: u32,
    /// On a raster, a line or an area whose cone would be over twice this many cells in radius is
    /// poured on blocks, about this many of which span that radius.
    pub coarse_radius: u32,
    /// How far off the ground the apex may be, as it climbs a stream.
    pub apex_tolerance: f64,
    /// How far over a cone's level its distances may have been found. A ray that is clear at the
    /// higher level may graze the ground at the lower.
    pub headroom: f64,
    /// How far under the surface a ray may pass. The edge of a pile on a steep plane lies along a
    /// ray, which the cells that it cuts would otherwise block.
    pub clearance: f64,
    /// An instalment is this many times the sand under the last cone. A pass looks as far as its
    /// volume could reach, so small hollows are tried with small volumes.
    pub growth: f64,
    /// The passes after which the search for one cone fails.
    pub max_passes: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            portions: 0,
            rise: 0.5,
            taper: 0.15,
            max_sweeps: 2000,
            coarse_radius: 64,
            apex_tolerance: 0.01,
            headroom: 0.5,
            clearance: 0.5,
            growth: 8.0,
            max_passes: 200,
        }
    }
}

impl Settings {
    /// Each setting with its value, its range and its help.
    fn table(&self) -> [(&'static str, f64, [f64; 2], &'static str); 10] {
        let portions = "of a line in one step; 0 for 1200 on a mesh and 2000 on a raster";
        [
            ("portions", self.portions.into(), [32.0, 1e7], portions),
            ("rise", self.rise, [1e-3, 1.0], "of the pile under one dose of an area, in k0·h"),
            ("taper", self.taper, [1e-3, 1.0], "a dose's greatest share of what is left"),
            ("max_sweeps", self.max_sweeps.into(), [1.0, 1e6], "beyond it an area is sampled"),
            ("coarse_radius", self.coarse_radius.into(), [16.0, 1e9], "of a large pile, in blocks"),
            ("apex_tolerance", self.apex_tolerance, [1e-6, 1.0], "of a climbing apex, in k0·h"),
            ("headroom", self.headroom, [1e-3, 10.0], "of the level for distances, in k0·h"),
            ("clearance", self.clearance, [0.0, 1.0], "how deep a ray may graze, in k0·h"),
            ("growth", self.growth, [2.0, 1e6], "an instalment over the sand in its hollow"),
            ("max_passes", self.max_passes.into(), [1.0, 1e6], "in the search for one cone"),
        ]
    }

    /// Adds them to a scheme's options.
    pub(crate) fn declare(info: Info) -> Info {
        let rows = Self::default().table().into_iter();
        rows.fold(info, |info, (name, value, _, help)| {
            info.with_option(name, &value.to_string(), help)
        })
    }

    /// Names the first that is out of its range.
    pub fn check(&self) -> Result<(), String> {
        let mut given = self.table().into_iter().skip(usize::from(self.portions == 0));
        given.try_for_each(|(name, value, [least, most], _)| {
            (least..=most).contains(&value).then_some(()).ok_or_else(|| {
                format!("the option `{name}` must be from {least} to {most}, not {value}")
            })
        })
    }
}
