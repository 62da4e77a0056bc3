//! LandXML, DXF and LAS. `.ci/check-trade.py` tries the files of ezdxf and laspy.

use std::path::Path;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Options, Sidecars};

use crate::samples::{
    DXF, LANDXML, as_survey, encodings, las, laz, parse, refusal, survey, warnings,
};

const CORNERS: [[f64; 3]; 4] =
    [[100.0, 200.0, 1.0], [130.0, 200.0, 2.0], [130.0, 220.0, 3.0], [100.0, 220.0, 5.0]];

fn layer(text: &str, name: &str) -> Result<usize, String> {
    let mut options = Options::default();
    options.layer = Some(name.into());
    parse(text, &Sidecars::default(), &options).map(|heights| as_survey(heights).shots.faces.len())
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
    let template = survey(DXF.replace("70\n21", "70\n4"));
    assert!(template.reading.unit == "m" && warnings(&template.reading).contains("millimetres"));
}

#[test]
fn one_of_several_surfaces_is_chosen_by_name() {
    let surface =
        &LANDXML[LANDXML.find("<Surface ").unwrap()..LANDXML.find("</Surfaces>").unwrap()];
    let design = surface.replace("Cut &amp; fill", "Design").replace("<F>7 3 4</F>", "");
    let two = LANDXML.replace("</Surfaces>", &format!("{design}</Surfaces>"));
    assert!(refusal(&two).contains("`Cut & fill` and `Design`; choose the ground with --layer"));
    assert_eq!((layer(&two, "design"), layer(&two, "Cut & fill")), (Ok(1), Ok(2)));
    assert!(layer(&two, "Old").unwrap_err().contains("no surface `Old`"));
    assert_eq!(layer(DXF, "b"), Ok(1));
    assert!(layer(DXF, "C").unwrap_err().contains("only on `A` and `B`"));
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
            assert_eq!(raw.shots.points, [CORNERS[0], CORNERS[2]]);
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
    for bytes in [LANDXML.into(), DXF.into(), las(0, [2; 4]), laz(6, [2; 4])] {
        let read = terrain::parse(
            Path::new("site"),
            &bytes,
            &Sidecars::default(),
            &Options::default(),
            &limits,
        );
        assert!(read.unwrap_err().to_string().contains("raise it with `--max-cells`"));
    }
}
