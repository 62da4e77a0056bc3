//! The report of a draw-down.

use std::path::PathBuf;

use sandflux_report::{Cell, Report, Table, rounded};
use sandflux_scheme::Point;

use super::scene::{extent, measures, middle, read, scene, volume, whole};
use crate::reclaim::Drawdown;

impl Drawdown {
    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    pub fn report(&self) -> Vec<(PathBuf, Vec<u8>)> {
        of_drawdown(self)
    }
}

fn of_drawdown(drawdown: &Drawdown) -> Vec<(PathBuf, Vec<u8>)> {
    let (summary, gates) = (&drawdown.summary, &drawdown.request.gates);
    let (unit, total) = (&*summary.terrain.unit, summary.volume);
    let mut report = Report::new(&summary.title);
    report.alert("Warnings", &summary.warnings);
    let mut facts = vec![("Stock", volume(total.stock, unit))];
    for part in summary.parts() {
        let [name, yardage, tonnage, short_tons] = match part.label {
            "drawn" => ["Drawn", "Drawn yardage", "Drawn tonnage", "Drawn US tonnage"],
            "still live" => {
                ["Still live", "Still live yardage", "Still live tonnage", "Still live US tonnage"]
            }
            "live" => ["Live", "Live yardage", "Live tonnage", "Live US tonnage"],
            _ => ["Dead", "Dead yardage", "Dead tonnage", "Dead US tonnage"],
        };
        facts.push((name, volume(part.volume, unit)));
        facts.extend(measures([yardage, tonnage, short_tons], part.measures));
    }
    let live = total.live + total.still_live;
    facts.push(("Live share", format!("{}%", rounded(100.0 * live / total.stock, 3))));
    facts.extend([
        ("Draw-down angle", format!("{}°", rounded(summary.angle, 4))),
        ("Ground", summary.ground.clone()),
    ]);
    report.facts(&facts);
    let mut table = Table::new(
        "What each gate draws when all are open: the sand over the ground where its crater is the lowest.",
    );
    table.column("Gate", summary.gates.iter().map(|gate| Cell::Text(gate.name.clone())));
    table.column(
        &format!("{} ({unit}³)", if summary.is_partial() { "Drawn" } else { "Live" }),
        summary.gates.iter().map(|gate| Cell::Significant(gate.live, 4)),
    );
    table.column(
        "Tonnes",
        summary
            .gates
            .iter()
            .map(|gate| gate.tonnage.map_or(Cell::Empty, |t| Cell::Significant(t, 4))),
    );
    table.column(
        "Share (%)",
        summary.gates.iter().map(|gate| Cell::Decimals(100.0 * gate.share, 1)),
    );
    report.table("gates", table);

    let (left, thickness, before) =
        (drawdown.surface(), drawdown.thickness(), drawdown.terrain.dem());
    let column = |at: Point| {
        let surface = left.at(at)?;
        Some([surface, thickness.at(at)?.max(0.0), (before.at(at)? - surface).max(0.0)])
    };
    let stock = extent(&drawdown.stock());
    let busiest = summary.gates.iter().zip(gates).max_by(|a, b| a.0.live.total_cmp(&b.0.live));
    let mut scene = scene(left, &column, stock, gates, unit);
    scene.marks = "the gates";
    let through = busiest.map(|(_, gate)| middle(gate)).filter(|&at| left.at(at).is_some());
    scene.foci.push(whole("What is left", stock, through));
    report.scene(&scene);
    read(&mut report, &summary.terrain, "The ground", summary.ground_terrain.as_ref());
    report.into_files()
}
