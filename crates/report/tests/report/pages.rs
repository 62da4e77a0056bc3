//! Pages are whole, small, and hold the data that their slider needs.

use base64::prelude::{BASE64_STANDARD, Engine};
use sandflux_mesh::Point;
use sandflux_report::{Cell, Report, State, Table};
use sandflux_scheme::Location;
use serde_json::Value;

use crate::fixtures::{between, files, interval, solution, square, whole};
use crate::picture::{Picture, same};

fn data(page: &str) -> Value {
    serde_json::from_str(between(page, "<script type=\"application/json\">", "</script>")).unwrap()
}

#[test]
fn each_frame_of_the_slider_reads_back_its_own_state() {
    let mesh = whole(50);
    let thickness = |time: f64, [x, y]: Point| time * (2.0 + x - y * y);
    let times = [0.0, 0.5, 1.0];
    let solutions =
        times.map(|t| solution(&mesh, Location::Cell, |_| 0.0, |p| thickness(t, p), |p| p));
    let mut report = Report::new("");
    report.states(&[0, 1, 2].map(|i| State::new(&mesh, &solutions[i], times[i])));
    let files = files(report);
    let page = &files["report.html"];
    let data = data(page);
    assert_eq!(data["times"], serde_json::json!(["0", "0.5", "1"]));
    assert!(page.contains("min=\"0\" max=\"2\" value=\"2\"") && page.contains("data-frame=\"2\""));

    let bytes = |value: &Value| BASE64_STANDARD.decode(value.as_str().unwrap()).unwrap();
    let (runs, layer) = (bytes(&data["runs"]), &data["layers"][0]);
    let (palette, levels) = (bytes(&layer["palette"]), bytes(&layer["levels"]));
    let mut picture = Picture::new(&files["figures/surface.svg"]);
    let saved = picture.images[0].pixels.clone();
    for (time, levels) in times.into_iter().zip(levels.chunks(levels.len() / 3)) {
        let paint = |&run: &[u8; 4]| {
            let colour =
                &palette[3 * usize::from(levels[(u32::from_le_bytes(run) >> 8) as usize - 1])..];
            vec![[colour[0], colour[1], colour[2], 255]; usize::from(run[0])]
        };
        picture.images[0].pixels = runs.as_chunks().0.iter().flat_map(paint).collect();
        for point in [[-0.7, 0.8], [0.6, -0.1], [0.2, -0.9]] {
            assert!((picture.read(point).unwrap() - thickness(time, point)).abs() < 0.08);
        }
    }
    assert!(picture.images[0].pixels == saved, "the saved figure is the last frame");
}

#[test]
fn only_a_singular_flux_is_left_off_its_scale() {
    let mesh = whole(101);
    let capped = |power: f64| {
        let flux = |[x, y]: Point| [x.hypot(y).powf(power), 0.0];
        let state = solution(&mesh, Location::Cell, |_| 0.0, |_| 0.0, flux);
        let mut report = Report::new("");
        report.states(&[State::new(&mesh, &state, 1.0)]);
        files(report)["figures/flux.svg"].contains("off scale")
    };
    assert!(capped(-1.0) && !capped(1.0));
}

#[test]
fn one_dimension_gets_sections() {
    let mesh = interval(100);
    let state = solution(&mesh, Location::Vertex, |[x, _]| 0.5 * x, |[x, _]| 1.0 - x.abs(), |p| p);
    let mut report = Report::new("");
    report.site(&[State::new(&mesh, &state, 1.0)], "m");
    let files = files(report);
    assert_eq!(
        files.keys().collect::<Vec<_>>(),
        ["figures/section-flux.svg", "figures/section.svg", "report.html"]
    );
    let surface = Picture::new(&files["figures/section.svg"]).lines("#7a4a12", same).concat();
    assert!(
        surface.len() >= 100
            && surface.iter().all(|[x, w]| (w - (1.0 + 0.5 * x - x.abs())).abs() < 0.01)
    );
}

