//! Grids that follow the pile, and the doubts that depend on where it lies.

use std::f64::consts::PI;

use sandflux_formats::terrain::Grid;
use sandflux_mesh::Point;
use sandflux_raster::Raster;
use sandflux_terrain::{Error, Fineness, Terrain};

use crate::{local, mapped, noise, plane, read, text};

const SLOPE: f64 = 0.675;

/// The thickness of a cone with its peak at this place and level, which nothing shades.
fn cone(site: &Terrain, at: Point, level: f64) -> Raster {
    let (grid, heights) = (*site.dem().grid(), site.dem().values());
    let depth = |cell: usize| {
        let [x, y] = local(grid.centre(cell));
        (level - SLOPE * (x - at[0]).hypot(y - at[1]) - heights[cell]).max(0.0)
    };
    Raster::new(grid, (0..heights.len()).map(depth).collect())
}

/// The volume of that cone on the grid that suits it, and the warnings.
fn pour(whole: &Terrain, at: Point, level: f64) -> (f64, String) {
    let pour = |site: &Terrain| Ok::<_, Error>(cone(site, at, level));
    let (site, pile) =
        whole.fit([mapped(at); 2], 1.0, Fineness::Raster, pour, |pile| pile).unwrap();
    let warnings = site.as_ref().unwrap_or(whole).doubts_near(&pile).join("\n");
    (pile.values().iter().sum::<f64>() * pile.grid().cell_area(), warnings)
}

fn list(points: impl IntoIterator<Item = [f64; 3]>) -> String {
    points
        .into_iter()
        .map(|[x, y, z]| format!("{} {} {z} ", mapped([x, y])[1], mapped([x, y])[0]))
        .collect()
}

/// A floor at the height 100 that reaches so far each way, with some more source data.
fn source(reach: f64, data: &str) -> Terrain {
    let floor = list(
        [[-1.0, -1.0], [1.3, -1.0], [1.3, 1.1], [-1.0, 1.1]]
            .map(|[x, y]| [x * reach, y * reach, 100.0]),
    );
    read(&format!(
        "<LandXML><Surfaces><Surface><SourceData><DataPoints><PntList3D>{floor}</PntList3D></DataPoints>{data}\
         </SourceData></Surface></Surfaces></LandXML>"
    ))
}

fn line(points: impl IntoIterator<Item = [f64; 3]>) -> String {
    format!("<Breakline><PntList3D>{}</PntList3D></Breakline>", list(points))
}

fn ring(radius: f64, z: f64) -> String {
    line(
        (0..=200)
            .map(|k| (f64::from(k % 200) * PI / 100.0).sin_cos())
            .map(|(y, x)| [radius * x, radius * y, z]),
    )
}

#[test]
fn a_pile_has_its_volume_whatever_the_extent() {
    for (reach, size) in
        [(30.0, 1.0), (1600.0, 1.0), (1600.0, 0.02), (40_000.0, 1.0), (2000.0, 40.0)]
    {
        let pit =
            source(reach, &(ring(8.0 * size, 100.0 - 4.0 * size) + &ring(16.0 * size, 100.0)));
        // A cone of height 8 on the floor of the pit, less what its side of slope 1/2 takes.
        let toe: f64 = 12.0 / (SLOPE + 0.5);
        let exact = 2.0 * PI * (6.0 * toe * toe - (SLOPE + 0.5) * toe.powi(3) / 3.0 - 128.0 / 3.0);
        let (volume, warnings) = pour(&pit, [0.0; 2], 100.0 + 4.0 * size);
        assert!(
            (volume / exact / size.powi(3) - 1.0).abs() < 0.001 && warnings.is_empty(),
            "{volume} {warnings}"
        );
    }
}

#[test]
fn a_coarse_grid_of_points_is_divided_under_a_small_pile() {
    let site =
        text((0..900).map(|k| [f64::from(k % 30) * 100.0, f64::from(k / 30) * 100.0, 100.0]));
    let (volume, _) = pour(&site, [1234.0, 987.0], 106.0);
    assert!((volume / (PI * 72.0 / (SLOPE * SLOPE)) - 1.0).abs() < 0.001, "{volume}");
}

