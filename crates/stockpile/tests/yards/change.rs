//! Two surveys: their offset, the patches of change, and each pile's account.

use std::f64::consts::PI;

use sandflux_mesh::Point;
use sandflux_stockpile::{Base, Measuring, Offset};

use super::{Dice, Yard, circle, codes, cone, tally};

fn volume(radius: f64) -> f64 {
    PI * 0.7 * radius.powi(3) / 3.0
}

#[test]
fn the_offset_is_found_on_unchanged_ground_beside_a_new_heap() {
    let mut dice = Dice(11);
    let (mut across, mut upward) = (0.0_f64, 0.0_f64);
    for _ in 0..8 {
        let yard = Yard::new(&mut dice, [0.0, 0.03]);
        let [east, north, up] = [(); 3].map(|()| dice.between(-0.5, 0.5));
        let old = |x: Point| {
            yard.floor(x) + cone(x, [-15.0, 0.0], 11.0).max(cone(x, [9.0, 17.0], 7.0)).max(0.0)
        };
        let base = yard.raster(|x| old(x) + dice.noise(0.015));
        let moved = Yard {
            middle: [yard.middle[0] + east, yard.middle[1] + north],
            waves: Vec::new(),
            ..yard
        };
        let survey = moved
            .raster(|x| old(x) + cone(x, [14.0, -12.0], 12.0).max(0.0) + up + dice.noise(0.015));
        let offset = Offset::between(&survey, &base, &[], 1.0).unwrap();
        assert!(offset.fixed_in_plan);
        across = across.max((offset.east - east).hypot(offset.north - north));
        upward = upward.max((offset.up - up).abs());
    }
    println!("{across:.4} m across, {upward:.4} m in height");
    assert!(across < 0.01 && upward < 0.001);
}

#[test]
fn a_plane_fixes_only_the_height_and_a_wide_lift_is_no_offset() {
    let mut dice = Dice(12);
    let yard = Yard { waves: Vec::new(), ..Yard::new(&mut dice, [0.02, 0.03]) };
    let base = yard.raster(|x| yard.floor(x) + dice.noise(0.03));
    let lift = |x: Point| cone(x, [0.0; 2], 40.0).clamp(0.0, 2.0);
    let survey = yard.raster(|x| yard.floor(x) + lift(x) + 0.04 + dice.noise(0.03));
    let offset = Offset::between(&survey, &base, &[], 1.0).unwrap();
    assert_eq!((offset.east, offset.north, offset.fixed_in_plan), (0.0, 0.0, false));
    assert!((offset.up - 0.04).abs() < 0.002, "{offset:?}");

    let mut request = Measuring::new(&survey, &[], Base::Surface(&base));
    request.offset = Some(offset);
    let found = tally(&request);
    let (pile, truth) = (&found.piles[0].1, volume(40.0) - volume(40.0 - 2.0 / 0.7));
    assert_eq!(codes(&found), ["surveys-offset"]);
    assert!(
        (pile.net - truth - 0.04 * 6400.0).abs() < 15.0 && (pile.low..pile.net).contains(&truth),
        "{pile:?} {truth}"
    );
}

#[test]
fn each_pile_has_its_account_and_each_change_its_patch() {
    let mut dice = Dice(13);
    let yard = Yard::new(&mut dice, [0.0, 0.01]);
    let base =
        yard.raster(|x| yard.floor(x) + cone(x, [-15.0, 0.0], 11.0).max(0.0) + dice.noise(0.015));
    let later =
        |x: Point| cone(x, [-15.0, 0.0], 11.0).min(4.2).max(cone(x, [15.0, 5.0], 4.0)).max(0.0);
    let survey = yard.raster(|x| yard.floor(x) + later(x) + dice.noise(0.015));
    let mut outlines = [yard.outline(&circle([-15.0, 0.0], 12.0, 0.0))];
    outlines[0].density = Some(2.0);
    let mut request = Measuring::new(&survey, &outlines, Base::Surface(&base));
    request.offset = Offset::between(&survey, &base, &outlines, 1.0);
    request.density = Some(1.5);
    request.threshold = 0.08;
    let found = tally(&request);
    assert_eq!(codes(&found), [""; 0]);

    let is_near = |found: f64, truth: f64| (found / truth - 1.0).abs() < 0.015;
    let tonnes = found.piles[0].1.tonnes.unwrap();
    let (opening, closing) = (tonnes.opening.unwrap(), tonnes.closing.unwrap());
    assert!(
        is_near(opening, 2.0 * volume(11.0)) && is_near(tonnes.removed, 2.0 * volume(5.0)),
        "{tonnes:?}"
    );
    assert!(
        tonnes.added < 0.05 && (opening + tonnes.added - tonnes.removed - closing).abs() < 1e-9
    );
    let [bite, heap] = &found.patches[..] else { panic!("{:?}", found.patches) };
    assert!(is_near(bite.cut, volume(5.0)) && is_near(heap.fill, volume(4.0)), "{bite:?} {heap:?}");
    assert_eq!((bite.pile.as_deref(), heap.pile.as_deref()), (Some("1"), None));
}
