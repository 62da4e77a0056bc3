//! Joins a case to a scheme, names the run, and solves it.

use sandflux_case::{Case, Error, Limits, input};
use sandflux_scheme::{Factory, Registry};
use sandflux_timeloop::{Context, Problem, Resolved, Run, Slot, Store, Summary};
use sha2::{Digest, Sha256};

use crate::build::{self, PROGRAM};
use crate::{Cache, watches};

/// The version of the layout of [`Summary`].
const SUMMARY_FORMAT: u32 = 1;

/// Solves cases with the schemes of a registry.
#[derive(Clone)]
pub struct Runner {
    registry: Registry,
    limits: Limits,
    /// The scheme of a case that names none: on terrain, and elsewhere.
    defaults: Option<[String; 2]>,
    /// The scheme of a case on terrain that names none, but has keys for finite elements.
    elements: Option<String>,
    /// Why each plugin that is not in the registry did not load.
    unloaded: Vec<String>,
}

impl Runner {
    /// A runner with the default limits, whose cases must name their scheme.
    pub fn new(registry: Registry) -> Self {
        Self {
            registry,
            limits: Limits::default(),
            defaults: None,
            elements: None,
            unloaded: Vec::new(),
        }
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the scheme of a case that names none.
    #[must_use]
    pub fn with_default_schemes(self, on_terrain: &str, elsewhere: &str) -> Self {
        Self { defaults: Some([on_terrain.into(), elsewhere.into()]), ..self }
    }

    /// Sets the scheme of a case on terrain that names none, but sets `epsilon`, `r`, `solver` or an
    /// option that the default there does not have.
    #[must_use]
    #[doc(hidden)]
    pub fn with_elements_on_terrain(self, scheme: &str) -> Self {
        Self { elements: Some(scheme.into()), ..self }
    }

    /// The scheme of a case that names none.
    fn default_for(&self, case: &Case) -> Option<&String> {
        let [on_terrain, elsewhere] = self.defaults.as_ref()?;
        let refuses = |factory: &Factory| case.check_settings(factory.info()).is_err();
        let for_elements =
            case.epsilon.or(case.r).is_some() || self.registry.get(on_terrain).is_some_and(refuses);
        match (case.level, case.domain.is_terrain()) {
            (None, true) if for_elements => self.elements.as_ref().or(Some(on_terrain)),
            (None, false) => Some(elsewhere),
            _ => Some(on_terrain),
        }
    }

    /// Says why some plugins did not load. An unknown scheme may then be one of theirs, so
    /// it fails its own runs, and the rest of a study goes on.
    #[must_use]
    #[doc(hidden)]
    pub fn with_unloaded_plugins(self, faults: Vec<String>) -> Self {
        Self { unloaded: faults, ..self }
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
        let resolved = self.resolve(case, &cache)?;
        let store = store.opened_for([&resolved.summary].into_iter());
        let slot = store.wait_for(&resolved.summary.key)?;
        self.solve_in(&resolved, &cache, Some(&slot), progress).inspect_err(|_| slot.release())
    }

    #[doc(hidden)]
    pub fn scheme_of(&self, case: &Case) -> Result<Factory, Error> {
        let name = case.scheme.as_ref().or(self.default_for(case));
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
                    "a plugin's scheme needs its library, from --plugin or the key `plugins`",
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
        let mut summary = Summary::default();
        summary.format = SUMMARY_FORMAT;
        summary.version = env!("CARGO_PKG_VERSION").into();
        summary.build = build::name(&factory);
        summary.title.clone_from(&case.title);
        summary.scheme.clone_from(&info.name);
        summary.solver.clone_from(&case.solver);
        summary.input = case.to_ron()?;
        if let Some((name, path)) = case.domain.file().zip(case.domain_file()) {
            let digest = cache.digest(&case, &path, &self.limits)?;
            summary.files.insert(name.display().to_string(), digest);
            let beside =
                case.domain.is_terrain().then(|| sandflux_formats::terrain::sidecars(&path));
            for sidecar in beside.unwrap_or_default() {
                let digest = cache.digest(&case, &sidecar, &self.limits)?;
                let name = name.with_file_name(sidecar.file_name().unwrap_or_default());
                summary.files.insert(name.display().to_string(), digest);
            }
        }
        let decisive =
            format!("{:?}", (&summary.input, &summary.files, &*PROGRAM, factory.fingerprint()));
        summary.key = format!("{:.32x}", Sha256::digest(decisive));
        Ok(Resolved { case, factory, summary, cost })
    }

    #[doc(hidden)]
    pub fn prepare(&self, run: &Resolved, cache: &Cache) -> Result<Problem, Error> {
        let site = cache.site(&run.case, &self.limits)?;
        sandflux_adapt::check(&run.case, &site)?;
        sandflux_stockpile::prepare(run, &site, &self.limits)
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
        let context = Context { limits: &self.limits, slot, progress, watches: &watches::of };
        sandflux_adapt::solve(run, cache.site(&run.case, &self.limits)?, &context)
    }
}