/// The cells that sand at a level reaches from a place, passing between cells that share a side.
fn flooded(site: &Terrain, at: Point, level: f64) -> usize {
    let (dem, grid): (_, &Grid) = (site.dem(), site.dem().grid());
    let (mut wet, mut open) =
        (vec![false; dem.values().len()], vec![grid.steps(mapped(at)).map(|k| k as i64)]);
    while let Some(cell @ [x, y]) = open.pop() {
        if dem.get(cell).is_some_and(|z| z < level)
            && !std::mem::replace(&mut wet[grid.index(cell).unwrap()], true)
        {
            open.extend([[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
        }
    }
    wet.into_iter().filter(|&wet| wet).count()
}

#[test]
fn walls_hold_at_any_angle_and_thickness_on_any_cells() {
    for case in 0..24 {
        let random = |axis: f64| noise([f64::from(case), axis]);
        let (sin, cos) = (f64::from(case) * PI / 24.0).sin_cos();
        let square = |half: f64, z: f64| {
            let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]];
            line(corners.map(|[x, y]| [half * (x * cos - y * sin), half * (x * sin + y * cos), z]))
        };
        let (thick, cell) = (0.002 + random(1.0).powi(3), 0.1 + 0.7 * random(2.0));
        let bay = [(9.99, 100.0), (10.0, 103.0), (10.0 + thick, 103.0), (10.01 + thick, 100.0)];
        let whole = source(500.0, &bay.map(|(half, z)| square(half, z)).concat());
        let site =
            whole.regrid([mapped([-20.0 - random(3.0); 2]), mapped([20.0; 2])], cell).unwrap();
        let side = (flooded(&site, [0.0; 2], 102.99) as f64 * site.dem().grid().cell_area()).sqrt();
        assert!((side - 20.0).abs() < 2.0 * cell, "{case}: {side} on cells of {cell}");
    }
}

#[test]
fn breaklines_are_edges_and_boundaries_end_the_ground() {
    // Delaunay would join the two low points across the ridge.
    let beside = format!(
        "<DataPoints><PntList3D>{}</PntList3D></DataPoints>",
        list([[0.0, 3.0, 100.0], [0.0, -3.0, 100.0]])
    );
    let ridge = line([[-20.0, 0.0, 102.0], [20.0, 0.0, 102.0]]) + &beside;
    let height = |site: &Terrain, place: Point| site.dem().at(mapped(place));
    assert!((height(&source(30.0, &ridge), [0.0, 1.5]).unwrap() - 101.0).abs() < 0.02);
    let crossed = |z: f64| {
        pour(
            &source(30.0, &(ridge.clone() + &line([[4.0, -9.0, z], [4.0, 9.0, z]]))),
            [0.0; 2],
            108.0,
        )
        .1
    };
    assert!(
        !crossed(102.0).contains("cross")
            && crossed(101.0).contains("1 place(s) near the pile, by 1 m")
    );
    let boundaries = [("island", 3.0), ("outer", 20.0), ("void", 10.0)].map(|(kind, size)| {
        let corners =
            list([[size, 0.0, 0.0], [0.0, size, 0.0], [-size, 0.0, 0.0], [0.0, -size, 0.0]]);
        format!("<Boundary bndType='{kind}'><PntList3D>{corners}</PntList3D></Boundary>")
    });
    let site = source(30.0, &boundaries.concat());
    assert_eq!(
        [1.0, 3.0, 7.0, 11.0].map(|x| height(&site, [x, x]).is_some()),
        [true, false, true, false]
    );
}

#[test]
fn what_was_left_out_is_told_if_it_is_near_and_differs() {
    let told = |place: Point, z: f64| {
        let point = list([[place[0], place[1], z]]);
        let data = format!(
            "<DataPoints DTMAttribute='donotinclude'><PntList3D>{point}</PntList3D></DataPoints>"
        );
        pour(&source(900.0, &data), [0.0; 2], 105.0).1
    };
    assert!(
        told([3.0, 2.0], 97.0).contains("3 m under the ground")
            && told([8.0, 0.0], 102.0).contains("2 m over")
    );
    assert_eq!([told([3.0, 2.0], 100.1), told([12.0, 0.0], 97.0)], ["", ""]);
}

#[test]
fn a_gap_is_told_if_the_pile_stands_on_it() {
    for size in [1.0, 7.0] {
        let strewn = (0..6000).map(|k| [1.0, 2.0].map(|axis| 60.0 * noise([f64::from(k), axis])));
        let places = strewn.filter(|p| (p[0] - 20.0).hypot(p[1] - 20.0) > 6.0);
        let site = text(places.map(|[x, y]| [size * x, size * y, 100.0]));
        let told = |at: Point| pour(&site, at.map(|x| x * size), 100.0 + 6.0 * size).1;
        assert!(told([22.0, 24.0]).contains("gap"));
        assert_eq!([told([42.0, 40.0]), told([57.0, 3.0])], ["", ""]);
    }
}

/// Ends on a coarse lattice make lines overlap, touch and cross three at a place.
#[test]
fn any_tangle_of_lines_on_a_plane_gives_that_plane() {
    let cases = std::env::var("SANDFLUX_TANGLES").map_or(40, |count| count.parse().unwrap());
    for case in 0..cases {
        let step = [0.1, 0.7, 3.0, 1e-9][case as usize % 4];
        let place = |k: i32| {
            [1.0, 2.0].map(|axis| {
                (7.0 * noise([f64::from(case) + 0.01 * f64::from(k), axis]) / step).round() * step
            })
        };
        let corners = [[-1.0, -1.0], [9.0, -1.0], [9.0, 9.0], [-1.0, 9.0]];
        let points = corners.into_iter().chain((0..30).map(place)).map(|p| [p[0], p[1], plane(p)]);
        let site = read(&format!(
            "<LandXML><Surfaces><Surface><Breaklines>{}</Breaklines></Surface></Surfaces></LandXML>",
            line(points)
        ));
        let (grid, heights) = (site.dem().grid(), site.dem().values());
        let is_right =
            |(cell, z): (usize, &f64)| (z - plane(local(grid.centre(cell)))).abs() < 1e-6;
        assert_eq!(heights.iter().enumerate().find(|&cell| !is_right(cell)), None, "{case}");
    }
}
