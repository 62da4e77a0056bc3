//! The commands of `docs/yard.md`, and the figures that it quotes.

use std::fs;

use serde_json::Value;

use crate::common::{Desk, root};

#[test]
fn the_guide_s_commands_give_its_figures() {
    let page = fs::read_to_string(root().join("docs/yard.md")).unwrap();
    let desk = Desk::with("page.md", &page);
    for name in ["survey.asc", "piles.geojson", "silo.asc"].map(|name| format!("docs/yard/{name}"))
    {
        desk.write(&name, &fs::read_to_string(root().join(&name)).unwrap());
    }
    for command in page.lines().filter_map(|line| line.strip_prefix("sandflux ")) {
        let ending = desk.sandflux(command, 0);
        assert!(!ending.stderr.contains("WARN"), "{ending:?}");
    }
    let figure = |folder: &str, pointer: &str| {
        let summary: Value =
            serde_json::from_str(&desk.read(&format!("out/{folder}/summary.json"))).unwrap();
        summary.pointer(pointer).and_then(Value::as_f64).unwrap()
    };
    let words = page.split_whitespace().collect::<Vec<_>>().join(" ").replace(',', "");
    let tens = |value: f64| 10.0 * (value / 10.0).round();
    for quoted in [
        format!("gravel holds {} m³", tens(figure("stock", "/piles/0/net"))),
        format!("stand at {:.0}°", figure("stock", "/piles/0/angle")),
        format!("holds {} m³ over the floor", tens(figure("stock", "/piles/2/net"))),
        format!("but {} m³", tens(figure("stock", "/piles/2/bases/0/fill"))),
        format!("crest is at {:.1} m", figure("arc", "/pile/peak_elevation")),
        format!("It holds {}00 m³", (figure("dump", "/volume/kept") / 100.0).round()),
        format!(
            "draw {:.0}%",
            100.0 * figure("live", "/volume/live") / figure("live", "/volume/stock")
        ),
        format!("{} m³ stay", tens(figure("silo", "/volume/dead"))),
    ] {
        assert!(words.contains(&quoted), "the guide does not say: {quoted}");
    }
}
