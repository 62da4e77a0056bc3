//! Where a run takes place. The engine knows a plain mesh, and is given any other kind of site.

use std::sync::Arc;

use sandflux_case::{Case, Error, Limits, MeshedDomain};
use sandflux_scheme::{Info, Mesh, Registry};

use crate::{Context, Ending, Pace, Problem, Resolved, Run};

/// The ground of some runs, and how to solve on it.
pub trait Site: Send + Sync {
    /// Its mesh, on which a run starts.
    fn domain(&self) -> Result<&MeshedDomain, Error>;

    /// Makes every check that needs the site. Gives the problem, if it is one for the time loop.
    fn prepare(&self, run: &Resolved, limits: &Limits) -> Result<Option<Problem>, Error>;

    /// Solves a case. The run's mesh is another than the site's if the sand needed more room.
    fn solve(&self, run: &Resolved, context: &Context<'_>) -> Result<Run, Error>;

    /// The same place, with a refinement of its mesh.
    fn refined(&self, domain: MeshedDomain) -> Arc<dyn Site>;

    /// The site, not refined, of the ground that the mesh of one of its runs covers.
    fn under(&self, mesh: &Mesh) -> Result<Arc<dyn Site>, Error>;
}

/// Decides what depends on the kind of a case's ground.
pub trait Sites: Send + Sync {
    /// The scheme of a case that names none.
    fn default_scheme(&self, case: &Case, registry: &Registry) -> Option<String>;

    /// The default that an earlier release had for such a case, if that may differ.
    fn former_scheme(&self, case: &Case) -> Option<String>;

    /// The case with cells of twice the size, unless its domain has its own.
    fn coarser(&self, case: &Case, limits: &Limits) -> Result<Option<Case>, Error>;

    /// All that decides the site of a case under a scheme, as text.
    fn key(&self, case: &Case, scheme: &Info) -> String;

    /// That site.
    fn open(&self, case: &Case, scheme: &Info, limits: &Limits) -> Result<Arc<dyn Site>, Error>;
}

impl Site for MeshedDomain {
    fn domain(&self) -> Result<&MeshedDomain, Error> {
        Ok(self)
    }

    fn prepare(&self, run: &Resolved, limits: &Limits) -> Result<Option<Problem>, Error> {
        Problem::new(run, self, Pace::of(run, self), limits).map(Some)
    }

    fn solve(&self, run: &Resolved, context: &Context<'_>) -> Result<Run, Error> {
        let problem = Problem::new(run, self, Pace::of(run, self), context.limits)?;
        let (Ending::Complete(run) | Ending::Abandoned(run)) = problem.solve(context, &mut [])?;
        Ok(run)
    }

    fn refined(&self, domain: MeshedDomain) -> Arc<dyn Site> {
        Arc::new(domain)
    }

    fn under(&self, _: &Mesh) -> Result<Arc<dyn Site>, Error> {
        Ok(Arc::new(self.clone()))
    }
}
