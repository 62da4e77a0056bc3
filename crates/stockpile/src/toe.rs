//! The line at which a pile ends.

use sandflux_mesh::Point;
use sandflux_mesh::plane::along;

use crate::{FILM, Layer};

impl Layer {
    /// The pieces of the line where the sand thins to a film, by marching squares.
    pub fn toe(&self) -> Vec<[Point; 2]> {
        let (grid, film) = (&self.grid, FILM * self.thickness.iter().copied().fold(0.0, f64::max));
        let depth = |cell| grid.index(cell).map_or(0.0, |index| self.on(index).0);
        let mut pieces = Vec::new();
        for (index, _) in self.depths().filter(|&(_, depth)| depth > film) {
            let own = [index % grid.size[0], index / grid.size[0]].map(|k| k as i64);
            for [x, y] in
                [[0, 0], [-1, 0], [-1, -1], [0, -1]].map(|[x, y]| [own[0] + x, own[1] + y])
            {
                let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
                let depths = corners.map(depth);
                // A square is drawn by the first of its corners that has sand.
                if (0..4).find(|&k| depths[k] > film).map(|k| corners[k]) != Some(own) {
                    continue;
                }
                let sides = (0..4).map(|k| (k, (k + 1) % 4));
                let crossed = sides.filter(|&(a, b)| (depths[a] > film) != (depths[b] > film));
                let crossings = Vec::from_iter(crossed.map(|(a, b)| {
                    let (a, b) = if depths[a] > film { (a, b) } else { (b, a) };
                    let [from, to] = [a, b].map(|k| grid.point(corners[k].map(|k| k as f64 + 0.5)));
                    // The flank goes on as it came, and may end well before the bare centre.
                    let inner = depth([0, 1].map(|k| 2 * corners[a][k] - corners[b][k]));
                    let fall = (depths[a] - depths[b]).max(inner - depths[a]);
                    along(from, to, (depths[a] - film) / fall)
                }));
                pieces.extend(crossings.as_chunks::<2>().0);
            }
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use sandflux_mesh::plane::distance;
    use sandflux_raster::Grid;

    use super::*;

    #[test]
    fn the_toe_of_a_cone_is_one_circle() {
        let mut layer = Layer::bare(Grid { size: [60, 50], origin: [0.0; 2], cell: [0.5; 2] });
        for cell in 0..3000 {
            layer.cells.push(cell);
            let radius = distance(layer.grid.centre(cell as usize), [14.25, 12.25]);
            layer.thickness.push((10.0 - radius).max(0.0));
            layer.flux.push([0.0; 2]);
        }
        let length: f64 = layer.toe().iter().map(|&[a, b]| distance(a, b)).sum();
        assert!((length / (TAU * 9.9) - 1.0).abs() < 2e-3, "{length}");
    }
}
