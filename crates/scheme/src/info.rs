//! What a scheme says about itself.

use serde::{Deserialize, Serialize};

use crate::{Boundary, Feature};

/// A scheme's name, abilities and options.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The name that a case gives as `scheme`.
    pub name: String,
    /// One line on the discretization.
    pub summary: String,
    /// The dimensions that it solves in.
    pub dimensions: Vec<usize>,
    /// The boundary conditions that it supports.
    pub boundaries: Vec<Boundary>,
    /// Whether its flux converges pointwise, not only weakly.
    pub pointwise_flux: bool,
    /// The names that a case may give as `solver`; the first is the default.
    pub solvers: Vec<String>,
    /// The keys that a case may give in `options`.
    pub options: Vec<OptionInfo>,
    /// Whether it carries sand down bare ground that is steeper than repose.
    #[serde(default)]
    pub streams: Streams,
    /// Whether it pours a spread source as a sample of points, which need not turn with the mesh.
    #[serde(default)]
    pub sampled_sources: bool,
    /// Whether its flux is that at the end of a step, as in BDF2, and not the mean over the step.
    #[serde(default)]
    pub flux_at_end: bool,
    /// What it takes beyond the paper's problem.
    #[serde(default)]
    pub features: Vec<Feature>,
    /// Whether it takes a step with a [`Fill`](crate::Fill). No library can declare this, nor the
    /// two below, since the plugin ABI does not carry them.
    #[doc(hidden)]
    #[serde(skip)]
    pub fills_to_level: bool,
    /// Whether it is the marching of `sandflux-stockpile`, which needs no mesh on a raster.
    #[doc(hidden)]
    #[serde(skip)]
    pub pours_on_rasters: bool,
    /// Whether its pile under a steady source hardly depends on the steps.
    #[doc(hidden)]
    #[serde(skip)]
    pub takes_long_steps: bool,
    /// The solvers that can do less than the scheme; see [`for_solver`](Self::for_solver).
    #[serde(default)]
    solver_limits: Vec<SolverLimit>,
}

/// What a scheme declares about streams: sand that runs over bare ground steeper than repose.
///
/// A run in which a stream occurs draws a warning, unless its scheme declares `Carried`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Streams {
    /// It says nothing.
    #[default]
    Undeclared,
    /// A stream follows the fall line at any angle to the mesh, and builds the right pile.
    /// `check-scheme` holds it to that on the chute and the bench.
    Carried,
    /// A stream is known to stray, or to erode the ground.
    NotCarried,
}

/// What one solver is confined to. `None` is all that the scheme declares.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct SolverLimit {
    solver: String,
    #[serde(default)]
    dimensions: Option<Vec<usize>>,
    #[serde(default)]
    boundaries: Option<Vec<Boundary>>,
    #[serde(default)]
    features: Option<Vec<Feature>>,
}

impl SolverLimit {
    fn none(solver: &str) -> Self {
        Self { solver: solver.into(), dimensions: None, boundaries: None, features: None }
    }
}

/// One key of a scheme's options.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The key.
    pub name: String,
    /// Its default, as shown to users.
    pub default: String,
    /// One line on what it does.
    pub help: String,
}

impl Info {
    /// A scheme for triangles with open boundaries, no pointwise flux, and no options.
    pub fn new(name: &str, summary: &str) -> Self {
        Self {
            name: name.into(),
            summary: summary.into(),
            dimensions: vec![2],
            boundaries: vec![Boundary::Open],
            pointwise_flux: false,
            solvers: Vec::new(),
            options: Vec::new(),
            streams: Streams::Undeclared,
            sampled_sources: false,
            flux_at_end: false,
            features: Vec::new(),
            fills_to_level: false,
            pours_on_rasters: false,
            takes_long_steps: false,
            solver_limits: Vec::new(),
        }
    }

    /// Sets the dimensions that the scheme solves in.
    #[must_use]
    pub fn with_dimensions(mut self, dimensions: &[usize]) -> Self {
        self.dimensions = dimensions.to_vec();
        self
    }

    /// Sets the boundary conditions that it supports.
    #[must_use]
    pub fn with_boundaries(mut self, boundaries: &[Boundary]) -> Self {
        self.boundaries = boundaries.to_vec();
        self
    }

    /// Sets what it takes beyond the paper's problem.
    #[must_use]
    pub fn with_features(mut self, features: &[Feature]) -> Self {
        self.features = features.to_vec();
        self
    }

    /// Declares that its flux converges pointwise.
    #[must_use]
    pub fn with_pointwise_flux(mut self) -> Self {
        self.pointwise_flux = true;
        self
    }

    /// Declares that its flux is that at the end of a step, and not the mean over the step.
    #[must_use]
    pub fn with_flux_at_end(mut self) -> Self {
        self.flux_at_end = true;
        self
    }

    /// Declares whether it carries streams over bare steep ground.
    #[must_use]
    pub fn with_streams(mut self, streams: Streams) -> Self {
        self.streams = streams;
        self
    }

