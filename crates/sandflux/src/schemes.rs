//! The schemes that are built in, and the one that a case gets if it names none.

use sandflux_case::Case;
use sandflux_scheme::{Factory, Registry, Scheme};
use sandflux_scheme_march::March;
use sandflux_scheme_p1::P1;
use sandflux_scheme_rt0::{Rt0, Rt0Upwind};

pub(crate) fn built_in() -> Registry {
    let mut registry = Registry::default();
    let elements = [Factory::of::<P1>(), Factory::of::<Rt0>(), Factory::of::<Rt0Upwind>()];
    for factory in elements.into_iter().chain([Factory::of::<March>()]) {
        registry.add(factory).expect("the built-in schemes have sound, distinct names");
    }
    registry
}

/// The schemes of cases that name none.
#[derive(Clone, Default)]
pub(crate) struct Defaults {
    pub on_terrain: Option<String>,
    /// For a case on terrain that needs finite elements. It was once the default for all.
    pub elements_on_terrain: Option<String>,
    pub elsewhere: Option<String>,
}

impl Defaults {
    pub fn built_in() -> Self {
        Self {
            on_terrain: Some(March::info().name),
            elements_on_terrain: Some(Rt0Upwind::info().name),
            elsewhere: Some(Rt0::info().name),
        }
    }

    pub fn of(&self, case: &Case, registry: &Registry) -> Option<String> {
        let on_terrain = self.on_terrain.as_ref()?;
        let refuses = |factory: &Factory| case.check_settings(factory.info()).is_err();
        let for_elements = case.epsilon.is_some()
            || case.exponent() != 1.0
            || registry.get(on_terrain).is_some_and(refuses);
        match (case.level, case.domain.is_terrain()) {
            (None, true) if for_elements => self.elements_on_terrain.as_ref().or(Some(on_terrain)),
            (None, false) => self.elsewhere.as_ref(),
            _ => Some(on_terrain),
        }
        .cloned()
    }
}
