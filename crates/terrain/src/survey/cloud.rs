//! Thins a cloud of points that is denser than its grid will be.

use sandflux_formats::terrain::{Shots, bounds};

/// The side of the coarse grid on which the area that the points cover is measured.
const PROBE: usize = 128;

/// The centroid of the points in each of about `most` squares. Centroids keep a plane exactly.
pub(super) fn thinned(points: &[[f64; 3]], most: f64) -> Shots {
    let [low, high] = bounds(points);
    let extent = [0, 1].map(|k| high[k] - low[k]);
    let square = |point: &[f64; 3], size: [usize; 2]| {
        let [column, row] = [0, 1].map(|k| {
            (((point[k] - low[k]) / extent[k] * size[k] as f64) as usize).min(size[k] - 1)
        });
        row * size[0] + column
    };
    let mut covered = vec![false; PROBE * PROBE];
    points.iter().for_each(|point| covered[square(point, [PROBE; 2])] = true);
    let share = covered.iter().filter(|&&covered| covered).count() as f64 / covered.len() as f64;
    let squares = most / share.max(0.05);
    let size =
        [0, 1].map(|k| (squares * extent[k] / extent[1 - k]).sqrt().min(squares).max(1.0) as usize);

    // Each square's place in `sums`, counted from one.
    let (mut places, mut sums) = (vec![0u32; size[0] * size[1]], Vec::<[f64; 4]>::new());
    for point in points {
        let place = &mut places[square(point, size)];
        if *place == 0 {
            sums.push([0.0; 4]);
            *place = sums.len() as u32;
        }
        let terms = [point[0] - low[0], point[1] - low[1], point[2], 1.0];
        sums[*place as usize - 1].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    let centroid =
        |[x, y, z, count]: &[f64; 4]| [low[0] + x / count, low[1] + y / count, z / count];
    Shots::of(sums.iter().map(centroid).collect())
}