    /// Declares that it pours a spread source as a sample of points. `check-scheme` then
    /// checks its invariance with point sources.
    #[must_use]
    pub fn with_sampled_sources(mut self) -> Self {
        self.sampled_sources = true;
        self
    }

    /// Adds a solver. The first one added is the default.
    #[must_use]
    pub fn with_solver(mut self, name: &str) -> Self {
        self.solvers.push(name.into());
        self
    }

    /// Confines one solver to some of the scheme's dimensions.
    #[must_use]
    pub fn with_solver_dimensions(mut self, solver: &str, dimensions: &[usize]) -> Self {
        let dimensions = Some(dimensions.to_vec());
        self.solver_limits.push(SolverLimit { dimensions, ..SolverLimit::none(solver) });
        self
    }

    /// Confines one solver to some of the scheme's boundary conditions.
    #[must_use]
    pub fn with_solver_boundaries(mut self, solver: &str, boundaries: &[Boundary]) -> Self {
        let boundaries = Some(boundaries.to_vec());
        self.solver_limits.push(SolverLimit { boundaries, ..SolverLimit::none(solver) });
        self
    }

    /// Confines one solver to some of the scheme's features.
    #[must_use]
    pub fn with_solver_features(mut self, solver: &str, features: &[Feature]) -> Self {
        let features = Some(features.to_vec());
        self.solver_limits.push(SolverLimit { features, ..SolverLimit::none(solver) });
        self
    }

    /// Refuses the first of these features that the scheme, or its solver, does not take.
    ///
    /// # Errors
    /// That feature, and a message that names it with the scheme.
    #[doc(hidden)]
    pub fn takes(&self, solver: Option<&str>, wanted: &[Feature]) -> Result<(), (Feature, String)> {
        let lack = |info: &Self| wanted.iter().copied().find(|f| !info.features.contains(f));
        let name = &self.name;
        if let Some(feature) = lack(self) {
            return Err((feature, format!("the scheme \"{name}\" does not take {feature}")));
        }
        let Some(feature) = lack(&self.for_solver(solver)) else { return Ok(()) };
        let solver = solver.or(self.solvers.first().map(String::as_str)).unwrap_or_default();
        let able = self.solvers.iter().find(|other| lack(&self.for_solver(Some(other))).is_none());
        let advice = able.map_or(String::new(), |other| format!("; use `solver: \"{other}\"`"));
        let who = format!("the solver \"{solver}\" of the scheme \"{name}\"");
        Err((feature, format!("{who} does not take {feature}{advice}")))
    }

    /// Adds an option.
    #[must_use]
    pub fn with_option(mut self, name: &str, default: &str, help: &str) -> Self {
        self.options.push(OptionInfo {
            name: name.into(),
            default: default.into(),
            help: help.into(),
        });
        self
    }

    /// The abilities that are left with one solver, or with the default one for `None`.
    ///
    /// ```
    /// use sandflux_scheme::{Boundary::{Open, Outflow}, Info};
    ///
    /// let info = Info::new("mine", "an example")
    ///     .with_boundaries(&[Open, Outflow])
    ///     .with_solver("newton")
    ///     .with_solver("picard")
    ///     .with_solver_boundaries("picard", &[Open]);
    /// assert_eq!(info.for_solver(None).boundaries, [Open, Outflow]);
    /// assert_eq!(info.for_solver(Some("picard")).boundaries, [Open]);
    /// ```
    #[must_use]
    pub fn for_solver(&self, solver: Option<&str>) -> Self {
        let solver = solver.or(self.solvers.first().map(String::as_str));
        let mut info = self.clone();
        for limit in self.solver_limits.iter().filter(|limit| Some(&*limit.solver) == solver) {
            if let Some(dimensions) = &limit.dimensions {
                info.dimensions.retain(|dimension| dimensions.contains(dimension));
            }
            if let Some(boundaries) = &limit.boundaries {
                info.boundaries.retain(|boundary| boundaries.contains(boundary));
            }
            if let Some(features) = &limit.features {
                info.features.retain(|feature| features.contains(feature));
            }
        }
        info
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_description_of_an_abi_1_library_declares_nothing_new() {
        let text = r#"(name:"old",summary:"",dimensions:[2],boundaries:[Open],
            pointwise_flux:false,solvers:[],options:[])"#;
        assert_eq!(ron::from_str::<Info>(text).unwrap(), Info::new("old", ""));
    }

    #[test]
    fn declarations_cross_the_plugin_boundary() {
        let info = Info::new("new", "")
            .with_dimensions(&[1, 2])
            .with_streams(Streams::Carried)
            .with_sampled_sources()
            .with_solver("line")
            .with_solver_dimensions("line", &[1]);
        let read: Info = ron::from_str(&ron::to_string(&info).unwrap()).unwrap();
        assert_eq!(read, info);
        assert_eq!(read.for_solver(None).dimensions, [1]);
    }
}
