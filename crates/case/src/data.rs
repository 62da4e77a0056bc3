//! Lays the data of a case on its mesh: the support, the initial pile and the boundary.

use std::collections::BTreeMap;

use ron::value::RawValue;
use sandflux_scheme::Boundary;

use crate::number::short;
use crate::{Case, Domain, Error, MeshedDomain, input};

/// The name that stands for all parts of the boundary that are not named.
const REST: &str = "*";

impl Case {
    /// The slope of repose k0, where one number is needed.
    #[doc(hidden)]
    pub fn slope(&self) -> Result<f64, Error> {
        let place = self.place("repose");
        let repose = self.repose.constant();
        let repose = repose.ok_or_else(|| place.error("this needs a repose that does not vary"))?;
        repose.slope().map_err(|cause| place.error(cause))
    }

    /// The support w0 at the vertices, before any smoothing.
    #[doc(hidden)]
    pub fn support_on(&self, domain: &MeshedDomain) -> Result<Vec<f64>, Error> {
        match (&self.support, &domain.support) {
            (Some(height), _) => {
                height.at_vertices(&domain.mesh).map_err(|cause| self.place("support").error(cause))
            }
            (None, Some(elevation)) => Ok(elevation.clone()),
            (None, None) => Ok(vec![0.0; domain.mesh.vertex_count()]),
        }
    }

    /// The thickness of the initial pile at the vertices.
    #[doc(hidden)]
    pub fn initial_on(&self, domain: &MeshedDomain) -> Result<Vec<f64>, Error> {
        let (mesh, place) = (&domain.mesh, self.place("initial"));
        let Some(height) = &self.initial else { return Ok(vec![0.0; mesh.vertex_count()]) };
        let mut thickness = height.at_vertices(mesh).map_err(|cause| place.error(cause))?;
        let peak = thickness.iter().copied().fold(0.0, f64::max);
        let least = if self.signed { f64::MIN } else { 0.0 };
        if let Some(vertex) = thickness.iter().position(|&value| value < least - 1e-12 * peak) {
            let [x, y] = mesh.points()[vertex].map(short);
            return Err((place.error(format!("the initial thickness is negative at ({x}, {y})")))
                .with_help("wrap the formula in max(…, 0)"));
        }
        if self.until_height.is_some_and(|goal| peak >= goal) {
            let message = format!("the initial pile is already {} thick", short(peak));
            return Err(self.place("until_height").error(message));
        }
        thickness.iter_mut().for_each(|value| *value = value.max(least));
        Ok(thickness)
    }

    /// Sets the conditions by the name of their part.
    #[doc(hidden)]
    pub fn set_conditions(&mut self, conditions: &BTreeMap<String, Boundary>) {
        self.boundary = RawValue::from_rust(conditions).ok().filter(|_| !conditions.is_empty());
    }

    /// The conditions by the name of their part.
    #[doc(hidden)]
    pub fn conditions(&self) -> Result<BTreeMap<String, Boundary>, Error> {
        let place = self.place("boundary");
        match &self.boundary {
            None => Ok(BTreeMap::new()),
            Some(raw) if input::opening(raw) == Some('{') => input::parse_raw(raw, &place),
            Some(raw) => Ok([(REST.into(), input::parse_raw(raw, &place)?)].into()),
        }
    }

    /// The condition on each facet. Where parts overlap, the smaller one decides.
    /// Interior facets are given as open.
    #[doc(hidden)]
    pub fn boundary_on(&self, domain: &MeshedDomain) -> Result<Vec<Boundary>, Error> {
        let mut conditions = self.conditions()?;
        let default = if self.domain.is_terrain() { Boundary::Outflow } else { Boundary::Open };
        let rest = conditions.remove(REST).unwrap_or(default);
        let mut parts = Vec::new();
        for (name, condition) in conditions {
            parts.push((self.part(domain, &name)?, condition));
        }
        parts.sort_by_key(|(facets, _)| std::cmp::Reverse(facets.len()));
        let mut boundary = vec![Boundary::Open; domain.mesh.facet_count()];
        domain.mesh.boundary_facets().for_each(|facet| boundary[facet] = rest);
        for (facets, condition) in parts {
            facets.iter().for_each(|&facet| boundary[facet] = condition);
        }
        for &facet in &domain.walls {
            boundary[facet] = Boundary::Wall;
        }
        Ok(boundary)
    }

    /// The facets of a part of the boundary that `boundary` names.
    fn part<'a>(&self, domain: &'a MeshedDomain, name: &str) -> Result<&'a [usize], Error> {
        let place = self.place("boundary").at(name);
        match (domain.parts.get(name), &self.domain) {
            (Some(facets), Domain::Mesh(file)) if facets.is_empty() => Err(place
                .error(format!(
                    "{} names the part `{name}`, but puts no line in it: in version 2.2, Gmsh's \
                     `Mesh.SaveAll` (or `-save_all`) erases the physical groups",
                    file.display()
                ))
                .with_help(
                    "save it with `-format msh41`, or with a `Physical Surface` and no SaveAll",
                )),
            (Some(facets), _) => Ok(facets),
            (None, _) => {
                let error = place.error(format!("the boundary has no part `{name}`"));
                let error = error.with_choices(name, domain.parts.keys());
                Err(match self.domain {
                    Domain::Mesh(_) if domain.parts.values().all(Vec::is_empty) => error.with_help(
                        "each part is a `Physical Curve`; in version 2.2, Gmsh's SaveAll erases them",
                    ),
                    _ => error,
                })
            }
        }
    }

    /// Blames the source that an error is about.
    #[doc(hidden)]
    pub fn bad_source(&self, error: &sandflux_model::Error) -> Error {
        let sources = self.place("sources");
        error.source_index().map_or(sources.clone(), |index| sources.at(index)).error(error)
    }
}
