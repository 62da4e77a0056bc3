//! Finds the facets of a list of cells.

/// Marks the missing second cell of a boundary facet.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Topology {
    /// For each cell, the facet opposite each of its corners.
    pub cell_facets: Vec<u32>,
    /// The ends of each facet, in ascending order. In one dimension they are equal.
    pub facet_vertices: Vec<[u32; 2]>,
    /// The cells on each facet, in ascending order.
    pub facet_cells: Vec<[u32; 2]>,
}

/// Numbers facets in the order that the cells first meet them, so that cells
/// which are close in memory have facets which are too.
///
/// Fails with the ends of a facet that three cells share.
pub(crate) fn connect(
    corners: usize,
    vertices: usize,
    cells: &[u32],
) -> Result<Topology, [u32; 2]> {
    let mut topology = Topology {
        cell_facets: Vec::with_capacity(cells.len()),
        facet_vertices: Vec::new(),
        facet_cells: Vec::new(),
    };
    // A linked list of facets hangs from the lower end of each.
    let mut head = vec![NONE; vertices];
    let mut next: Vec<u32> = Vec::new();
    for (cell, ids) in (0..).zip(cells.chunks_exact(corners)) {
        for corner in 0..corners {
            let (a, b) = (ids[(corner + 1) % corners], ids[(corner + corners - 1) % corners]);
            let ends = [a.min(b), a.max(b)];
            let mut facet = head[ends[0] as usize];
            while facet != NONE && topology.facet_vertices[facet as usize] != ends {
                facet = next[facet as usize];
            }
            if facet == NONE {
                facet = next.len() as u32;
                next.push(std::mem::replace(&mut head[ends[0] as usize], facet));
                topology.facet_vertices.push(ends);
                topology.facet_cells.push([cell, NONE]);
            } else if std::mem::replace(&mut topology.facet_cells[facet as usize][1], cell) != NONE
            {
                return Err(ends);
            }
            topology.cell_facets.push(facet);
        }
    }
    Ok(topology)
}
