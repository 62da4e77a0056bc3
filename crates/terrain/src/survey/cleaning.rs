//! Takes out the shots that are no part of the ground: failed ones, and far control points.

use sandflux_formats::terrain::{Reading, Shots, bounds, brief, listed};

/// A point is a stray if it is this many times as far from the middle as four fifths of them.
const FAR: f64 = 10.0;
/// More far points than this are ground that was measured sparsely.
const MOST_STRAYS: usize = 1000;

/// The value under which each share of the points has its `measure`, from a sample of them.
fn quantiles<const N: usize>(
    points: &[[f64; 3]],
    measure: impl Fn(&[f64; 3]) -> f64,
    shares: [f64; N],
) -> [f64; N] {
    // A stride would fall in step with the rows of a grid, and the golden ratio does not.
    let count = points.len().min(50_000);
    let pick = |k: usize| match count == points.len() {
        true => k,
        false => ((k as f64 * 0.618_033_988_749_895).fract() * points.len() as f64) as usize,
    };
    let mut values: Vec<f64> = (0..count).map(|k| measure(&points[pick(k)])).collect();
    values.sort_unstable_by(f64::total_cmp);
    shares.map(|share| values.get((share * (count as f64 - 1.0)) as usize).copied().unwrap_or(0.0))
}

/// The usual distance between points in the middle of a survey: the box between the quartiles of
/// x and of y holds about a quarter of them.
pub(super) fn spacing(points: &[[f64; 3]]) -> Option<f64> {
    let [x, y] = [0, 1].map(|k| quantiles(points, |point| point[k], [0.25, 0.75]));
    Some((4.0 * (x[1] - x[0]) * (y[1] - y[0]) / points.len() as f64).sqrt())
        .filter(|&side| side > 0.0)
}

/// Some points as a message names them: by line, or else by place.
pub(super) fn named(shots: &Shots, points: &[usize]) -> String {
    if shots.lines.is_empty() {
        let place = |&point: &usize| {
            format!("({}, {})", brief(shots.points[point][0]), brief(shots.points[point][1]))
        };
        format!("at {}", listed(points.iter().map(place)))
    } else {
        let lines = listed(points.iter().map(|&point| shots.lines[point].to_string()));
        format!("on line{} {lines}", if points.len() > 1 { "s" } else { "" })
    }
}

/// Removes some points, given in order, and the faces and segments that they are corners of.
fn remove(shots: &mut Shots, points: &[usize]) {
    fn without<T>(items: &mut Vec<T>, points: &[usize]) {
        let (mut gone, mut index) = (points.iter().peekable(), 0..);
        items.retain(|_| {
            let index = index.next();
            gone.next_if(|&&point| Some(point) == index).is_none()
        });
    }
    without(&mut shots.points, points);
    without(&mut shots.lines, points);
    let renumber = |corner: &mut u32| {
        let before = points.binary_search(&(*corner as usize)).err();
        before.inspect(|&before| *corner -= before as u32).is_some()
    };
    shots.faces.retain_mut(|face| face.iter_mut().all(renumber));
    shots.breaklines.retain_mut(|ends| ends.iter_mut().all(renumber));
}

/// Takes out the points of a triangulation that no face uses.
pub(super) fn drop_unused(shots: &mut Shots, reading: &mut Reading) {
    let mut used = vec![shots.faces.is_empty(); shots.points.len()];
    shots.faces.as_flattened().iter().for_each(|&corner| used[corner as usize] = true);
    let unused = Vec::from_iter((0..used.len()).filter(|&point| !used[point]));
    if !unused.is_empty() {
        reading.left_out.push(format!("{} point(s) that no face uses", unused.len()));
        remove(shots, &unused);
    }
}

/// Leaves out the shots that have no height, with a warning. A corner of faces gets the
/// mean height of their other corners, so that it leaves no hole.
pub(super) fn drop_failures(shots: &mut Shots, reading: &mut Reading) {
    let mut failed: Vec<usize> =
        (0..shots.points.len()).filter(|&k| shots.points[k][2].is_nan()).collect();
    if failed.is_empty() {
        return;
    }
    note_failures(shots, &failed, reading);
    let mut sums = vec![[0.0; 2]; failed.len()];
    for face in &shots.faces {
        let known =
            face.map(|corner| shots.points[corner as usize][2]).into_iter().filter(|z| !z.is_nan());
        for index in face.iter().filter_map(|&corner| failed.binary_search(&(corner as usize)).ok())
        {
            sums[index] = known.clone().fold(sums[index], |[sum, count], z| [sum + z, count + 1.0]);
        }
    }
    failed.iter().zip(sums).for_each(|(&point, [sum, count])| shots.points[point][2] = sum / count);
    failed.retain(|&point| shots.points[point][2].is_nan());
    remove(shots, &failed);
}

pub(super) fn note_failures(shots: &Shots, failed: &[usize], reading: &mut Reading) {
    if !failed.is_empty() {
        let what = format!("{} failed shot(s) with no height", failed.len());
        reading.warnings.push(format!("skipped {what}, {}", named(shots, failed)));
        reading.left_out.push(what);
    }
}

/// Whether a grid of `cells` covers all the points at the spacing of those in the middle.
pub(super) fn is_compact(points: &[[f64; 3]], cells: f64) -> bool {
    let [low, high] = bounds(points);
    spacing(points)
        .is_none_or(|side| (high[0] - low[0]) * (high[1] - low[1]) <= cells * side * side)
}

/// Leaves out the few points that lie far from all the rest, with a warning.
pub(super) fn drop_strays(shots: &mut Shots, reading: &mut Reading) {
    let points = &shots.points;
    let middle = [0, 1].map(|k| quantiles(points, |point| point[k], [0.5])[0]);
    let distance =
        |point: &[f64; 3]| (point[0] - middle[0]).abs().max((point[1] - middle[1]).abs());
    let [near] = quantiles(points, distance, [0.8]);
    let strays: Vec<usize> =
        (0..points.len()).filter(|&k| distance(&points[k]) > FAR * near).collect();
    if strays.is_empty()
        || strays.len() > MOST_STRAYS
        || near == 0.0
        || points.len() < strays.len() + 4
    {
        return;
    }
    let what = format!("{} point(s) far from the rest of the survey", strays.len());
    reading
        .warnings
        .push(format!("left out {what}, as control points are, {}", named(shots, &strays)));
    reading.left_out.push(what);
    remove(shots, &strays);
}
