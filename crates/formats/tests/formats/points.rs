//! Surveyed points as instruments and spreadsheets save them.

use sandflux_formats::terrain::{Options, Sidecars, Survey};

use crate::samples::{POINTS, encodings, parse, refusal, survey, warnings};

fn asked(text: &str, columns: &str) -> Result<Survey, String> {
    let mut options = Options::default();
    options.columns = Some(columns.into());
    parse(text, &Sidecars::default(), &options).map(crate::samples::as_survey)
}

/// Two rows under a header, in which column k holds numbers from 100·k.
fn table(header: &str) -> String {
    let row = |first: usize| {
        (1..=header.split(',').count()).map(move |k| format!("{}.5", 100 * k + first))
    };
    format!(
        "{header}\n{}\n{}\n",
        Vec::from_iter(row(0)).join(","),
        Vec::from_iter(row(20)).join(",")
    )
}

fn columns(survey: &Survey) -> [usize; 3] {
    survey.shots.points[0].map(|value| value as usize / 100)
}

#[test]
fn layouts_read_alike() {
    let bare = POINTS.replace("x,y,z\n", "");
    for text in [
        POINTS,
        &bare,
        &bare.replace(',', "  "),
        &bare.replace(',', ", "),
        &bare.replace(',', "\t").replace('.', ","),
        &bare.replace(',', " ").replace('.', ","),
        &format!("Levé du 12 03 2024\n\n{}", bare.replace(',', " ")),
        &format!("sep=;\nCarrière;;\n{};;\n", POINTS.replace(',', ";").replace('.', ",")),
        &format!("# x y z\n{}# end\n", bare.replace(',', " ")),
        "Point,Northing (m),Easting (m),Elevation (m),Code\n1,20,10.5,1.25,\"kerb, top\"\n2,20.5,11,2,\n3,23,12,-3,7\n",
        "\"POINT_X\",\"POINT_Y\",\"depth\"\n\"10,5\",\"20\",\"1,25\"\n\"11\",\"20,5\",\"2\"\n\"12\",\"23\",\"-3\"\n",
        "A1 10.5 20 1.25 toe\nA2 11 20.5 2 top of bank\nA3 12 23 -3e0\n",
        "Rod height  East  North  Ground height\n2 10.5 20 1.25\n2 11 20.5 2\n2 12 23 -3\n",
    ] {
        for bytes in encodings(text) {
            let expected = [[10.5, 20.0, 1.25], [11.0, 20.5, 2.0], [12.0, 23.0, -3.0]];
            assert_eq!(survey(bytes).shots.points, expected, "{text}");
        }
    }
}

#[test]
fn thousands_are_read_where_they_are_clear() {
    for text in ["559.705,25;4 380 220,5;\u{2212}7,5", "\"559,705.25\",\"4,380,220.5\",-7.5"] {
        assert_eq!(survey(text).shots.points, [[559_705.25, 4_380_220.5, -7.5]]);
    }
}

#[test]
fn headers_give_the_grounds_columns_without_a_warning() {
    for (header, expected) in [
        ("Point,E,N,Antenna height,H", [2, 3, 5]),
        ("Target Ht,Height of instrument,Northing,Easting,Elev.", [4, 3, 5]),
        ("SigmaX,sd_y,Z error,X,Y,Z", [4, 5, 6]),
        ("Easting RMS,Northing RMS,Elevation RMS,Easting,Northing,Elevation", [4, 5, 6]),
        ("Longitude,Latitude,Ellipsoidal height,Easting,Northing,Ortho Height", [4, 5, 6]),
        ("N,X,Y,Z,Level", [2, 3, 4]),
        ("X,Y,Height,Ground elevation", [1, 2, 4]),
        ("X (north),Y (east),Z", [2, 1, 3]),
        ("Nr,Hochwert,Rechtswert,Zielhöhe,Höhe", [3, 2, 5]),
        ("N°,Nord,Est,Hauteur antenne,Altitude", [3, 2, 5]),
        ("Punto,Norte,Este,Altura de antena,Elevación", [3, 2, 5]),
        ("Ponto,Norte,Leste,Cota", [3, 2, 4]),
        ("Quota,Nord,Est", [3, 2, 1]),
        ("Noord,Oost,Hoogte NAP", [2, 1, 3]),
        ("Nord,Øst,Høyde", [2, 1, 3]),
        ("COORD_X,COORD_Y,Elevation NAVD88 (m)", [1, 2, 3]),
    ] {
        let survey = survey(table(header));
        assert_eq!((columns(&survey), &*warnings(&survey.reading)), (expected, ""), "{header}");
    }
}

