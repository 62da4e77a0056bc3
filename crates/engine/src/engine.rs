//! Joins a case to a scheme, names the run, and solves it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use sandflux_case::{Case, Error, Limits, input};
use sandflux_scheme::{Cancel, Factory, Registry};
use sha2::{Digest, Sha256};

use crate::build::{self, PROGRAM};
use crate::{
    Cache, Context, Problem, Resolved, Run, Site, Sites, Slot, Store, Summary, adapt, stream,
};

/// The version of the layout of [`Summary`].
const SUMMARY_FORMAT: u32 = 1;

/// Solves cases with the schemes of a registry. A `sandflux::Runner` holds one.
#[derive(Clone)]
pub struct Engine {
    registry: Registry,
    #[doc(hidden)]
    pub sites: Arc<dyn Sites>,
    #[doc(hidden)]
    pub limits: Limits,
    #[doc(hidden)]
    pub cancel: Cancel,
    /// Why each plugin that is not in the registry did not load. An unknown scheme may then be one
    /// of theirs, so it fails its own runs, and the rest of a study goes on.
    #[doc(hidden)]
    pub unloaded: Vec<String>,
}

impl Engine {
    #[doc(hidden)]
    pub fn new(registry: Registry, sites: Arc<dyn Sites>) -> Self {
        let (limits, cancel, unloaded) = Default::default();
        Self { registry, sites, limits, cancel, unloaded }
    }

    /// Its schemes.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Makes the checks that need neither a mesh nor any solving.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn check(&self, case: &Case) -> Result<(), Error> {
        self.resolve(case, &Cache::default()).map(drop)
    }

    /// Solves a case, on rayon's current pool.
    ///
    /// # Errors
    /// [`Error::Input`] if the case is refused. [`Error::Solve`] if a step fails even in
    /// substeps, or if the scheme's numbers are not finite or its volume does not balance.
    pub fn run(&self, case: &Case) -> Result<Run, Error> {
        let cache = Cache::default();
        self.solve_in(&self.resolve(case, &cache)?, &cache, None, &|_, _| ())
    }

    /// Solves a case from its last checkpoint in the store, and adds checkpoints as it
    /// goes. `progress` hears how many steps are done, and how many are planned.
    /// Call [`Store::forget`] once the result is safe.
    ///
    /// # Errors
    /// As [`run`](Self::run), and [`Error::Io`] if the store cannot be written.
    pub fn resume(
        &self,
        case: &Case,
        store: &Store,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Run, Error> {
        let cache = Cache::default();
        let run = self.resolve_for(case, &cache, Some(store))?;
        self.resume_in(&run, &cache, Some(store), progress)
    }

    /// As [`resolve`](Self::resolve), but with the scheme that the store has the run under.
    #[doc(hidden)]
    pub fn resolve_for(
        &self,
        case: &Case,
        cache: &Cache,
        store: Option<&Store>,
    ) -> Result<Resolved, Error> {
        let mut cases = [case.clone()];
        self.keep_former_scheme(&mut cases, cache, store)?;
        self.resolve(&cases[0], cache)
    }

    /// Solves a resolved case, with checkpoints if there is a store.
    #[doc(hidden)]
    pub fn resume_in(
        &self,
        run: &Resolved,
        cache: &Cache,
        store: Option<&Store>,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Run, Error> {
        let Some(store) = store else { return self.solve_in(run, cache, None, progress) };
        let store = store.opened_for([&run.summary].into_iter());
        let slot = store.wait_for(&run.summary.key)?;
        self.solve_in(run, cache, Some(&slot), progress).inspect_err(|_| slot.release())
    }

    #[doc(hidden)]
    pub fn scheme_of(&self, case: &Case) -> Result<Factory, Error> {
        let name = case.scheme.clone().or_else(|| self.sites.default_scheme(case, &self.registry));
        let name = name.as_ref();
        let find = |name: &String| {
            let reason = || format!("no scheme `{name}` is loaded: {}", self.unloaded.join("; "));
            let stand_in = || (!self.unloaded.is_empty()).then(|| Factory::absent(name, &reason()));
            self.registry.get(name).cloned().or_else(stand_in)
        };
        name.and_then(find).ok_or_else(|| {
            let message = match name {
                Some(name) => format!("there is no scheme `{name}`"),
                None => "the key `scheme` is missing".into(),
            };
            let names = self.registry.iter().map(|factory| &factory.info().name);
            case.place("scheme")
                .error(message)
                .with_choices(name.map_or("", |name| name), names)
                .with_help(
                    "a plugin's scheme needs its library, from `plugin` or the key `plugins`",
                )
        })
    }

    /// Checks a case, fills in its defaults, and derives its key.
    #[doc(hidden)]
    pub fn resolve(&self, case: &Case, cache: &Cache) -> Result<Resolved, Error> {
        case.check()?;
        let factory = self.scheme_of(case)?;
        let info = factory.info();
        if self.registry.get(&info.name).is_some() {
            case.check_settings(info)?;
        }
        let cost = case.cell_estimate(&self.limits)?.max(1.0).powf(1.25)
            * case.step_estimate(&self.limits)?;
        let mut case = case.clone();
        case.format = Some(input::FORMAT);
        case.scheme = Some(info.name.clone());
        case.solver = case.solver.or(info.solvers.first().cloned());
        case.r = Some(case.exponent());
        let mut summary = Summary {
            format: SUMMARY_FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            build: build::name(&factory),
            title: case.title.clone(),
            scheme: info.name.clone(),
            solver: case.solver.clone(),
            input: case.to_ron()?,
            ..Summary::default()
        };
        for (name, path) in case.files() {
            summary.files.insert(name, cache.digest(&case, &path, &self.limits)?);
        }
        let decisive =
            format!("{:?}", (&summary.input, &summary.files, &*PROGRAM, factory.fingerprint()));
        summary.key = format!("{:.32x}", Sha256::digest(decisive));
        Ok(Resolved { case, factory, summary, cost, cancel: self.cancel.clone() })
    }

    /// The site of a case, opened once for a cache.
    #[doc(hidden)]
    pub fn site(&self, case: &Case, cache: &Cache) -> Result<Arc<dyn Site>, Error> {
        let factory = self.scheme_of(case)?;
        let open = || self.sites.open(case, factory.info(), &self.limits);
        cache.sites.get(self.sites.key(case, factory.info()), open)
    }

    /// Opens the distinct sites of some cases side by side.
    #[doc(hidden)]
    pub fn open_all(&self, cases: Vec<&Case>, cache: &Cache) -> Result<(), Error> {
        let keyed = |case| Ok((self.sites.key(case, self.scheme_of(case)?.info()), case));
        let distinct = cases.into_iter().map(keyed).collect::<Result<BTreeMap<_, _>, Error>>()?;
        let made: Vec<_> = distinct.par_iter().map(|(_, case)| self.site(case, cache)).collect();
        made.into_iter().try_for_each(|site| site.map(drop))
    }

    /// As [`Site::prepare`].
    #[doc(hidden)]
    pub fn prepare(&self, run: &Resolved, cache: &Cache) -> Result<Option<Problem>, Error> {
        let site = self.site(&run.case, cache)?;
        adapt::check(&run.case, &*site)?;
        site.prepare(run, &self.limits)
    }

    /// The one way from a resolved case to its run.
    #[doc(hidden)]
    pub fn solve_in(
        &self,
        run: &Resolved,
        cache: &Cache,
        slot: Option<&Slot<'_>>,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Run, Error> {
        let context = Context { limits: &self.limits, slot, progress, watches: &stream::watches };
        adapt::solve(run, self.site(&run.case, cache)?, &context)
    }
}
