//! Single passes on small rasters, against cones worked by hand.

use sandflux_mesh::plane::distance;
use sandflux_raster::{Grid, Raster};
use sandflux_scheme::Point;

use super::{Cone, Marcher, Seed, Stop, Task};
use crate::distance::Origin;
use crate::stars::Stars;
use crate::{GridStars, Halt, Marching, Pile, Walls};

/// The centre of the middle cell of 21 × 21.
const APEX: Point = [10.5, 10.5];

fn site(walls: Walls, height: impl Fn(Point) -> f64) -> Marching<GridStars> {
    let grid = Grid { size: [21, 21], origin: [0.0; 2], cell: [1.0; 2] };
    Marching::on_raster(&Raster::from_fn(grid, height), 0.5, walls)
}

fn pass(pile: &Pile<GridStars>, volume: f64, ceiling: f64) -> Result<(Marcher, Cone), Halt> {
    let seeds = [Seed { vertex: pile.stars.vertex([10, 10]), station: 0, bend: None }];
    let mut marcher = Marcher::new(pile.ground.len());
    let task = Task { origin: Origin::Apex(APEX), seeds: &seeds, volume, ceiling, spills: true };
    marcher.march(pile, &task).map(|cone| (marcher, cone))
}

#[test]
fn distances_in_sight_are_exact_and_the_level_holds_the_volume() {
    let pile = site(Walls::ALL, |_| 0.0).pile;
    let (marcher, cone) = pass(&pile, 90.0, f64::INFINITY).unwrap();
    let radii = (0..441).map(|cell| distance(pile.stars.grid().centre(cell), APEX));
    let volume: f64 = radii.map(|radius| (cone.level - 0.5 * radius).max(0.0)).sum();
    assert!(cone.stop == Stop::Full && (volume - 90.0).abs() < 1e-9);
    for (_, entry) in marcher.covered() {
        assert!(
            (entry.arrival.distance - distance(pile.stars.point(entry.vertex), APEX)).abs() < 1e-12
        );
    }
}

#[test]
fn a_cone_stops_at_its_ceiling_at_the_edge_or_at_a_sill() {
    let floor = site(Walls::default(), |_| 0.0).pile;
    let (_, cone) = pass(&floor, 1e6, 2.0).unwrap();
    assert_eq!((cone.stop, cone.level), (Stop::Ceiling, 2.0));
    let (_, cone) = pass(&floor, 1e6, f64::INFINITY).unwrap();
    assert!(matches!(cone.stop, Stop::Outlet(_)) && cone.level == 0.5 * 10.5);
    // The last cell before the cliff is four from the apex.
    let cliff = site(Walls::ALL, |[x, _]| if x > 15.0 { -30.0 } else { 0.0 }).pile;
    let (_, cone) = pass(&cliff, 100.0, f64::INFINITY).unwrap();
    assert!(matches!(cone.stop, Stop::Sill(..)) && cone.level == 0.5 * 4.0);
}

#[test]
fn the_way_round_a_wall_passes_its_end() {
    let wall = |[x, y]: Point| if x == 12.5 && y < 14.0 { 99.0 } else { 0.0 };
    let pile = site(Walls::ALL, wall).pile;
    let (marcher, _) = pass(&pile, f64::INFINITY, 9.0).unwrap();
    let behind = marcher.covered().find(|(_, entry)| entry.vertex == pile.stars.vertex([14, 10]));
    let [least, most] = [13.5, 14.5].map(|y| 2.0 * distance(APEX, [12.5, y]));
    // Behind an obstacle, distances are of first order.
    let found = behind.unwrap().1.arrival.distance;
    assert!((least..most + 1.0).contains(&found), "{found}");
}

#[test]
fn a_search_that_runs_out_of_passes_and_cancelled_work_are_errors() {
    let mut chute = site(Walls::ALL, |[x, _]| (15.0 - x).max(0.0));
    let spouts = [(chute.pile.stars.station([1, 10], [1.5, 10.5]), 20.0)];
    chute.pile.settings.max_passes = 1;
    assert!(matches!(chute.pour(&spouts), Err(Halt::Unsettled(_))));
    chute.pile.cancel.cancel();
    assert_eq!(pass(&chute.pile, 1.0, 9.0).err(), Some(Halt::Cancelled));
}
