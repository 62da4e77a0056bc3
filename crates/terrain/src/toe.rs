//! Cuts a pile's surface off at its toe.

use std::collections::{BTreeMap, HashMap};

use sandflux_formats::terrain::Mound;
use sandflux_mesh::{Mesh, Point};

/// A cut that comes nearer than this share of a side to a vertex is moved away from it, so that
/// no face is too thin for a design program.
const MARGIN: f64 = 0.01;

/// The part of a surface where the sand is thicker than `film`, and the lines round it, which
/// have the sand on their left. Both fields are given at the vertices.
pub fn mound(mesh: &Mesh, surface: &[f64], thickness: &[f64], film: f64) -> Mound {
    let mut mound = Mound::default();
    // The mound's vertex at a vertex of the mesh, given twice, or on the way from one to a bare one.
    let mut made: HashMap<[usize; 2], u32> = HashMap::new();
    for cell in 0..mesh.cell_count() {
        let mut corners = [0, 1, 2].map(|k| mesh.cell(cell)[k] as usize);
        if corners.iter().all(|&vertex| thickness[vertex] <= film) {
            continue;
        }
        let [a, b, c] = corners.map(|vertex| mesh.points()[vertex]);
        if (b[0] - a[0]) * (c[1] - a[1]) < (c[0] - a[0]) * (b[1] - a[1]) {
            corners.reverse();
        }
        let mut polygon = Vec::new();
        for (from, to) in [0, 1, 2].map(|k| (corners[k], corners[(k + 1) % 3])) {
            match (thickness[from] > film, thickness[to] > film) {
                (true, true) => polygon.push([from, from]),
                (true, false) => polygon.extend([[from, from], [from, to]]),
                (false, true) => polygon.push([to, from]),
                (false, false) => {}
            }
        }
        let vertex = |ends @ [inner, outer]: [usize; 2]| {
            *made.entry(ends).or_insert_with(|| {
                let share = (thickness[inner] - film) / (thickness[inner] - thickness[outer]);
                let share = if inner == outer { 0.0 } else { share.clamp(MARGIN, 1.0 - MARGIN) };
                let [from, to] =
                    ends.map(|v| [mesh.points()[v][0], mesh.points()[v][1], surface[v]]);
                mound.points.push([0, 1, 2].map(|k| from[k] + share * (to[k] - from[k])));
                mound.points.len() as u32 - 1
            })
        };
        let polygon: Vec<u32> = polygon.into_iter().map(vertex).collect();
        mound.faces.extend(polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]));
    }
    mound.toes = outlines(&mound.faces);
    mound
}

/// Gives each pile of a mound its own toe lines, the longest first, under its name. `owner` gives the
/// index of the pile at a point.
pub fn name_toes(mound: &mut Mound, names: &[String], owner: impl Fn(Point) -> Option<usize>) {
    let mut faces = vec![Vec::new(); names.len()];
    for &face in &mound.faces {
        let middle = [0, 1].map(|k| {
            face.iter().map(|&vertex| mound.points[vertex as usize][k]).sum::<f64>() / 3.0
        });
        owner(middle).into_iter().for_each(|pile| faces[pile].push(face));
    }
    mound.toes.clear();
    for (name, faces) in names.iter().zip(faces) {
        let mut toes = outlines(&faces);
        toes.sort_by_key(|toe| std::cmp::Reverse(toe.len()));
        mound.toes.extend(toes);
        mound.names.resize(mound.toes.len(), name.clone());
    }
}

/// The closed chains of the sides that belong to one face alone.
fn outlines(faces: &[[u32; 3]]) -> Vec<Vec<u32>> {
    let mut sides: Vec<[u32; 2]> =
        faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    sides.sort_unstable();
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for &[from, to] in sides.iter().filter(|&&[from, to]| sides.binary_search(&[to, from]).is_err())
    {
        onward.entry(from).or_default().push(to);
    }
    let mut lines = Vec::new();
    for start in Vec::from_iter(onward.keys().copied()) {
        let (mut line, mut at) = (Vec::new(), start);
        while let Some(next) = onward.get_mut(&at).and_then(Vec::pop) {
            line.push(std::mem::replace(&mut at, next));
        }
        lines.extend((!line.is_empty()).then_some(line));
    }
    lines
}
