//! What is ground in DXF drawings and Surpac strings, and what is said of the rest.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253};
use sandflux_formats::terrain::{Shots, Survey, bounds};

use crate::samples::{STRINGS, drawing, encodings, layer, refusal, survey, warnings};

const SPOTS: &str =
    "0 POINT 8 S 10 0 20 0 30 50 0 POINT 8 S 10 90 20 0 30 51 0 POINT 8 S 10 0 20 90 30 52";
const FACE: &str = "10 0 20 0 30 50 11 90 21 0 31 50 12 0 22 90 32 50";

fn read(entities: &str) -> Survey {
    survey(drawing("", "", entities))
}

fn area(shots: &Shots) -> f64 {
    let twice = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|corner| shots.points[corner as usize]);
        ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])).abs()
    };
    shots.faces.iter().map(twice).sum::<f64>() / 2.0
}

fn is_near(a: [f64; 3], b: [f64; 3]) -> bool {
    (0..3).all(|k| (a[k] - b[k]).abs() < 1e-9)
}

#[test]
fn every_kind_of_curve_draws_the_same_circle() {
    let (root, mirrored) = (0.5f64.sqrt(), "210 0 220 0 230 -1");
    let square =
        [(15, 20), (15, 25), (10, 25), (5, 25), (5, 20), (5, 15), (10, 15), (15, 15), (15, 20)];
    let controls = square.map(|(x, y)| format!("10 {x} 20 {y} 30 7")).join(" ");
    let knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(|knot| format!("40 {knot}")).join(" ");
    let weights = format!("41 1 41 {root} ").repeat(4);
    for entities in [
        "0 CIRCLE 10 10 20 20 30 7 40 5".into(),
        format!("0 CIRCLE 10 -10 20 20 30 -7 40 5 {mirrored}"),
        "0 ARC 10 10 20 20 30 7 40 5 50 270 51 90 0 ARC 10 10 20 20 30 7 40 5 50 90 51 270".into(),
        "0 ELLIPSE 10 10 20 20 30 7 11 0 21 5 31 0 40 1 41 0 42 6.283185307179586".into(),
        "0 LWPOLYLINE 38 7 70 1 10 15 20 20 42 0.41421356237309503 10 10 20 25 42 2.414213562373095".into(),
        format!("0 LWPOLYLINE 38 -7 70 1 10 -5 20 20 42 -1 10 -15 20 20 42 -1 {mirrored}"),
        "0 POLYLINE 30 7 70 1 0 VERTEX 10 5 20 20 30 0 42 1 0 VERTEX 10 15 20 20 42 1 0 SEQEND".into(),
        format!("0 SPLINE 71 2 {knots} {weights} 41 1 {controls}"),
    ] {
        let Shots { points, breaklines, .. } = read(&entities).shots;
        let on_it = |&[x, y, z]: &[f64; 3]| ((x - 10.0).hypot(y - 20.0) - 5.0).abs() < 1e-9 && z == 7.0;
        let chord = |ends: &[u32; 2]| {
            let [a, b] = ends.map(|end| points[end as usize]);
            (a[0] - b[0]).hypot(a[1] - b[1])
        };
        let turns = breaklines.iter().map(chord).sum::<f64>() / (5.0 * std::f64::consts::TAU);
        assert!(points.iter().all(on_it) && (turns - 1.0).abs() < 0.001, "{entities}: {turns}");
    }
}

#[test]
fn meshes_close_and_concave_faces_keep_their_outline() {
    // Two squares, one within the other, as rows and then as columns of a mesh.
    let ring = |size: i32| [(1, 1), (-1, 1), (-1, -1), (1, -1)].map(|(x, y)| (x * size, y * size));
    let vertex = |(x, y): (i32, i32)| format!("0 VERTEX 70 64 10 {x} 20 {y} 30 5 ");
    let rows: String = [ring(1), ring(3)].concat().into_iter().map(vertex).collect();
    let columns: String = (0..4).flat_map(|k| [ring(1)[k], ring(3)[k]]).map(vertex).collect();
    for (head, vertices, expected) in [
        ("70 48 71 2 72 4", &rows, 32.0),
        ("70 16 71 2 72 4", &rows, 24.0),
        ("70 17 71 4 72 2", &columns, 32.0),
    ] {
        assert_eq!(area(&read(&format!("0 POLYLINE {head} {vertices} 0 SEQEND")).shots), expected);
    }
    let corners = [(0, 0), (9, 0), (9, 2), (2, 2), (2, 9), (0, 9)]
        .map(|(x, y)| format!("10 {x} 20 {y} 30 5"));
    for first in 0..6 {
        let order: String = (0..6).map(|k| format!(" 90 {}", (first + k) % 6)).collect();
        assert_eq!(
            area(&read(&format!("0 MESH 92 6 {} 93 7 90 6{order}", corners.join(" "))).shots),
            32.0
        );
    }
    let dart = "0 3DFACE 10 0 20 0 30 5 11 4 21 1 31 5 12 8 22 0 32 5 13 4 23 4 33 5";
    assert_eq!(area(&read(dart).shots), 12.0);
}

