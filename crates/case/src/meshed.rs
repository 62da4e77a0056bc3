//! A domain with its mesh.

use std::sync::Arc;

use sandflux_mesh::{Mesh, Parts, Refinement};

/// A domain with its mesh.
#[derive(Debug, Clone)]
pub struct MeshedDomain {
    /// The mesh.
    pub mesh: Arc<Mesh>,
    /// The named parts of its boundary.
    pub parts: Parts,
    /// The elevation of each vertex, if the domain has its own.
    pub support: Option<Vec<f64>>,
    /// Facets that are walls whatever the case says: where the mesh ends and the ground goes on.
    pub walls: Vec<usize>,
}

impl MeshedDomain {
    /// The same domain, on a refinement of its mesh.
    pub fn on(&self, finer: Refinement<'_>) -> Self {
        Self {
            parts: finer.parts(&self.parts),
            support: self.support.as_ref().map(|support| finer.interpolate(support)),
            walls: finer.facets(&self.walls),
            mesh: Arc::new(finer.mesh),
        }
    }
}
