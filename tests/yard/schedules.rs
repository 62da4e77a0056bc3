//! `sandflux schedule`: its records, its refusals and its files.

use serde_json::Value;

use crate::common::{Desk, root};

const SCHEDULE: &str = "schedule pad.asc r.csv --angle 35 --brief --out o";
const RECORDS: &str = "action,x,y,tonnes,density,Fe,name\n\
    pour,20.5,20,300,2,60.5,a\npour,21,20,100,2.5,64.5,b\nreclaim,20,20,,,,c\n";

fn grid(height: impl Fn(f64, f64) -> f64) -> String {
    let cells =
        (0..6400).map(|k| height(f64::from(k % 80) / 2.0 + 0.25, 39.75 - f64::from(k / 80) / 2.0));
    let heights = Vec::from_iter(cells.map(|z| z.to_string())).join(" ");
    format!("ncols 80\nnrows 80\nxllcorner 0\nyllcorner 0\ncellsize 0.5\n{heights}")
}

fn desk(records: &str) -> Desk {
    let desk = Desk::with("pad.asc", &grid(|_, _| 10.0));
    desk.write("r.csv", records);
    desk
}

fn summary(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("o/summary.json")).unwrap()
}

#[test]
fn records_read_alike_however_they_were_saved() {
    let figures = |records: &str| {
        let desk = desk(records);
        desk.sandflux(SCHEDULE, 0);
        let events = desk.table("o/events.csv");
        Vec::from_iter(
            events.iter().map(|e| ["action", "volume", "tonnes", "Fe"].map(|k| e[k].clone())),
        )
    };
    let plain = figures(RECORDS);
    assert_eq!(plain[1], ["pour", "40", "100", "64.5"]);
    let mixed: f64 = plain[2][3].parse().unwrap();
    assert!(mixed > 60.5 && mixed < 64.5);
    for variant in [
        format!("\u{feff}Week 12, stacker 3\r\n\r\n{}\r\n,,,\r\n", RECORDS.replace('\n', "\r\n")),
        RECORDS.replace(',', ";").replace('.', ","),
        RECORDS.replace(',', "\t").replace("pour", "Pour").replace("60.5", "60.5%"),
        RECORDS.replace(",,,,", ",NA,#N/A,-,").replace(',', "   "),
        RECORDS
            .replace("x,y,tonnes", "Easting (m), Northing [m], \"Tonnes (kg)\"")
            .replace("00,2", "00000,2"),
    ] {
        assert_eq!(figures(&variant), plain, "{variant}");
    }
}