#[test]
fn a_site_is_lit_from_the_north_west_and_closes_in_on_the_pile() {
    let [east, north] = [431_000.0, 5_720_000.0];
    let mesh = square([east, north], 200, |_| false);
    let pile = |[x, y]: Point| 0.7 * (0.2 - (x - east - 0.4).hypot(y - north + 0.3)).max(0.0);
    let state =
        solution(&mesh, Location::Cell, |[x, _]| 300.0 + 0.1 * (x - east), pile, |_| [0.0; 2]);
    let mut report = Report::new("");
    report.site(&[State::new(&mesh, &state, 1.0)], "m");
    let picture = Picture::new(&files(report)["figures/terrain.svg"]);
    let pixel = |x: f64, y: f64| picture.pixel([east + 0.4 + x, north - 0.3 + y]);
    let (lit, shaded, bare) = (pixel(-0.07, 0.07), pixel(0.07, -0.07), pixel(0.25, 0.25));
    assert!(lit[0] > shaded[0] + 30 && shaded[0] > shaded[2] + 40 && bare[0] == bare[2]);
    let x = picture.ruler("middle", same);
    let width = x.value(picture.images[0].extent[0]) - x.value(0.0);
    assert!((0.45..0.8).contains(&width), "{width}");
}

#[test]
fn the_sand_on_a_coarse_site_covers_the_area_of_its_cells() {
    let mesh = whole(20);
    let pile = |[x, y]: Point| (0.5 - x.hypot(y)).max(0.0);
    let state = solution(&mesh, Location::Cell, |_| 0.0, pile, |_| [0.0; 2]);
    let sandy = state.thickness.iter().filter(|&&thickness| thickness > 0.01 * 0.45).count();
    let mut report = Report::new("");
    report.site(&[State::new(&mesh, &state, 1.0)], "");
    let picture = Picture::new(&files(report)["figures/terrain.svg"]);
    let (image, x) = (&picture.images[0], picture.ruler("middle", same));
    let pixel = (x.value(image.extent[0]) - x.value(0.0)) / image.size[0] as f64;
    let coloured = image.pixels.iter().filter(|p| p[0].saturating_sub(p[2]) > 25).count();
    let ratio = coloured as f64 * pixel * pixel / (sandy as f64 * mesh.measure(0));
    assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
}

#[test]
fn a_page_of_noise_on_a_million_cells_is_whole_and_under_ten_megabytes() {
    let mesh = whole(708);
    let noise = |[x, y]: Point| (1e4 * (x * 129.898 + y * 782.33).sin()).fract().abs();
    let state = solution(&mesh, Location::Cell, noise, |[x, y]| noise([y, x]), |p| [noise(p), 0.1]);
    let mut report = Report::new("");
    report.site(
        &(0..200).map(|step| State::new(&mesh, &state, f64::from(step))).collect::<Vec<_>>(),
        "m",
    );
    let page = files(report).remove("report.html").unwrap();
    assert!(mesh.cell_count() > 1_000_000 && page.len() < 9_000_000, "{}", page.len());
    assert!(!page.contains("Too large"));
    let times = data(&page)["times"].as_array().unwrap().clone();
    assert!(times.len() >= 9 && times[0] == "0" && times[times.len() - 1] == "199");
    // Nothing is fetched: the only addresses are the two names of XML namespaces.
    assert_eq!(page.matches("://").count(), page.matches("=\"http://www.w3.org/").count());
    assert!(!page.contains("src="));
}

#[test]
fn what_would_overfill_a_page_becomes_a_link_to_its_file() {
    let mut report = Report::new("");
    for (name, rows) in [("long", 50_000), ("short", 2)] {
        let mut table = Table::new(name);
        table.column("n", vec![Cell::Text("<".repeat(50)); rows]);
        report.table(name, table);
    }
    let input = "(1, 2),".repeat(1_500_000);
    report.input(&input);
    let files = files(report);
    let page = &files["report.html"];
    assert!(page.len() < 100_000 && page.matches("<table>").count() == 1);
    assert!(page.contains("href=\"tables/long.csv\"") && page.contains("href=\"input.txt\""));
    assert!(files["input.txt"] == input && files["tables/long.csv"].lines().count() == 50_001);
}

#[test]
fn the_clock_tells_close_times_apart() {
    let mesh = interval(4);
    let state = solution(&mesh, Location::Vertex, |_| 0.0, |[x, _]| 1.0 - x.abs(), |p| p);
    let mut report = Report::new("");
    report.states(&[0.0, 0.25, 0.5].map(|late| State::new(&mesh, &state, 1e6 + late)));
    let times = &data(&files(report)["report.html"])["times"];
    assert!(times[0] != times[1] && times[1] != times[2], "{times}");
}
