//! Units and projections, in each notation. `.ci/check-gdal.py` compares stretches with PROJ's.

use sandflux_formats::terrain::{Dem, Options, Sidecars};

use crate::samples::{GRID, Mode, SYSTEMS, Value, as_raster, keys, parse, tiff, warnings};

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

fn with_prj(text: &str, options: &Options) -> Result<Dem, String> {
    let mut sidecars = Sidecars::default();
    sidecars.projection = Some(text.into());
    parse(GRID, &sidecars, options).map(as_raster)
}

fn with_tags(changes: &[(u16, Value)]) -> Dem {
    crate::samples::raster(tiff(Mode::Little, false, changes))
}

/// The unit in metres, and the factor on the first stored height, which is 4.
#[track_caller]
fn assert_units(raster: &Dem, metres: f64, factor: f64) {
    let reading = raster.reading();
    assert!(
        reading.metres == metres && (raster.values()[0] / 4.0 - factor).abs() < 1e-12,
        "{reading:?}"
    );
}

#[test]
fn units_are_parsed_and_not_guessed_from_names() {
    let [wkt1, wkt2, old] = SYSTEMS;
    for (text, metres, factor) in [
        (wkt1, 1.0, SURVEY_FOOT),
        (wkt2, 0.3048, 1.0 / 0.3048),
        (old, 1.0, SURVEY_FOOT),
        (r#"LOCAL_CS["Foothills ""A"" (feet)",UNIT["metre",1]]"#, 1.0, 1.0),
        (r#"local_cs ("Mine", unit ("pied", 0.3048006096))"#, SURVEY_FOOT, 1.0),
        (r#"PROJCS["Site",UNIT["Meter",1],VERTCS["Up",UNIT["Foot",0.3048]]]"#, 1.0, 0.3048),
        ("Projection STATEPLANE\nFipszone 3104\nUnits FEET\nZunits NO\n", SURVEY_FOOT, 1.0),
        ("Projection UTM\nZone 18\nUnits METERS\nZunits 100.0 /* centimetres\n", 1.0, 0.01),
        ("EPSG:26918+8228", 1.0, 0.3048),
        ("+proj=utm +zone=18 +datum=NAD27 +units=us-ft +vunits=m", SURVEY_FOOT, 1.0 / SURVEY_FOOT),
    ] {
        let raster = with_prj(text, &Options::default()).unwrap();
        assert_units(&raster, metres, factor);
        assert_eq!(warnings(raster.reading()), "", "{text}");

        let folder = tempfile::tempdir().unwrap();
        let path = raster.write_like(&folder.path().join("copy"), |k| raster.values()[k]).unwrap();
        let copy = sandflux_formats::terrain::read(&path, &Default::default()).unwrap();
        assert_units(&as_raster(copy), metres, factor);
    }
}

#[test]
fn geokeys_give_units_by_code_or_outright() {
    for (given, metres, factor) in [
        (&[(3072, 2236)][..], SURVEY_FOOT, 1.0),
        (&[(3072, 2222)], 0.3048, 1.0),
        (&[(3072, 26918), (3076, 9002)], 0.3048, 1.0),
        (&[(3072, 26918), (4096, 6360)], 1.0, SURVEY_FOOT),
        (&[(3072, 26918), (4096, 5703), (4099, 9002)], 1.0, 0.3048),
        (&[(3072, 2236), (4096, 5703)], SURVEY_FOOT, 1.0 / SURVEY_FOOT),
        (&[(3072, 2236), (4096, 5103)], SURVEY_FOOT, 1.0),
    ] {
        let raster = with_tags(&[keys(given)]);
        assert_units(&raster, metres, factor);
        assert_units(&crate::samples::raster(crate::samples::rewritten(&raster)), metres, factor);
    }
}

#[test]
fn doubts_about_units_are_warnings() {
    let label = (42112, Value::Text(r#"<M><Item sample="0" role="unittype">feet</Item></M>"#));
    for (change, expected) in [
        (label.clone(), "`height_scale: 0.3048000` converts them"),
        (keys(&[(1024, 1), (3072, 1234)]), "EPSG:1234 is not in Sandflux's table"),
        (keys(&[(3072, 26918), (4096, 6357)]), "measures depths"),
        (keys(&[(3072, 32767), (3075, 2), (3076, 9001)]), "is not known at this site"),
    ] {
        let raster = with_tags(&[change]);
        assert_units(&raster, 1.0, 1.0);
        assert!(warnings(raster.reading()).contains(expected), "{:?}", raster.reading());
    }
    assert_units(&with_tags(&[label, keys(&[])]), 0.3048, 1.0);
    assert!(
        warnings(with_prj("PROJCS[", &Options::default()).unwrap().reading())
            .contains("metres are assumed")
    );
}

#[test]
fn flags_overrule_the_file() {
    let mut options = Options::default();
    options.unit = Some("ft".into());
    let raster = with_prj("EPSG:26918+5703", &options).unwrap();
    assert_units(&raster, 0.3048, 1.0);
    assert!(warnings(raster.reading()).contains("EPSG:26918 says the metre"));
    options.unit = Some("m".into());
    assert_units(&with_prj("EPSG:26918+8228", &options).unwrap(), 1.0, 0.3048);
    options.height_scale = Some(0.5);
    assert_units(&with_prj("EPSG:26918+8228", &options).unwrap(), 1.0, 0.5);
    options.unit = Some("rods".into());
    assert!(with_prj("", &options).unwrap_err().contains("`rods` is not a unit"));
}

#[test]
fn a_shot_at_the_origin_does_not_move_the_site() {
    let mut sidecars = Sidecars::default();
    sidecars.projection = Some("EPSG:2154".into());
    let text = "0,0,0\n700000,6600000,5\n700010,6600000,5\n700000,6600010,5\n";
    let survey = crate::samples::as_survey(parse(text, &sidecars, &Options::default()).unwrap());
    assert!((survey.reading.stretch.unwrap() - 0.99905).abs() < 1e-5);
}

/// The grid lies 4000 km north of the origin of each map.
#[test]
fn projections_are_judged_by_their_stretch() {
    let sphere = |method: &str, parameters: &str| {
        let globe =
            r#"GEOGCS["",DATUM["",SPHEROID["",6378137,0]],UNIT["grad",0.01570796326794897]]"#;
        with_prj(
            &format!(r#"PROJCS["",{globe},PROJECTION["{method}"]{parameters},UNIT["m",1]]"#),
            &Options::default(),
        )
    };
    let refusal = sphere("Mercator", "").unwrap_err();
    assert!(
        refusal.contains("stretches lengths 1.2") && refusal.contains("EPSG:32631"),
        "{refusal}"
    );
    // A standard parallel of 30 grads, at which the scale is cos(27°) / cos(latitude).
    let secant = sphere("Mercator_2SP", r#",PARAMETER["standard_parallel_1",30]"#).unwrap_err();
    let k = 27f64.to_radians().cos();
    let expected = k * (4e6 / (6_378_137.0 * k)).cosh();
    let told: f64 = secant.split("lengths ").nth(1).unwrap()[..5].trim().parse().unwrap();
    assert!((told / expected - 1.0).abs() < 0.004, "{secant}");

    let stretch = |text: &str| with_prj(text, &Options::default()).unwrap().reading().clone();
    assert!((stretch("EPSG:26918").stretch.unwrap() - 0.9996).abs() < 1e-7);
    // Transverse Mercator has the scale 1 + x²/2R² + …, here at x = 1000 km.
    let far = stretch(
        "Projection TRANSVERSE\nUnits METERS\nParameters\n1.0\n-75 0 0\n0 0 0\n-500000\n0\n",
    );
    assert!(
        (far.stretch.unwrap() - 1.01235).abs() < 5e-5 && warnings(&far).contains("distorts"),
        "{far:?}"
    );
    assert!(with_prj("EPSG:4978", &Options::default()).unwrap_err().contains("geocentric"));
}
