//! What a Gmsh file lists, and the mesh that it makes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use sandflux_mesh::{Mesh, MeshError, Parts};

use super::elements::Kind;
use super::seams;
use crate::{Error, Result};

/// The triangles of a Gmsh file. Cells and nodes keep the file's order, less the unused nodes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The mesh, seen from above.
    pub mesh: Mesh,
    /// The boundary facets of each physical curve, by its name or else its number. A part is
    /// empty only if the file names it and no element belongs to any group, which is what
    /// `Mesh.SaveAll` does to version 2.2.
    pub parts: Parts,
    /// The z of each vertex.
    pub elevation: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Contents {
    /// The name of each physical curve.
    pub names: HashMap<i64, String>,
    /// The physical groups of each curve.
    pub groups: HashMap<i64, Vec<i64>>,
    /// Whether the version is 2.2 and no element has a physical group.
    pub groups_erased: bool,
    pub nodes: Vec<(u64, [f64; 3])>,
    /// The ends of the lines on each curve.
    lines: BTreeMap<i64, Vec<[u64; 2]>>,
    triangles: Vec<(u64, [u64; 3])>,
}

impl Contents {
    pub fn add(&mut self, kind: Kind, tag: u64, curve: i64, nodes: [u64; 3]) {
        match kind {
            Kind::Point | Kind::Curve(_) => {}
            Kind::Line => self.lines.entry(curve).or_default().push([nodes[0], nodes[1]]),
            Kind::Triangle => self.triangles.push((tag, nodes)),
        }
    }

    pub fn into_model(self, path: &Path) -> Result<Model> {
        self.build().map_err(|message| Error::invalid(path, message))
    }

    fn build(mut self) -> std::result::Result<Model, String> {
        if self.triangles.is_empty() {
            return Err(
                "the file has no triangles. Once any physical group exists, Gmsh saves only \
                the elements in such groups: add a `Physical Surface`, or pass `-save_all` with \
                version 4.1, and mesh in two dimensions (`gmsh -2`)"
                    .into(),
            );
        }
        // Version 2.2 repeats a triangle for each physical group that holds it.
        let mut seen = HashSet::with_capacity(self.triangles.len());
        self.triangles.retain(|&(_, mut nodes)| {
            nodes.sort_unstable();
            seen.insert(nodes)
        });
        let mut listed = HashMap::with_capacity(self.nodes.len());
        for (index, &(tag, _)) in self.nodes.iter().enumerate() {
            if listed.insert(tag, index).is_some() {
                return Err(format!("node {tag} is listed twice"));
            }
        }
        let mut corners = Vec::with_capacity(3 * self.triangles.len());
        let mut vertices = vec![None; self.nodes.len()];
        for (tag, nodes) in &self.triangles {
            for node in nodes {
                let missing = || format!("element {tag} uses node {node}, which is not listed");
                let index = *listed.get(node).ok_or_else(missing)?;
                corners.push(index);
                vertices[index] = Some(0);
            }
        }
        let (mut points, mut elevation) = (Vec::new(), Vec::new());
        for (vertex, &(_, [x, y, z])) in vertices.iter_mut().zip(&self.nodes) {
            if let Some(vertex) = vertex {
                *vertex = points.len() as u32;
                points.push([x, y]);
                elevation.push(z);
            }
        }
        let cells = corners.into_iter().filter_map(|index| vertices[index]).collect();
        let mesh = Mesh::new(2, points, cells).map_err(|error| match error {
            MeshError::Degenerate { cell, .. } => {
                format!("element {}: {error} seen from above (z is up)", self.triangles[cell].0)
            }
            _ => error.to_string(),
        })?;
        seams::check(&mesh)?;
        let parts = self.parts(&mesh, |tag| vertices[*listed.get(&tag)?]);
        Ok(Model { mesh, parts, elevation })
    }

    /// Lines that are not on the boundary belong to no part.
    fn parts(&self, mesh: &Mesh, vertex: impl Fn(u64) -> Option<u32>) -> Parts {
        let boundary: HashMap<&[u32], usize> =
            mesh.boundary_facets().map(|f| (mesh.facet(f), f)).collect();
        let facet = |&[a, b]: &[u64; 2]| {
            let (a, b) = (vertex(a)?, vertex(b)?);
            boundary.get(&[a.min(b), a.max(b)][..]).copied()
        };
        let mut parts = Parts::new();
        for (curve, lines) in &self.lines {
            let facets: Vec<usize> = lines.iter().filter_map(facet).collect();
            // A negative group holds the curve reversed.
            for group in self.groups.get(curve).into_iter().flatten().map(|g| g.saturating_abs()) {
                let name = self.names.get(&group).cloned().unwrap_or_else(|| group.to_string());
                parts.entry(name).or_default().extend(&facets);
            }
        }
        parts.retain(|_, facets| {
            facets.sort_unstable();
            facets.dedup();
            !facets.is_empty()
        });
        parts.extend(
            self.names
                .values()
                .filter(|_| self.groups_erased)
                .map(|name| (name.clone(), Vec::new())),
        );
        parts
    }
}
