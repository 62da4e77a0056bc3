//! Solves cases with the schemes of any registry.

use std::ops::Deref;
use std::sync::Arc;

use sandflux_case::{Case, Error, Limits};
use sandflux_engine::{Engine, Run, Store, Verified};
use sandflux_scheme::Registry;

use crate::schemes::Defaults;
use crate::site::Grounds;

/// Solves cases with the schemes of a registry: an [`Engine`] that also knows terrain and heights.
#[derive(Clone)]
pub struct Runner {
    pub(crate) engine: Engine,
    defaults: Defaults,
}

impl Runner {
    /// A runner with the default limits, whose cases must name their scheme.
    pub fn new(registry: Registry) -> Self {
        let defaults = Defaults::default();
        Self { engine: Engine::new(registry, Arc::new(Grounds(defaults.clone()))), defaults }
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.engine.limits = limits;
        self
    }

    /// Sets the scheme of a case that names none.
    #[must_use]
    pub fn with_default_schemes(self, on_terrain: &str, elsewhere: &str) -> Self {
        let (on_terrain, elsewhere) = (Some(on_terrain.into()), Some(elsewhere.into()));
        let defaults = Defaults { on_terrain, elsewhere, ..self.defaults.clone() };
        self.with_defaults(defaults)
    }

    pub(crate) fn with_defaults(mut self, defaults: Defaults) -> Self {
        self.engine.sites = Arc::new(Grounds(defaults.clone()));
        Self { defaults, ..self }
    }

    /// Its schemes.
    pub fn registry(&self) -> &Registry {
        self.engine.registry()
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        self.engine.limits()
    }

    /// Makes the checks that need neither a mesh nor any solving.
    ///
    /// # Errors
    /// As [`Engine::check`].
    pub fn check(&self, case: &Case) -> Result<(), Error> {
        self.engine.check(case)
    }

    /// Solves a case, on rayon's current pool.
    ///
    /// # Errors
    /// As [`Engine::run`].
    pub fn run(&self, case: &Case) -> Result<Run, Error> {
        self.engine.run(case)
    }

    /// Solves a case from its last checkpoint in the store, as [`Engine::resume`] does.
    ///
    /// # Errors
    /// As that.
    pub fn resume(
        &self,
        case: &Case,
        store: &Store,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Run, Error> {
        self.engine.resume(case, store, progress)
    }

    /// Estimates the errors of a case's run by solving it again, as [`Engine::verify`] does.
    ///
    /// # Errors
    /// As that.
    pub fn verify(&self, case: &Case, run: &Run) -> Result<Verified, Error> {
        self.engine.verify(case, run, &|_, _| ())
    }
}

impl Deref for Runner {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.engine
    }
}
