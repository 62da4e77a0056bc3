//! What a case asks for beyond the paper's problem, and the keys that cannot go with that.

use sandflux_model::Source;
use sandflux_scheme::{Feature, Info};

use crate::{Case, Error};

/// The key that asks for a feature.
fn key(feature: Feature) -> &'static str {
    match feature {
        Feature::Signed => "signed",
        Feature::Diffusion => "diffusion",
        Feature::Steady => "steady",
        _ => "repose",
    }
}

impl Case {
    /// What it asks for beyond the paper's problem.
    #[doc(hidden)]
    pub fn features(&self) -> Vec<Feature> {
        let asked = [
            (Feature::VaryingRepose, self.repose.constant().is_none()),
            (Feature::Signed, self.signed),
            (Feature::Diffusion, self.diffusion.is_some_and(|diffusion| diffusion != 0.0)),
            (Feature::Steady, self.steady),
        ];
        asked.into_iter().filter_map(|(feature, is_asked)| is_asked.then_some(feature)).collect()
    }

    /// Refuses a feature that the scheme or its solver does not take.
    pub(crate) fn check_features_of(&self, info: &Info) -> Result<(), Error> {
        info.takes(self.solver.as_deref(), &self.features()).map_err(|(feature, lack)| {
            let error = self.place(key(feature)).error(lack);
            match info.features.contains(&feature) {
                true => error,
                false => {
                    error.with_help("`sandflux schemes` shows which schemes do; \"rt0\" is one")
                }
            }
        })
    }

    /// Refuses the features that need a flat floor, in a case that has this `support`.
    #[doc(hidden)]
    pub fn refuse_support(&self, support: &str) -> Result<(), Error> {
        let needs_floor =
            |feature: &Feature| matches!(feature, Feature::Signed | Feature::Diffusion);
        let Some(key) = self.features().into_iter().find(needs_floor).map(key) else {
            return Ok(());
        };
        let message = format!("`{key}` needs a case with no support, but this one has {support}");
        Err(self.place(key).error(message))
    }

    /// Refuses keys that contradict the features.
    pub(crate) fn check_features(&self) -> Result<(), Error> {
        if let Some(diffusion) = self.diffusion {
            let (place, is_sound) = (self.place("diffusion"), (0.0..1e100).contains(&diffusion));
            place.require("diffusion", diffusion, is_sound, "zero or more")?;
            if diffusion > 0.0 && self.exponent() != 1.0 {
                return Err(place.error("`diffusion` needs r = 1"));
            }
        }
        if self.support.is_some() {
            self.refuse_support("the key `support`")?;
        }
        if self.domain.is_terrain() {
            self.refuse_support("a `Terrain`")?;
        }
        if self.steady { self.check_steady() } else { self.check_end() }
    }

    fn check_end(&self) -> Result<(), Error> {
        let place = self.place("t_end");
        if self.t_end == f64::INFINITY {
            let error = place.error("the key `t_end` is missing, or is not finite");
            return Err(error.with_help("give the final time, or else `steady: true`"));
        }
        place.positive("t_end", self.t_end)
    }

    fn check_steady(&self) -> Result<(), Error> {
        let in_time = [
            ("t_end", self.t_end != f64::INFINITY),
            ("tau", self.tau.is_some()),
            ("steps", !self.steps.is_empty()),
            ("keep", !self.keep.is_empty()),
            ("until_height", self.until_height.is_some()),
            ("level", self.level.is_some()),
            ("design", self.design.is_some()),
        ];
        if let Some((key, _)) = in_time.into_iter().find(|&(_, is_given)| is_given) {
            let message = format!("a `steady` case has no `{key}`: it runs until nothing changes");
            return Err(self.place(key).error(message));
        }
        let help = "give `t_end` in place of `steady`";
        if let Some(index) = self.sources.iter().position(Source::depends_on_time) {
            let message =
                "a steady state needs sources that do not change in time, and this one does";
            return Err(self.place("sources").at(index).error(message).with_help(help));
        }
        if self.repose.in_time().is_some() {
            let message = "a steady state needs a repose that does not depend on t";
            return Err(self.place("repose").error(message).with_help(help));
        }
        Ok(())
    }
}
