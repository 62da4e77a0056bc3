//! The checks of a case that need no mesh.

use sandflux_model::Source;
use sandflux_scheme::Info;

use crate::input::{self, outline};
use crate::limits::bound;
use crate::{Case, Design, Error, Limits};

impl Case {
    /// Refuses numbers that are out of range, and keys that contradict each other.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        input::check_format(&self.place("format"), self.format)?;
        if self.repose.constant().is_some() {
            self.slope()?;
        }
        self.check_features()?;
        self.conditions()?;
        let positive = [("h", self.h), ("tau", self.tau), ("until_height", self.until_height)];
        for (key, value) in positive {
            value.map_or(Ok(()), |value| self.place(key).positive(key, value))?;
        }
        if let Some(density) = self.density {
            let rule = "in tonnes to the cubic metre, such as 1.6, and at most 25";
            self.place("density").require(
                "density",
                density,
                density > 0.0 && density <= 25.0,
                rule,
            )?;
        }
        if let Some(level) = self.level {
            let place = self.place("level");
            place.require("level", level, level.abs() < 1e30, "a finite elevation")?;
            if self.until_height.is_some() || self.sources.is_empty() {
                return Err(place.error("this needs `sources` to fill, and no `until_height`"));
            }
        }
        self.design.iter().try_for_each(|design| self.check_design(design))?;
        if self.height_for_each && self.until_height.is_none() {
            return Err(self.place("height_for_each").error("this needs `until_height`"));
        }
        self.read.check().map_err(|cause| self.place("read").error(cause))?;
        for (key, absent) in [
            ("tiles", self.tiles.is_empty()),
            ("read", self.read.is_empty()),
            ("export", self.export.is_empty()),
        ] {
            if !absent && !self.domain.is_terrain() {
                return Err(self.place(key).error(format!("`{key}` is for a `Terrain` domain")));
            }
        }
        if self.domain.is_terrain() && self.support.is_some() {
            return Err(self
                .place("support")
                .error("a `Terrain` is its own support, so leave this out"));
        }
        if let Some(epsilon) = self.epsilon {
            self.place("epsilon").require("epsilon", epsilon, epsilon >= 0.0, "zero or more")?;
        }
        let r = self.exponent();
        self.place("r").require("r", r, (1.0..2.0).contains(&r), "at least 1 and below 2")?;
        if self.smooth_support && self.epsilon.is_none() {
            let place = self.place("smooth_support");
            return Err(place.error("the support is smoothed over `epsilon`, which is not given"));
        }
        if self.frames == Some(0) {
            return Err(self
                .place("frames")
                .error("the final frame is always kept: give 1 or more"));
        }
        let listed = self.place("keep");
        for (index, &time) in self.keep.iter().enumerate() {
            let within = (0.0..=self.t_end).contains(&time);
            listed.at(index).require("keep", time, within, "a time from 0 to `t_end`")?;
        }
        self.check_phases()
    }

    fn check_phases(&self) -> Result<(), Error> {
        let (place, mut start) = (self.place("steps"), 0.0);
        if self.tau.is_some() && !self.steps.is_empty() {
            return Err(place.error("give `tau` or `steps`, not both"));
        }
        for (index, phase) in self.steps.iter().enumerate() {
            let place = place.at(index);
            place.at("tau").positive("tau", phase.tau)?;
            let later = phase.until > start;
            place.at("until").require("until", phase.until, later, "later than the one before")?;
            start = phase.until;
        }
        if !self.steps.is_empty() && start < self.t_end {
            return Err(place.error(format!("the steps stop at {start}, before `t_end`")));
        }
        Ok(())
    }

    /// Each stretch of equal steps as `[start, end, tau]`; none if the steps are automatic.
    #[doc(hidden)]
    pub fn phases(&self) -> Vec<[f64; 3]> {
        let given = self.steps.iter().map(|phase| (phase.until, phase.tau));
        let mut start = 0.0;
        let phases = given.chain(self.tau.map(|tau| (self.t_end, tau))).map(|(until, tau)| {
            let end = until.min(self.t_end);
            [std::mem::replace(&mut start, end), end, tau]
        });
        phases.filter(|[start, end, _]| start < end).collect()
    }

    /// About how many steps the case takes, if that is within the limit.
    #[doc(hidden)]
    pub fn step_estimate(&self, limits: &Limits) -> Result<f64, Error> {
        let steps: f64 = self.phases().iter().map(|[start, end, tau]| (end - start) / tau).sum();
        self.bound_steps(steps.round(), limits)?;
        Ok(if steps > 0.0 { steps.max(1.0) } else { 12.0 })
    }

    #[doc(hidden)]
    pub fn bound_steps(&self, steps: f64, limits: &Limits) -> Result<(), Error> {
        let key = if self.steps.is_empty() { "tau" } else { "steps" };
        bound(steps, limits.steps, "steps", |message| self.place(key).error(message))
    }

    /// Refuses a solver, a feature or an option that the scheme does not have.
    #[doc(hidden)]
    pub fn check_settings(&self, info: &Info) -> Result<(), Error> {
        let name = &info.name;
        if let Some(solver) = self.solver.as_ref().filter(|solver| !info.solvers.contains(solver)) {
            let error = self.place("solver").error(format!("`{name}` has no solver `{solver}`"));
            return Err(error.with_choices(solver, &info.solvers));
        }
        self.check_features_of(info)?;
        let Some(options) = &self.options else { return Ok(()) };
        let place = self.place("options");
        let keys = outline::keys(options.get_ron())
            .ok_or_else(|| place.error("options are written (key: value, key: value)"))?;
        match keys.iter().find(|&key| info.options.iter().all(|option| option.name != *key)) {
            Some(key) => {
                Err((self.option_place(key).error(format!("`{name}` has no option `{key}`")))
                    .with_choices(key, info.options.iter().map(|option| &option.name)))
            }
            None => Ok(()),
        }
    }
}

