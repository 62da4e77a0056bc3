//! The plain types that meshes are described in.

/// A position or a vector in the plane. In one dimension its second entry is zero.
pub type Point = [f64; 2];

/// Named parts of a mesh's boundary, each a list of facets. Parts may overlap.
pub type Parts = std::collections::BTreeMap<String, Vec<usize>>;
