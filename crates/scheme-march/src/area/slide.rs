//! How a sheet of sand slides over bare ground that is steeper than its repose.
//!
//! Sharing it among neighbours would smear a stream of length L over √(h·L). So the sand at each
//! node also keeps its first moment, and is taken to be spread linearly across the node's width, as
//! in van Leer's schemes.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::Point;

use super::region::Region;
use super::ways::Link;

/// How far the sand's centroid may be from its node, as a share of the width.
const MOST_OFFSET: f64 = 0.2;

/// The sand that slides in one sweep.
#[derive(Default)]
pub struct Sheet {
    /// The volume that has reached each node, times its centroid's offset from the node.
    moments: Vec<Point>,
    /// The fall line of the floor at each node, once it is known.
    fall_lines: Vec<Option<Point>>,
}

impl Sheet {
    /// Makes ready for a sweep.
    pub fn clear(&mut self, nodes: usize) {
        self.moments.clear();
        self.moments.resize(nodes, [0.0; 2]);
        self.fall_lines.resize(nodes, None);
    }

    /// Tilts the links of a node towards the side on which its `volume` lies, and passes on the
    /// moments. With o its offset, w its width, and y_n how far aside a link leads,
    ///
    /// ```text
    /// θ'_n ∝ θ_n·(1 + 6·o·y_n/w²),   moment_n = volume·(θ'_n·(y_n/2 − z_n) + θ_n³·o),
    /// ```
    ///
    /// where z_n is how far aside it leads from the true fall line, at its middle.
    pub fn aim(&mut self, region: &Region, node: usize, links: &mut [Link], volume: f64) {
        let point = region.sites[node].point;
        let span = |link: &Link| minus(region.sites[link.end as usize].point, point);
        let step = |axis: usize| links.iter().map(|link| link.share * span(link)[axis]).sum();
        let ahead = unit([step(0), step(1)]);
        let aside = |link: &Link| cross(ahead, span(link));
        let variance: f64 = links.iter().map(|link| link.share * aside(link).powi(2)).sum();
        let most = links.iter().fold(0.0, |most, link| link.share.max(most));
        let square = (variance + 1e-9 * region.plots[node].area) / (most * (1.0 - most) + 1e-9);
        let reach = MOST_OFFSET * square.sqrt();
        let offset = (cross(ahead, self.moments[node]) / volume).clamp(-reach, reach);
        let tilted =
            |link: &Link| link.share * (1.0 + 6.0 * offset * aside(link) / square).max(0.0);
        let sum: f64 = links.iter().map(tilted).sum();
        let own = self.fall_line(region, node);
        for link in links {
            let (share, other) = (tilted(link) / sum, self.fall_line(region, link.end as usize));
            let astray = cross(unit([own[0] + other[0], own[1] + other[1]]), span(link));
            let moment =
                volume * (share * (aside(link) / 2.0 - astray) + link.share.powi(3) * offset);
            let [x, y] = self.moments[link.end as usize];
            self.moments[link.end as usize] = [x - moment * ahead[1], y + moment * ahead[0]];
            link.share = share;
        }
    }

    /// Σ width_n·drop_n·arm_n/a on the floor, which is −2·∇w.
    fn fall_line(&mut self, region: &Region, node: usize) -> Point {
        *self.fall_lines[node].get_or_insert_with(|| {
            let (point, plot) = (region.sites[node].point, &region.plots[node]);
            region.star(node).iter().fold([0.0; 2], |sum, spoke| {
                let end = spoke.end as usize;
                let flow = f64::from(spoke.width) * (plot.floor - region.plots[end].floor);
                let arm = minus(region.sites[end].point, point);
                [0, 1].map(|axis| sum[axis] + flow * arm[axis] / plot.area)
            })
        })
    }
}

/// A vector's direction; zero if it has none.
fn unit(vector: Point) -> Point {
    let square = dot(vector, vector);
    let scale = if square > 0.0 { square.sqrt().recip() } else { 0.0 };
    vector.map(|x| x * scale)
}
