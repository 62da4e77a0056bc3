//! A mesh as arrays.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sandflux_case::{Case, Error, Limits, MeshedDomain, bound};
use sandflux_scheme::{Mesh, Point};

/// A mesh of segments or triangles, as a Gmsh file would give it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MeshArrays {
    /// 1 for segments, 2 for triangles.
    pub dim: usize,
    /// The vertices.
    pub points: Vec<Point>,
    /// `dim + 1` vertices for each cell, counted from zero.
    pub cells: Vec<u32>,
    /// The support at each vertex, unless the case gives one.
    pub elevation: Option<Vec<f64>>,
    /// The named parts of the boundary, with `dim` vertices for each facet.
    pub parts: BTreeMap<String, Vec<u32>>,
}

impl MeshArrays {
    /// A flat mesh, whose boundary has no named parts.
    pub fn new(dim: usize, points: Vec<Point>, cells: Vec<u32>) -> Self {
        Self { dim, points, cells, elevation: None, parts: BTreeMap::new() }
    }

    /// The mesh that a case starts on.
    ///
    /// # Errors
    /// [`Error::Input`] if the case is refused, or is on terrain, which is meshed round its sand.
    pub fn of(case: &Case, limits: &Limits) -> Result<Self, Error> {
        let MeshedDomain { mesh, parts, support, .. } = first_mesh(case, limits)?;
        let vertices = |facets: Vec<usize>| {
            facets.into_iter().flat_map(|facet| mesh.facet(facet)).copied().collect()
        };
        Ok(Self {
            elevation: support,
            parts: parts.into_iter().map(|(name, facets)| (name, vertices(facets))).collect(),
            ..Self::new(mesh.dim(), mesh.points().into(), mesh.cells().into())
        })
    }

    pub(super) fn digest(&self) -> String {
        let indices = |list: &[u32]| Vec::from_iter(list.iter().map(|&index| f64::from(index)));
        let mut lists = vec![self.points.concat(), indices(&self.cells)];
        lists.push(self.elevation.clone().unwrap_or_default());
        for (name, vertices) in &self.parts {
            lists.extend([name.bytes().map(f64::from).collect(), indices(vertices)]);
        }
        let counted =
            lists.into_iter().flat_map(|list| [list.len() as f64].into_iter().chain(list));
        super::digest::digest(counted)
    }

    pub(super) fn into_domain(self, limits: &Limits) -> Result<Arc<MeshedDomain>, Error> {
        let Self { dim, points, cells, elevation, parts } = self;
        let refuse = |cause: String| Error::Input(format!("the mesh: {cause}"));
        let limit = usize::try_from(limits.data.cells).unwrap_or(usize::MAX);
        bound((cells.len() / dim.saturating_add(1)) as f64, limit, "cells", refuse)?;
        let is_sound = |z: &Vec<f64>| z.len() == points.len() && z.iter().all(|z| z.abs() < 1e30);
        if !elevation.iter().all(is_sound) {
            return Err(refuse("each vertex needs a finite elevation".into()));
        }
        let mesh = Mesh::new(dim, points, cells).map_err(|cause| refuse(cause.to_string()))?;
        let outer: HashMap<&[u32], usize> =
            mesh.boundary_facets().map(|facet| (mesh.facet(facet), facet)).collect();
        let part = |(name, mut vertices): (String, Vec<u32>)| {
            let facet = |ends: &mut [u32]| {
                ends.sort_unstable();
                outer.get(&*ends).copied().ok_or_else(|| {
                    refuse(format!("the part `{name}` has {ends:?}, which is not on the boundary"))
                })
            };
            match vertices.chunks_mut(dim).map(facet).collect::<Result<Vec<_>, _>>()? {
                facets if facets.is_empty() => Err(refuse(format!("the part `{name}` is empty"))),
                facets => Ok((name, facets)),
            }
        };
        let parts = parts.into_iter().map(part).collect::<Result<_, _>>()?;
        let mesh = Arc::new(mesh);
        Ok(Arc::new(MeshedDomain { mesh, parts, support: elevation, walls: Vec::new() }))
    }
}

pub(super) fn first_mesh(case: &Case, limits: &Limits) -> Result<MeshedDomain, Error> {
    case.check()?;
    case.cell_estimate(limits)?;
    case.meshed_domain(limits)
}
