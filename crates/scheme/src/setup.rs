//! The problem as a scheme receives it.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use sandflux_nonlinearity::{Law, PowerLaw, VaryingRepose};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Cancel, Clock, Error, Feature, Mesh, Point};

/// What sand does at a boundary facet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Boundary {
    /// The surface equals the support, w = w0, and sand may cross either way.
    Open,
    /// Sand that reaches it falls off, and none comes in: q·ν ≥ 0.
    Outflow,
    /// No sand crosses: q·ν = 0.
    Wall,
}

/// Everything that a scheme needs before its first step.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The mesh.
    pub mesh: Arc<Mesh>,
    /// The support at each vertex, πʰw0. [`support_at`](Self::support_at) has it in between.
    pub support: Vec<f64>,
    /// The thickness of the initial pile at each vertex; zero on a bare support.
    pub initial: Vec<f64>,
    /// The condition on each facet. Entries for interior facets mean nothing.
    pub boundary: Vec<Boundary>,
    /// The slope of repose k0, or a typical value if it varies.
    pub repose: f64,
    /// The slope of repose, if it varies. [`law`](Self::law) evaluates either kind.
    pub varying_repose: Option<VaryingRepose>,
    /// The diffusion ν.
    pub diffusion: f64,
    /// Whether sources, and so the thickness, may be negative.
    pub signed: bool,
    /// Whether the steps are long ones towards a steady state.
    pub steady: bool,
    /// The width ε of M_ε, or `None` for the scheme to choose it.
    pub epsilon: Option<f64>,
    /// The exponent r of the flux law, in [1, 2).
    pub r: f64,
    /// One of the scheme's solvers, or `None` for its default.
    pub solver: Option<String>,
    /// The scheme's options as a RON struct, such as `(tolerance: 1e-8)`; may be empty.
    pub options: String,
    /// A linked scheme may end a long step with any error once this is switched.
    #[doc(hidden)]
    pub cancel: Cancel,
    #[doc(hidden)]
    pub clock: Clock,
    /// The support between the vertices, if it is known.
    pub(crate) height: Option<Height>,
}

/// The height w0 at any point of the domain.
#[derive(Clone)]
pub(crate) struct Height(pub Arc<dyn Fn(Point) -> f64 + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Height {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Height")
    }
}

impl Setup {
    /// A flat, bare, open platform with r = 1 and default options.
    pub fn new(mesh: Arc<Mesh>, repose: f64) -> Self {
        Self {
            support: vec![0.0; mesh.vertex_count()],
            initial: vec![0.0; mesh.vertex_count()],
            boundary: vec![Boundary::Open; mesh.facet_count()],
            mesh,
            repose,
            varying_repose: None,
            diffusion: 0.0,
            signed: false,
            steady: false,
            epsilon: None,
            r: 1.0,
            solver: None,
            options: String::new(),
            cancel: Cancel::default(),
            clock: Clock::default(),
            height: None,
        }
    }

    /// The law that ties the flux to the slope.
    pub fn law(&self) -> Law {
        let mut law = Law::new(self.repose, PowerLaw::new(self.r));
        law.varying_repose.clone_from(&self.varying_repose);
        law.diffusion = self.diffusion;
        law
    }

    /// What it asks for beyond the paper's problem.
    pub fn features(&self) -> Vec<Feature> {
        let is_asked_for = |feature: &Feature| match feature {
            Feature::VaryingRepose => self.varying_repose.is_some(),
            Feature::Signed => self.signed,
            Feature::Diffusion => self.diffusion != 0.0,
            Feature::Steady => self.steady,
        };
        Feature::ALL.iter().copied().filter(is_asked_for).collect()
    }

    /// Reads the options into the scheme's own settings. Optional keys need no `Some`.
    ///
    /// ```
    /// # use sandflux_scheme::{Mesh, Setup};
    /// # let mesh = Mesh::new(1, vec![[0.0, 0.0], [1.0, 0.0]], vec![0, 1]).unwrap();
    /// # let mut setup = Setup::new(mesh.into(), 0.4);
    /// # setup.options = "(damping: 0.5)".into();
    /// #[derive(Default, serde::Deserialize)]
    /// struct Options {
    ///     damping: Option<f64>,
    /// }
    ///
    /// let Options { damping } = setup.parse_options()?;
    /// assert_eq!(damping, Some(0.5));
    /// # Ok::<(), sandflux_scheme::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if they do not fit `T`.
    pub fn parse_options<T: DeserializeOwned + Default>(&self) -> Result<T, Error> {
        if self.options.trim().is_empty() {
            return Ok(T::default());
        }
        ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
            .from_str(&self.options)
            .map_err(|error| Error::Invalid(format!("in the scheme's options: {}", error.code)))
    }
}
