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
    let mut facts = Vec::from(
        [("Stock", total.stock), ("Live", total.live), ("Dead", total.dead)]
            .map(|(label, v)| (label, volume(v, unit))),
    );
    facts.push(("Live share", format!("{}%", rounded(100.0 * total.live / total.stock, 3))));
    facts.extend(measures(["Live yardage", "Live tonnage", "Live US tonnage"], summary.live));
    facts.extend(measures(["Dead yardage", "Dead tonnage", "Dead US tonnage"], summary.dead));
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
        &format!("Live ({unit}³)"),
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