#[test]
fn a_bad_record_is_refused_with_its_line_before_any_work() {
    for (record, cause) in [
        ("dig,20,20,5,2,60,d", "“dig” is neither pour nor reclaim"),
        ("pour,20,,5,2,60,d", "only one of x and y"),
        ("pour,20,20,,2,60,d", "needs a volume or tonnes"),
        ("pour,20,20,-5,2,60,d", "must be a positive number"),
        ("pour,20,20,5,2000,60,d", "tonnes to the cubic metre"),
        ("pour,20,20,5,,60,d", "has no density"),
        ("pour,20,20,5,2,6O,d", "“6O” in the column “Fe” is not a number"),
        ("pour,20,20,inf,2,60,d", "is not a number"),
        ("pour,20,20,5,2,60,5,d", "more fields than the header"),
        ("pour,20,20,\"1,200\",2,60,d", "separators of thousands"),
        ("pour,20,20,5,2,60,\"d\npour,20,20,5,2,60,e", "quotation mark is not closed"),
        ("reclaim,20,90,,,,d", "(20, 90) is outside pad.asc"),
    ] {
        let desk = desk(&format!("{RECORDS}\n{record}\n"));
        let refusal = desk.sandflux(SCHEDULE, 2).stderr;
        assert!(refusal.contains("r.csv: line 6: ") && refusal.contains(cause), "{refusal}");
        assert!(!desk.path("o").exists());
    }
    for (records, cause) in [
        ("", "the file is empty"),
        ("20,20,5\n", "no header"),
        ("x,y,volume\n", "no record under the header"),
        ("x,y,volume,X\n20,20,5,1\n", "mean the same"),
        ("x (ft),y (ft),volume\n20,20,5\n", "not in the ground's unit"),
        ("x,y,volume (gal)\n20,20,5\n", "unit that is not known"),
        ("x,y,volume\n20,20,\"1,200\"\n", "decimals or thousands"),
    ] {
        let refusal = desk(records).sandflux(SCHEDULE, 2).stderr;
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn limits_refuse_and_name_their_flags() {
    let desk = desk(RECORDS);
    let reclaim = "reclaim pad.asc --ground 9 --angle 40 --gate 9,9 --gate 5,5:6,6";
    let pour = "pour pad.asc --volume 9 --angle 40 --at 9,9 --line 5,5:6,6";
    for (command, flag) in [
        (SCHEDULE, "--max-records 2"),
        (reclaim, "--max-gates 1"),
        (reclaim, "--max-corners 2"),
        (pour, "--max-outlines 1"),
        (pour, "--max-corners 2"),
    ] {
        let refusal = desk.sandflux(&format!("{command} {flag}"), 2).stderr;
        assert!(refusal.contains(&format!("`{}`", &flag[..flag.len() - 2])), "{refusal}");
    }
    desk.sandflux(&format!("{SCHEDULE} --max-records 3"), 0);
}

#[test]
fn stock_of_unknown_grade_is_never_taken_for_zero_and_repeated_warnings_are_counted() {
    let bare = "reclaim,3,3,,\n".repeat(50);
    let desk = desk(&format!(
        "action,x,y,volume,Fe\nreclaim,20,20,5,\npour,20,20,25,62\nreclaim,20,20,,\n{bare}"
    ));
    desk.write("stock.asc", &grid(|x, y| 10.0 + (8.0 - 0.7 * (x - 20.0).hypot(y - 20.0)).max(0.0)));
    let ending = desk.sandflux(&format!("{SCHEDULE} --stock stock.asc --density 2"), 0);
    let events = desk.table("o/events.csv");
    let number = |row: usize, heading: &str| events[row][heading].parse::<f64>().unwrap();
    assert_eq!((&*events[0]["Fe"], number(0, "Fe_unknown")), ("", 1.0));
    assert!((number(2, "Fe") - 62.0).abs() < 1e-9 && (0.5..1.0).contains(&number(2, "Fe_unknown")));
    assert_eq!((number(3, "volume"), &*events[3]["Fe"]), (0.0, ""));
    assert!(desk.table("o/blocks.csv").iter().all(|block| !block["Fe"].starts_with('0')));

    let summary = summary(&desk);
    let codes = Vec::from_iter(summary["notices"].as_array().unwrap().iter().map(|it| &it["code"]));
    assert_eq!(codes, ["rough-draw", "unknown-grade", "bare-gate"], "{ending:?}");
    assert!(ending.stderr.contains("r.csv: line 5: ") && ending.stderr.contains("49 more records"));
    assert!(desk.read("o/report.html").contains("Striped stock is of unknown grade"));
}

#[test]
fn the_text_of_records_stays_text() {
    let desk = desk(
        "action,x,y,volume,=<b>g,stock,name,time\npour,20,20,90,1,7,@x,+1\nreclaim,20,20,,,,<script>,=2\n",
    );
    desk.sandflux(SCHEDULE, 0);
    let events = desk.table("o/events.csv");
    assert_eq!(
        ["name", "time", "'=<b>g", "stock"].map(|k| &*events[0][k]),
        ["'@x", "'+1", "1", "7"]
    );
    assert!(desk.table("o/blocks.csv")[0].contains_key("'=<b>g"));
    assert!(desk.read("o/tables/draws.csv").contains("'=2"));
    for name in ["report.html", "tables.md", "figures/grade---b-g.svg"] {
        let text = desk.read(&format!("o/{name}"));
        assert!(
            text.contains("&lt;b&gt;g") && !text.contains("<b>g") && !text.contains("<script>")
        );
    }
}

#[test]
fn surveyed_ground_is_gridded_round_the_records_and_an_empty_yard_has_a_header() {
    let desk = desk("action,x,y,x2,y2,volume\npour,500,500,,,100\nreclaim,500,500,,,\n");
    desk.write("pad.asc", "x,y,z\n0,0,10\n2000,0,10\n2000,2000,10\n0,2000,10\n");
    desk.sandflux(SCHEDULE, 0);
    // A gate under the apex, at the angle of repose, draws a quarter of a cone.
    assert!((summary(&desk)["volume"]["reclaimed"].as_f64().unwrap() - 25.0).abs() < 0.05);
    desk.write("r.csv", "action,x,y\nreclaim,500,500\n");
    desk.sandflux(SCHEDULE, 0);
    assert_eq!(desk.read("o/blocks.csv"), "x,y,z,dx,dy,dz,volume,tonnes\n");
}

#[test]
fn the_guide_s_command_gives_its_figures() {
    let read = |name: &str| std::fs::read_to_string(root().join(name)).unwrap();
    let page = read("docs/blending.md");
    let desk = Desk::with("docs/yard/pad.csv", &read("docs/yard/pad.csv"));
    desk.write("docs/yard/chevron.csv", &read("docs/yard/chevron.csv"));
    let command = page.lines().find_map(|line| line.strip_prefix("sandflux ")).unwrap();
    let ending = desk.sandflux(&command.replace("out/bed", "o --brief"), 0);
    assert!(!ending.stderr.contains("WARN"), "{ending:?}");
    for line in ending.stdout.lines().filter(|line| line.starts_with("  ")) {
        assert!(page.contains(line), "the guide does not say:\n{line}");
    }
}
