//! Keeps runs that name no scheme with the one that they need, or were stored with.

use sandflux_case::{Case, Error};

use crate::{Cache, Engine, Kind, Store};

impl Engine {
    /// Gives some cases that belong together the former default of their ground: if any of them
    /// still takes it, or if the store has their runs under that scheme alone. Says whether it
    /// changed any.
    #[doc(hidden)]
    pub fn keep_former_scheme(
        &self,
        cases: &mut [Case],
        cache: &Cache,
        store: Option<&Store>,
    ) -> Result<bool, Error> {
        let Some(former) = cases.first().and_then(|case| self.sites.former_scheme(case)) else {
            return Ok(false);
        };
        let has_it = |case: &Case| {
            self.sites.default_scheme(case, self.registry()).as_ref() == Some(&former)
        };
        let mut named = cases.to_vec();
        named
            .iter_mut()
            .filter(|case| !has_it(case))
            .for_each(|case| case.scheme = Some(former.clone()));
        let is_stored = |cases: &[Case]| {
            let Some(store) = store.filter(|store| store.takes_other_builds()) else {
                return Ok(false);
            };
            let runs = cases.iter().map(|case| Ok(self.resolve(case, cache)?.summary));
            let runs = runs.collect::<Result<Vec<_>, Error>>()?;
            let store = store.opened_for(runs.iter());
            let has = |key| {
                [Kind::Result, Kind::Checkpoint].iter().any(|&kind| store.read(key, kind).is_some())
            };
            Ok::<_, Error>(runs.iter().any(|run| has(&run.key)))
        };
        // A case that the former scheme refuses was never stored with it.
        let keeps = !cases.iter().all(has_it)
            && (cases.iter().any(has_it)
                || (!is_stored(cases)? && is_stored(&named).unwrap_or(false)));
        if keeps {
            cases.clone_from_slice(&named);
        }
        Ok(keeps)
    }
}