impl Case {
    /// Whether the places of its sources are filled to a shape, and not poured on.
    #[doc(hidden)]
    pub fn is_filled(&self) -> bool {
        self.level.is_some() || self.design.is_some()
    }

    fn check_design(&self, design: &Design) -> Result<(), Error> {
        let place = self.place("design");
        for (key, value) in
            [("volume", design.volume), ("lift", design.lift), ("berm", design.berm)]
        {
            let is_sound = |value| (1e-30..1e30).contains(&value);
            value.map_or(Ok(()), |value| {
                place.at(key).require(key, value, is_sound(value), "positive")
            })?;
        }
        let has_level = self.level.is_some() || design.volume.is_some();
        let tops = [self.level.is_some(), design.volume.is_some(), !design.elevations.is_empty()];
        let counts = self.sources.iter().map(|source| match source {
            Source::Line { points, .. } | Source::Polygon { points, .. } => points.len(),
            Source::Point { .. } => 1,
            _ => usize::MAX,
        });
        let is_ring =
            |source: &Source| matches!(source, Source::Polygon { .. } | Source::Disk { .. });
        let has_steps = self.tau.is_some()
            || !self.steps.is_empty()
            || self.frames.is_some()
            || !self.keep.is_empty();
        let faults = [
            (
                !self.domain.is_terrain() || self.sources.is_empty(),
                "a design needs a `Terrain` domain, and `sources` to fill",
            ),
            (
                has_steps
                    || self.until_height.is_some()
                    || self.initial.is_some()
                    || self.adapt.is_some(),
                "a design has no steps, frames, `until_height`, `initial` or `adapt`",
            ),
            (
                tops.iter().filter(|given| **given).count() > 1
                    || !(design.toe || tops.contains(&true)),
                "a design needs just one of `level`, `volume` and `elevations`",
            ),
            (design.lift.is_some() != design.berm.is_some(), "`lift` and `berm` need each other"),
            (
                design.lift.is_some() && !has_level,
                "berms are counted down from a level, so `lift` needs `level`",
            ),
            (
                design.toe && !(self.sources.iter().all(is_ring) && design.elevations.is_empty()),
                "a toe line is a polygon, and takes its elevations from the ground",
            ),
            (!design.toe && !design.holes.is_empty(), "only a `toe` may have holes"),
            (
                !design.elevations.is_empty() && !counts.eq(design.elevations.iter().map(Vec::len)),
                "`elevations` needs a list for each point, line or polygon, with one for each of its points",
            ),
            (
                !design.elevations.iter().flatten().all(|z| z.abs() < 1e30),
                "an elevation must be finite",
            ),
        ];
        faults.iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(place.error(fault.1)))
    }
}
