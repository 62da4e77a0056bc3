//! What a scheme says about itself.

use serde::{Deserialize, Serialize};

use crate::Boundary;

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

    /// Declares that its flux converges pointwise.
    #[must_use]
    pub fn with_pointwise_flux(mut self) -> Self {
        self.pointwise_flux = true;
        self
    }

    /// Adds a solver. The first one added is the default.
    #[must_use]
    pub fn with_solver(mut self, name: &str) -> Self {
        self.solvers.push(name.into());
        self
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
}
