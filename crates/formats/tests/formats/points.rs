//! Surveyed points as instruments and spreadsheets save them.

use sandflux_formats::terrain::Heights;

use crate::samples::{POINTS, encodings, heights, refusal};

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
    ] {
        for bytes in encodings(text) {
            let expected = vec![[10.5, 20.0, 1.25], [11.0, 20.5, 2.0], [12.0, 23.0, -3.0]];
            assert_eq!(heights(bytes).expect(text), Heights::Points(expected, None), "{text}");
        }
    }
}

#[test]
fn thousands_are_read_where_they_are_clear() {
    let expected = Heights::Points(vec![[559_705.25, 4_380_220.5, -7.5]], None);
    assert_eq!(heights("559.705,25;4 380 220,5;\u{2212}7,5").unwrap(), expected);
    assert_eq!(heights("\"559,705.25\",\"4,380,220.5\",-7.5").unwrap(), expected);
}

#[test]
fn faults_are_named_and_placed() {
    for (text, expected) in [
        (&POINTS.replace("1.25", "high")[..], "line 2: `high` is not a number"),
        (&POINTS.replace(",-3", ""), "line 4: `12,23` has no z"),
        (&POINTS.replace("20.5", "20,5"), "line 3: `11,20,5,2` has more numbers"),
        (&POINTS.replace("11", "inf"), "line 3: x is out of range"),
        ("x,y,z\n1,5,2,5,3,5\n", "line 2: `1,5,2,5,3,5` has more numbers"),
        ("1,20,10,5\n2,21,11,6\n", "no header says which are x, y and z"),
        ("lat,lon,z\n44.1,-72.1,5\n44.2,-72.2,5\n", "degrees"),
        ("-72.101 44.1 300\n-72.102 44.101 320\n", "degrees"),
        ("hello\n", "no row with three numbers"),
        (&POINTS.replace("11", "#DIV/0!"), "line 3: `#DIV/0!` is not a number"),
    ] {
        let message = refusal(text);
        assert!(message.starts_with("site: ") && message.contains(expected), "{message}");
    }
}