#[test]
fn what_is_assumed_draws_a_warning_that_the_flag_settles() {
    for (text, expected) in [
        (table("a,b,c"), [1, 2, 3]),
        (table("Cota,a,b"), [2, 3, 1]),
        (table("x,y,Design elevation"), [1, 2, 3]),
        (table("Y,X,Z"), [2, 1, 3]),
        ("1,200.5,300.5,400.5\n2,220.5,320.5,420.5\n".into(), [2, 3, 4]),
        ("A,200.5,300.5,400.5,toe\nB,220.5,320.5,420.5,top\n".into(), [2, 3, 4]),
        ("100.5 200.5 300.5 7\n120.5 220.5 320.5 9\n".into(), [1, 2, 3]),
    ] {
        let (survey, [x, y, z]) = (survey(&text), expected);
        assert_eq!(columns(&survey), expected, "{text}");
        assert!(warnings(&survey.reading).contains(&format!("columns: {y},{x},{z}")), "{text}");
        let settled = asked(&text, &format!("{y},{x},{z}")).unwrap();
        assert_eq!((columns(&settled), &*warnings(&settled.reading)), ([y, x, z], ""));
    }
}

#[test]
fn columns_are_asked_for_by_heading_number_or_layout() {
    let text = table("id,a,b,Z old,Z new");
    for flag in ["b, A, Z new", "3,2,5", "PNE-Z", "id,y,x,old,z"] {
        assert_eq!(columns(&asked(&text, flag).unwrap()), [3, 2, 5], "{flag}");
    }
    for flag in ["b,a", "3,2,9", "b,b,a", "east,north,height", "0,1,2"] {
        assert!(asked(&text, flag).unwrap_err().contains("column"), "{flag}");
    }
}

#[test]
fn a_header_may_give_the_units() {
    let feet = survey(table("E (US ft),N (US ft),Elev (US ft)"));
    assert_eq!((&*feet.reading.unit_name, feet.shots.points[0][2]), ("US survey foot", 300.5));
    let mixed = survey(table("x_m,y_m,z_ft"));
    assert_eq!((&*mixed.reading.unit, mixed.shots.points[0][2]), ("m", 300.5 * 0.3048));
}

#[test]
fn failed_shots_keep_their_lines() {
    for failure in ["", "-9999", "-999.999", "-32768", "NaN", "null", "N/A", "#DIV/0!", "---"] {
        let shots = survey(POINTS.replace(",2\n", &format!(",{failure}\n"))).shots;
        assert!(shots.points[1][2].is_nan() && shots.lines == [2, 3, 4], "{failure}");
    }
    let unplaced = survey(POINTS.replace("11,", ","));
    assert!(unplaced.shots.lines == [2, 4] && warnings(&unplaced.reading).ends_with("line(s) 3"));
}

#[test]
fn faults_are_named_and_placed() {
    for (text, expected) in [
        (&POINTS.replace("1.25", "high")[..], "line 2: `high` is not a number"),
        (&POINTS.replace("20.5", "20,5"), "line 3: `11,20,5,2` has more numbers"),
        ("x,y,z\n1,5,2,5,3,5\n", "line 2: `1,5,2,5,3,5` has more numbers"),
        (
            &table("x,y,Height,Elevation"),
            "`Height` (column 3) and `Elevation` (column 4) could each",
        ),
        (&table("E,N,h,H"), "could each be the ground's height"),
        (&table("x,y,Z 2023,Z 2024"), "could each be the ground's height"),
        (&table("X,Y,Easting,Northing,Z"), "`X` (column 1) and `Easting` (column 3) could each"),
        (&table("E,N,Antenna height"), "no column of numbers is headed as the ground's height"),
        ("lat,lon,z\n44.1,-72.1,5\n44.2,-72.2,5\n", "degrees"),
        ("-72.101 44.1 300\n-72.102 44.101 320\n", "degrees"),
        ("hello\n", "row with three numbers"),
    ] {
        let message = refusal(text);
        assert!(message.starts_with("site: ") && message.contains(expected), "{message}");
    }
}