#[test]
fn a_block_is_a_shot_or_a_part_of_the_drawing() {
    let blocks = "0 BLOCK 2 Mark 10 0 20 0 0 CIRCLE 10 0 20 0 40 0.2 0 ENDBLK \
                  0 BLOCK 2 Inner 10 1 20 1 30 1 0 LINE 10 2 20 1 30 1 11 1 21 3 31 4 0 ENDBLK \
                  0 BLOCK 2 Outer 10 0 20 0 0 INSERT 2 inner 10 0 20 0 30 0 41 2 43 2 50 90 0 ENDBLK \
                  0 BLOCK 2 Loop 10 0 20 0 0 INSERT 2 Loop 10 0 20 0 30 3 0 ENDBLK \
                  0 BLOCK 2 Other 70 4 10 0 20 0 0 ENDBLK";
    let placed = |entities: &str| survey(drawing("", blocks, entities));
    let shots = placed(
        "0 INSERT 2 Mark 10 1 20 2 30 50 0 INSERT 2 Mark 10 -3 20 4 30 -51 230 -1 0 INSERT 2 Mark 10 7 20 7 30 0 \
         0 INSERT 2 Mark 10 5 20 6 30 0 66 1 0 ATTRIB 2 No 1 17 0 ATTRIB 2 Elev 1 52,5 0 SEQEND",
    );
    assert_eq!(shots.shots.points, [[1.0, 2.0, 50.0], [3.0, 4.0, 51.0], [5.0, 6.0, 52.5]]);
    assert_eq!(shots.reading.left_out, ["1 inserted block(s) at height zero"]);
    let line = placed("0 INSERT 2 Outer 10 100 20 200 30 50").shots.points;
    assert!(
        is_near(line[0], [100.0, 202.0, 50.0]) && is_near(line[1], [98.0, 200.0, 56.0]),
        "{line:?}"
    );
    assert_eq!(
        placed("0 INSERT 2 Loop 10 1 20 1 30 9").omissions[0].what,
        "1 repeated 3D block(s)"
    );
    let referring = placed(&format!("{SPOTS} 0 INSERT 2 Other 10 0 20 0 0 3DSOLID"));
    assert!(
        warnings(&referring.reading)
            .contains("3DSOLID objects and external references cannot be read")
    );
}

#[test]
fn a_plan_at_height_zero_is_no_ground_but_a_shore_is() {
    let frame = |layer: &str| {
        format!("0 LWPOLYLINE 8 {layer} 70 1 10 -9 20 -9 10 99 20 -9 10 99 20 99 10 -9 20 99")
    };
    let extras = "0 TEXT 10 5 20 5 30 0 0 POINT 8 S 10 9 20 9 0 3DFACE 10 0 20 0 11 9 21 0 12 0 22 9 \
                  0 POINT 67 1 10 1 20 1 30 7 0 POINT 60 1 10 1 20 1 30 7";
    let high =
        read(&format!("{SPOTS} {} {extras} 0 LINE 10 1 20 1 30 0 11 5 21 5 31 50", frame("S")));
    assert!(
        high.shots.points.len() == 4
            && high.omissions.is_empty()
            && high.reading.left_out.len() == 7
    );
    assert_eq!(warnings(&high.reading), "");
    let contour = |layer: &str, z: i32| {
        format!("0 LWPOLYLINE 8 {layer} 38 {z} 10 {0} 20 0 10 {0} 20 90 ", 10 * z + 5)
    };
    let coast = [contour("C", 0), contour("C", 1), contour("C", 2), contour("ROAD", 0), frame("C")]
        .concat();
    let coast = read(&coast);
    assert_eq!((coast.shots.breaklines.len(), bounds(&coast.shots.points)[0]), (3, [5.0, 0.0]));
    assert_eq!(coast.omissions[0].what, "2 line(s) at height zero");
    assert!(refusal(drawing("", "", &frame("A"))).contains("only 1 line(s) at height zero"));
}

