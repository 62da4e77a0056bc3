//! A study's changes to a case: in `set`, in `schemes` and in `references`.

use std::path::PathBuf;

use ron::value::RawValue;
use sandflux_case::input::{Pointer, outline};
use sandflux_case::{Case, Error};
use sandflux_model::ReposeField;
use serde::Deserialize;

use crate::setting::Setting;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Changes {
    pub label: Option<String>,
    pub scheme: Option<String>,
    solver: Option<String>,
    options: Option<Box<RawValue>>,
    mesh: Option<PathBuf>,
    h: Option<f64>,
    cells: Option<usize>,
    tau: Option<f64>,
    r: Option<f64>,
    epsilon: Option<f64>,
    repose: Option<ReposeField>,
    diffusion: Option<f64>,
    t_end: Option<f64>,
}

impl Changes {
    /// A change of the scheme alone.
    pub fn of_scheme(scheme: Option<String>) -> Self {
        Self { scheme, ..Self::default() }
    }

    /// The case with these changes, which stand at `place`. A solver and options belong to
    /// their scheme, so a change of scheme drops them. Otherwise options are merged.
    pub fn apply(&self, case: &Case, place: &Pointer) -> Result<Case, Error> {
        let mut case = case.clone();
        if self.scheme.is_some() && self.scheme != case.scheme {
            if case.scheme.is_some() {
                (case.solver, case.options) = (None, None);
            }
            case.scheme.clone_from(&self.scheme);
            case.moved("scheme", place.at("scheme"));
        }
        if self.solver.is_some() {
            case.solver.clone_from(&self.solver);
            case.moved("solver", place.at("solver"));
        }
        if let Some(options) = &self.options {
            case.merge_options(options, place.at("options"));
        }
        if let Some(t_end) = self.t_end {
            case.t_end = t_end;
            case.moved("t_end", place.at("t_end"));
        }
        for setting in self.parameters() {
            setting.apply(&mut case, place.at(setting.name()))?;
        }
        Ok(case)
    }

    /// Whether they name a mesh, and do not ask for it to be adapted.
    pub fn fix_the_mesh(&self) -> bool {
        (self.h.is_some() || self.mesh.is_some()) && self.cells.is_none()
    }

    fn parameters(&self) -> impl Iterator<Item = Setting> {
        let given = [
            self.mesh.clone().map(Setting::Mesh),
            self.h.map(Setting::H),
            self.cells.map(Setting::Cells),
            self.tau.map(Setting::Tau),
            self.r.map(Setting::R),
            self.epsilon.map(Setting::Epsilon),
            self.repose.clone().map(Setting::Repose),
            self.diffusion.map(Setting::Diffusion),
        ];
        given.into_iter().flatten()
    }

    /// Each parameter and option that it sets, and where.
    pub fn settings(&self, place: &Pointer) -> Vec<(Setting, Pointer)> {
        let options = self.options.iter().filter_map(|raw| outline::entries(raw.get_ron()));
        let options = options.flatten().map(|(name, value)| {
            let place = place.at("options").at(&name);
            (Setting::Option(name, outline::compact(value)), place)
        });
        let placed = |setting: Setting| (setting.clone(), place.at(setting.name()));
        self.parameters().map(placed).chain(options).collect()
    }

    /// A run with these changes, in words.
    pub fn describe(&self) -> String {
        let names = self.scheme.iter().chain(&self.solver).cloned();
        let settings = self.settings(&Pointer::default()).into_iter();
        let settings = settings.map(|(setting, _)| format!("{} = {setting}", setting.symbol()));
        match names.chain(settings).collect::<Vec<_>>() {
            none if none.is_empty() => "the same run, unchanged".into(),
            some => format!("the same run with {}", some.join(", ")),
        }
    }
}
