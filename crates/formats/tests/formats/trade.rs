//! LandXML, DXF and LAS. `.ci/check-trade.py` tries the files of ezdxf and laspy.

use std::path::Path;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Options, Sidecars};

use crate::samples::{
    self, DXF, LANDXML, SOURCE, STRINGS, SYSTEMS, as_survey, drawing, encodings, las, laz, parse,
    refusal, survey, warnings,
};

const CORNERS: [[f64; 3]; 4] =
    [[100.0, 200.0, 1.0], [130.0, 200.0, 2.0], [130.0, 220.0, 3.0], [100.0, 220.0, 5.0]];

fn layer(text: &str, name: &str) -> Result<usize, String> {
    samples::layer(text, name).map(|survey| survey.shots.faces.len())
}

#[test]
fn triangulations_keep_their_faces_and_units() {
    let prefixed = LANDXML.replace("<P ", "<x:P ").replace("</P>", "</x:P>");
    for bytes in [LANDXML, &prefixed, DXF].into_iter().flat_map(encodings) {
        let survey = survey(bytes);
        assert_eq!(
            (&survey.shots.points[..], &survey.shots.faces[..]),
            (&CORNERS[..], &[[0, 1, 2], [0, 2, 3]][..])
        );
        assert_eq!(survey.reading.unit_name, "US survey foot");
    }
    let mixed = survey(LANDXML.replace("<Imperial ", r#"<Imperial elevationUnit="meter" "#));
    assert!((mixed.shots.points[0][2] - 3937.0 / 1200.0).abs() < 1e-12);
    let same = survey(LANDXML.replace("<Imperial ", r#"<Imperial elevationUnit="feet" "#));
    assert_eq!(same, survey(LANDXML));
    let template = survey(DXF.replace("70\n21", "70\n4"));
    assert!(template.reading.unit == "m" && warnings(&template.reading).contains("millimetres"));
}

#[test]
fn one_of_several_surfaces_is_chosen_by_name() {
    let surface =
        &LANDXML[LANDXML.find("<Surface ").unwrap()..LANDXML.find("</Surfaces>").unwrap()];
    let design = surface.replace("Cut &amp; fill", "Design").replace("<F>7 3 4</F>", "");
    let two = LANDXML.replace("</Surfaces>", &format!("{design}</Surfaces>"));
    assert!(refusal(&two).contains("`Cut & fill` and `Design`; choose the ground with `layer`"));
    assert_eq!((layer(&two, "design"), layer(&two, "Cut & fill")), (Ok(1), Ok(2)));
    assert!(layer(&two, "Old").unwrap_err().contains("no surface `Old`"));
    assert_eq!(layer(DXF, "b"), Ok(1));
    assert!(layer(DXF, "C").unwrap_err().contains("only on `A` and `B`"));
}

#[test]
fn a_surface_without_faces_is_its_source_data() {
    let pit = survey(SOURCE);
    let [a, b, c, d] = CORNERS;
    assert_eq!(pit.shots.points, [b, c, d, [100.0, 210.0, 2.5], [130.0, 210.0, 2.5], a]);
    assert_eq!((&pit.shots.breaklines[..], pit.boundaries.len()), (&[[1, 2], [3, 4]][..], 1));
    let left_out =
        ["1 CgPoint(s) without a height", "1 PlanFeature(s)", "1 point(s) marked `donotinclude`"];
    assert_eq!(pit.reading.left_out, left_out);
    let bare = survey(
        LANDXML.replace("Faces", "Other").replace("id=\"3\"", "id='3' DTMAttribute='donotinclude'"),
    );
    assert_eq!(
        (&bare.shots.points[..], &bare.omissions[0].shots.points[..]),
        (&[a, b, d][..], &[c][..])
    );
    let filed =
        survey(SOURCE.replace("<Contours>", "<PointFiles><PointFile/></PointFiles><Contours>"));
    assert!(warnings(&filed.reading).contains("file(s) of points, which are not read"));

    // The CgPoints might be those of any of several surfaces.
    let surface = &SOURCE[SOURCE.find("<Surface ").unwrap()..SOURCE.find("</Surfaces>").unwrap()];
    let name = |month| format!("{}of month {month}", "The drone survey of the quarry ".repeat(4));
    let year = SOURCE.replace(
        surface,
        &String::from_iter((1..=12).map(|month| surface.replace("Pit", &name(month)))),
    );
    assert!(refusal(&year).contains(&name(12)));
    let march = samples::layer(&year, &name(3)).unwrap();
    assert!(march.omissions.iter().any(|omission| omission.shots.points == [a]));
}

#[test]
fn lidar_has_roads_for_ground_and_accounts_for_its_classes() {
    let site = survey(laz(6, [2, 11, 6, 5]));
    assert_eq!((site.shots.points.len(), &site.omissions[0].shots.points[..]), (2, &CORNERS[2..3]));
    assert_eq!(
        site.reading.left_out,
        ["1 point(s) of class 5 (vegetation)", "1 point(s) of class 6 (building)"]
    );
    // With this scale, only the points that are left out overflow.
    let mut huge = las(0, [2, 1, 1, 2]);
    huge[131..139].copy_from_slice(&1e308f64.to_le_bytes());
    assert!(refusal(huge).contains("out of range"));
    let chosen = |classes: &[u8]| {
        let mut options = Options::default();
        options.classes = classes.into();
        parse(las(0, [2, 1, 5, 5]), &Sidecars::default(), &options).map(as_survey)
    };
    assert_eq!(chosen(&[5]).unwrap().shots.points, CORNERS[2..]);
    assert!(chosen(&[9]).unwrap_err().contains("1 point(s) of class 2 (ground)"));
}

#[test]
fn units_that_contradict_one_another_are_told() {
    let read = |wkt: &str, keys: &[u16]| {
        let mut bytes = las(0, [2; 4]);
        let points = bytes.split_off(375);
        let keys = [&[1, 1, 0, keys.len() as u16 / 4], keys].concat();
        for (number, content) in [
            (2112u16, wkt.into()),
            (34735, Vec::from_iter(keys.iter().flat_map(|key| key.to_le_bytes()))),
        ] {
            let length = (content.len() as u16).to_le_bytes();
            bytes.extend(
                [&b"\0\0LASF_Projection\0"[..], &number.to_le_bytes(), &length, &[0; 32], &content]
                    .concat(),
            );
        }
        let start = (bytes.len() as u32).to_le_bytes();
        bytes[96..101].copy_from_slice(&[&start[..], &[2]].concat());
        let site = survey([bytes, points].concat());
        ((site.shots.points[0][2] * 1e4).round() / 1e4, warnings(&site.reading))
    };
    let (whole, feet) = (SYSTEMS[0], "US survey foot\",0.304800609601219");
    let flat = &whole[whole.find("PROJCS").unwrap()..whole.find(",VERT_CS").unwrap()];
    assert_eq!(read(whole, &[4099, 0, 1, 9003]), (0.3048, String::new()));
    assert_eq!(read(flat, &[4099, 0, 1, 9001]), (1.0, String::new()));
    for ((height, told), word) in [
        (read(&whole.replace(feet, "US survey foot\",1.0"), &[]), "contradicts its size"),
        (read(&whole.replace("US survey foot", "Meter"), &[]), "contradicts its size"),
        (read(flat, &[4096, 0, 1, 6360]), "only the keys give"),
        (read(whole, &[4099, 0, 1, 9001]), "disagree"),
    ] {
        assert!(
            height == 0.3048
                && told.contains(word)
                && told.contains("`height_scale: 1` takes the metre"),
            "{told}"
        );
    }
}

#[test]
fn lidar_gives_its_ground_class_or_else_all_that_may_be_ground() {
    for format in [0, 6] {
        for pack in [las, laz] {
            let ground = survey(pack(format, [5, 2, 1, 2]));
            assert_eq!(
                (&*ground.shots.points, &*warnings(&ground.reading)),
                (&[CORNERS[1], CORNERS[3]][..], "")
            );
            let raw = survey(pack(format, [1, 7, 0, 5]));
            assert_eq!(raw.shots.points, [CORNERS[2], CORNERS[0]]);
            assert!(warnings(&raw.reading).contains("no point has the ground's class"));
        }
    }
}

#[test]
fn faults_and_other_formats_are_named() {
    let cut = |mut bytes: Vec<u8>| {
        bytes.truncate(bytes.len() - 25);
        bytes
    };
    for (bytes, expected) in [
        (LANDXML.replace("7 3 4", "7 3 9").into_bytes(), "line 9: no point has the id `9`"),
        (LANDXML.replace("220 130 3", "220 130").into(), "line 6: `220 130` is not a northing"),
        (LANDXML.replace("</Pnts>", "</Pts>").into(), "line 8: `Pnts` is closed by `</Pts>`"),
        (cut(LANDXML.into()), "cut short"),
        ("<a>".repeat(100_000).into(), "never closed"),
        ("<kml><Placemark/></kml>".into(), "its root is `kml`"),
        (DXF.replace("21\n200", "21\nnorth").into(), "`north` is not a number"),
        (cut(DXF.into()), "cut short"),
        ("0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n0\nENDSEC\n0\nEOF\n".into(), "contours"),
        (cut(las(0, [2; 4])), "it has 2 of its 4 points"),
        (cut(laz(6, [2; 4])), "cut short"),
        ("DSAA\n3 2\n0 2\n0 1\n1 6\n1 2 3\n4 5 6\n".into(), "a Surfer ASCII grid"),
        (
            "north: 2\nsouth: 0\neast: 3\nwest: 0\nrows: 2\ncols: 3\n1 2 3\n4 5 6\n".into(),
            "a GRASS ASCII grid",
        ),
        ("AC1032\0\0\0".into(), "DWG"),
        ("v 1 2 3\nv 4 5 6\nv 7 8 0\nf 1 2 3\n".into(), "OBJ"),
    ] {
        let message = refusal(bytes);
        assert!(message.starts_with("site: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn the_limits_apply_to_every_format() {
    let mut limits = Limits::default();
    limits.cells = 3;
    let drawn = [
        "0 CIRCLE 10 0 20 0 30 9 40 1",
        &"0 INSERT 2 A 10 0 20 0 30 9 ".repeat(4),
        &"0 LINE 10 0 20 0 11 1 21 1 ".repeat(2),
    ];
    let texts = [LANDXML, DXF, SOURCE, STRINGS]
        .map(String::from)
        .into_iter()
        .chain(drawn.map(|entities| drawing("", "", entities)));
    for bytes in texts.map(String::into_bytes).chain([las(0, [2; 4]), laz(6, [2; 4])]) {
        let read = terrain::parse(
            Path::new("site"),
            &bytes,
            &Sidecars::default(),
            &Options::default(),
            &limits,
        );
        assert!(read.unwrap_err().to_string().contains("raise it with `max_cells`"));
    }
}