#[test]
fn layers_that_overlap_need_a_choice_unless_they_are_hidden() {
    let small = "0 3DFACE 8 Old 10 5 20 5 30 53 11 6 21 5 31 53 12 5 22 6 32 53";
    let both = format!("0 3DFACE 8 New {FACE} {small}");
    assert!(
        refusal(drawing("", "", &both))
            .contains("`New` and `Old` overlap; choose the ground with `layer`")
    );
    assert_eq!(layer(drawing("", "", &both), "old, NEW").unwrap().shots.faces.len(), 2);
    for state in ["70 1", "62 -7"] {
        let text = drawing(&format!("0 LAYER 2 OLD {state}"), "", &both);
        let shown = survey(&text);
        assert_eq!(shown.omissions[0].what, "1 face(s) on the frozen or hidden layer `OLD`");
        assert_eq!([area(&shown.shots), area(&layer(&text, "Old").unwrap().shots)], [4050.0, 0.5]);
    }
    // One surface may be drawn twice, or in bands on several layers.
    let bands = format!(
        "0 3DFACE 8 A {FACE} 0 3DFACE 8 B {FACE} 0 3DFACE 8 C {}",
        FACE.replace("10 0 20 0", "10 90 20 90")
    );
    assert_eq!(read(&bands).shots.faces.len(), 3);
}

#[test]
fn faces_rule_out_lines_unless_those_go_far_beyond_them() {
    let within = read(&format!("0 3DFACE {FACE} 0 CIRCLE 10 20 20 20 30 48 40 9"));
    assert!(
        within.around.points.is_empty() && within.omissions[0].what == "1 line(s) beside the faces"
    );
    let fills = "0 HATCH 10 0 20 0 30 55 10 7 20 8 10 9 20 8 0 SOLID 38 56 10 0 20 0 11 2 21 0 12 0 22 2 13 2 23 2";
    let [hatch, solid] = &read(&format!("0 3DFACE {FACE} {fills}")).omissions[..] else { panic!() };
    assert_eq!((hatch.shots.points[0], area(&solid.shots)), ([7.0, 8.0, 55.0], 4.0));
    let beyond = read(&format!("0 3DFACE {FACE} 0 CIRCLE 10 20 20 20 30 48 40 900"));
    assert!(
        beyond.around.breaklines.len() == 72 && warnings(&beyond.reading).contains("only a part")
    );
}

#[test]
fn names_follow_the_declared_encoding() {
    for (name, encoding, page, label) in [
        ("Рельеф", WINDOWS_1251, "ANSI_1251", "windows-1251"),
        ("Główny", WINDOWS_1250, "ansi_1250", "cp1250"),
        ("Έδαφος", WINDOWS_1253, "ANSI_1253", "Windows-1253"),
        ("地表", SHIFT_JIS, "ANSI_932", "Shift_JIS"),
        ("地形", GBK, "ANSI_936", "GB2312"),
        ("現況", BIG5, "ANSI_950", "Big5"),
        ("지형", EUC_KR, "KSC5601", "EUC-KR"),
    ] {
        let text = |name: &str| {
            let header =
                format!("0\nSECTION\n2\nHEADER\n9\n$DWGCODEPAGE\n  3\n{page}\n0\nENDSEC\n");
            header + &drawing("", "", &format!("0 3DFACE 8 {name} {FACE} {SPOTS}"))
        };
        let escaped: String = name.encode_utf16().map(|unit| format!("\\U+{unit:04x}")).collect();
        let xml = crate::samples::LANDXML
            .replace("?>", &format!(" encoding='{label}'?>"))
            .replace("Cut &amp; fill", name);
        let encoded = |text: &str| encoding.encode(text).0.into_owned();
        for bytes in [encoded(&text(name)), text(name).into(), text(&escaped).into(), encoded(&xml)]
        {
            assert!(
                layer(bytes, &name.to_uppercase()).unwrap().reading.format.contains(name),
                "{name}"
            );
        }
    }
    assert!(read(&format!("0 3DFACE 8 \\M+1926E\\M+1955C {FACE}")).reading.format.contains("地表"));
}

#[test]
fn surpac_strings_are_breaklines_with_the_northing_first() {
    for bytes in encodings(STRINGS) {
        let Shots { points, breaklines, .. } = survey(bytes).shots;
        assert_eq!(
            (points.len(), points[1], &breaklines[..]),
            (5, [130.0, 200.0, 2.0], &[[0, 1], [2, 3]][..])
        );
    }
    assert_eq!(layer(STRINGS, "7").unwrap().shots.points, [[110.0, 210.0, 4.0]]);
    assert!(refusal(&STRINGS[..STRINGS.rfind("7,").unwrap()]).contains("no END"));
    assert!(refusal(STRINGS.replace("130, 2", "130, x")).contains("line 4"));
    let rows: String = (0..100).map(|k| format!("9, {}, {}, {k}.5,\n", k / 10, k % 10)).collect();
    let spots = survey(STRINGS.replace("7, 210, 110, 4,\n", &rows));
    assert_eq!((spots.shots.points.len(), spots.shots.breaklines.len()), (104, 2));
}
