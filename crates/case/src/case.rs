//! A case: one simulation, as its RON file has it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ron::value::RawValue;
use sandflux_formats::terrain::{Export, Options};
use sandflux_model::{Height, Repose, ReposeField, Source};
use sandflux_terrain::Terrain;
use serde::{Deserialize, Serialize};

use crate::held::Held;
use crate::input::{self, Pointer, outline};
use crate::{Design, Domain, Error, Limits, MeshedDomain};

/// One simulation. The manual's page on cases describes every key.
///
/// The public fields may be changed after reading; all are checked before a run.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub format: Option<u32>,
    /// A title for reports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    #[doc(hidden)]
    pub domain: Domain,
    /// The terrain's further files, if it is cut into tiles.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tiles: Vec<PathBuf>,
    /// How to read the terrain.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Options::is_empty")]
    pub read: Options,
    /// The formats in which to write the pile's surface and toe line.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub export: Vec<Export>,
    #[serde(skip)]
    pub(crate) held: Held,
    /// A terrain in memory, which stands for the file that `domain` names.
    #[doc(hidden)]
    #[serde(skip)]
    pub given: Option<Arc<Terrain>>,
    /// Likewise a mesh.
    #[doc(hidden)]
    #[serde(skip)]
    pub given_mesh: Option<Arc<MeshedDomain>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub support: Option<Height>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[doc(hidden)]
    pub smooth_support: bool,
    /// The thickness of a pile that is there at time zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub initial: Option<Height>,
    #[serde(default)]
    #[doc(hidden)]
    pub sources: Vec<Source>,
    #[doc(hidden)]
    pub repose: ReposeField,
    /// Whether sources may be negative, and the surface may fall below zero.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub signed: bool,
    /// The diffusion ν, which adds the flux −ν·∇w.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diffusion: Option<f64>,
    /// One condition, or a map from the names of parts to conditions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) boundary: Option<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plugins: Vec<PathBuf>,
    /// The name of the scheme.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<String>,
    /// One of the scheme's solvers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub options: Option<Box<RawValue>>,
    /// The size of the cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub h: Option<f64>,
    /// How far to refine the mesh where the error is large.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adapt: Option<Adapt>,
    /// The time step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub steps: Vec<Phase>,
    /// The final time. It is infinite in a `steady` case.
    #[serde(default = "endless", skip_serializing_if = "is_endless")]
    pub t_end: f64,
    /// Whether to find the limit of the run as time goes on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub steady: bool,
    /// A greatest thickness at which to stop sooner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until_height: Option<f64>,
    /// Whether that thickness ends only the present turn, up to the next switch of a source.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub height_for_each: bool,
    /// An elevation to which the places of the sources are filled, in place of pouring on them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
    /// A shape to which they are filled.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub design: Option<Design>,
    /// The bulk density, in tonnes to the cubic metre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<f64>,
    /// The width ε of M_ε.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<f64>,
    /// The exponent of the flux law.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub r: Option<f64>,
    /// How many frames to keep after the initial one, evenly spread over the steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frames: Option<usize>,
    /// More times at which to keep a frame.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<f64>,
    #[serde(skip)]
    pub(crate) origin: Pointer,
    /// Where the keys stand that a study has changed.
    #[serde(skip)]
    pub(crate) changed: BTreeMap<String, Pointer>,
}

fn endless() -> f64 {
    f64::INFINITY
}

fn is_endless(time: &f64) -> bool {
    *time == endless()
}

/// The refinement of a case's mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Adapt {
    /// The most cells that the last mesh may have.
    pub cells: usize,
}

impl Adapt {
    /// Up to this many cells.
    pub fn new(cells: usize) -> Self {
        Self { cells }
    }
}

/// Steps of one length, up to a time.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Phase {
    /// The time at which they end.
    pub until: f64,
    /// Their length.
    pub tau: f64,
}

impl Case {
    /// Reads a case file.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let root = input::read(path, limits)?;
        Ok(input::parse::<Self>(&root)?.placed(root))
    }

    /// Reads a case from text. Messages call it `name`; its paths start from `folder`.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn parse(name: &str, text: &str, folder: &Path, limits: &Limits) -> Result<Self, Error> {
        let root = input::open(name, text, folder, limits)?;
        Ok(input::parse::<Self>(&root)?.placed(root))
    }

    /// A case with no sources, which no file holds. Messages about it name no place.
    #[doc(hidden)]
    pub fn new(domain: Domain, repose: Repose, t_end: f64) -> Self {
        Self {
            format: Some(input::FORMAT),
            title: None,
            domain,
            tiles: Vec::new(),
            read: Options::default(),
            export: Vec::new(),
            held: Held::default(),
            given: None,
            given_mesh: None,
            support: None,
            smooth_support: false,
            initial: None,
            sources: Vec::new(),
            repose: repose.into(),
            signed: false,
            diffusion: None,
            boundary: None,
            plugins: Vec::new(),
            scheme: None,
            solver: None,
            options: None,
            h: None,
            adapt: None,
            tau: None,
            steps: Vec::new(),
            t_end,
            steady: false,
            until_height: None,
            height_for_each: false,
            level: None,
            design: None,
            density: None,
            epsilon: None,
            r: None,
            frames: None,
            keep: Vec::new(),
            origin: Pointer::default(),
            changed: BTreeMap::new(),
        }
    }

    /// The scheme libraries that it asks for.
    pub fn plugins(&self) -> Vec<PathBuf> {
        self.plugins.iter().map(|path| self.place("plugins").resolve(path)).collect()
    }

    /// The case as RON, in one canonical layout.
    #[doc(hidden)]
    pub fn to_ron(&self) -> Result<String, Error> {
        let mut case = self.clone();
        for raw in [&mut case.boundary, &mut case.options].into_iter().flatten() {
            if let Ok(compact) = RawValue::from_boxed_ron(outline::compact(raw.get_ron()).into()) {
                *raw = compact;
            }
        }
        let layout = ron::ser::PrettyConfig::new().depth_limit(1).new_line("\n");
        input::dialect().to_string_pretty(&case, layout).map_err(|cause| self.origin.error(cause))
    }

    #[doc(hidden)]
    pub fn placed(self, origin: Pointer) -> Self {
        Self { origin, ..self }
    }

    /// Records that a key's value now comes from another place.
    #[doc(hidden)]
    pub fn moved(&mut self, key: &str, place: Pointer) {
        self.changed.insert(key.into(), place);
    }

    /// Where a key's value stands.
    #[doc(hidden)]
    pub fn place(&self, key: &str) -> Pointer {
        self.changed.get(key).cloned().unwrap_or_else(|| self.origin.at(key))
    }

    /// The exponent r, which is 1 unless given.
    #[doc(hidden)]
    pub fn exponent(&self) -> f64 {
        self.r.unwrap_or(1.0)
    }

    /// The scheme's options as RON text.
    #[doc(hidden)]
    pub fn options_text(&self) -> String {
        self.options.as_ref().map(|raw| outline::compact(raw.get_ron())).unwrap_or_default()
    }
}
