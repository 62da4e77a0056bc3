//! The benchmarks: each measures both sides of its ratios.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::timing::{Bench, Timing, Usage, number};
use super::{Line, Target};
use crate::workspace::Failure;

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[
    ("picard", picard),
    ("steep", steep),
    ("clarabel", clarabel),
    ("cholesky", cholesky),
    ("alg2", alg2),
    ("million", million),
    ("study", study),
    ("region", region),
    ("flux", super::flux::one_per_cent),
    ("pyramid", super::flux::pyramid),
    ("terrain", terrain),
];

const FLAT: &str =
    "domain: Disk(radius: 1), sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)], t_end: 0.1";

fn off_centre(scheme: &str, h: f64, steps: u32) -> String {
    format!(
        r#"domain: Rectangle(min: (-1, -1), max: (1, 1)), support: Formula("max(0.5 - hypot(x - 0.3, y), 0)"),
        sources: [Disk(centre: (0, 0), radius: 0.7, rate: 1)], scheme: "{scheme}",
        h: {h}, tau: 0.005, epsilon: 0.01, t_end: {}"#,
        f64::from(steps) / 200.0
    )
}

/// The default solver against a baseline, in solving time.
fn speedup(what: &str, least: f64, new: &Timing, old: &Timing) -> Line {
    let [new_side, old_side] =
        [new, old].map(|t| format!("{:.2} s in {} iterations", t.solve_seconds, t.iterations));
    let ratio = old.solve_seconds / new.solve_seconds;
    Line::new(what, ratio, Target::AtLeast(least), format!("{new_side}; {old_side}"))
}

/// For runs of some seconds. In a shorter one, it would measure the disk.
fn overhead(run: &Timing) -> Line {
    let sides =
        format!("{:.2} s of {:.2} s", run.usage.seconds - run.solve_seconds, run.usage.seconds);
    Line::new("… share of meshing and output", run.overhead(), Target::AtMost(0.2), sides)
}

fn memory(usage: &Usage, most: f64) -> Option<Line> {
    Some(Line::new(
        "… peak memory, GiB",
        usage.mib? as f64 / 1024.0,
        Target::AtMost(most),
        String::new(),
    ))
}

fn picard(bench: &Bench) -> Lines {
    let case = off_centre("rt0", 0.02, 20);
    let [new, old] = bench.race(&case, &format!(r#"{case}, solver: "picard""#))?;
    Ok(vec![speedup("Off-centre cone: rt0 against picard", 8.0, &new, &old), overhead(&new)])
}

fn steep(bench: &Bench) -> Lines {
    let case = format!(
        r#"{FLAT}, support: Formula("max(0.4 - hypot(x, y), 0)"), scheme: "rt0", h: 0.04, epsilon: 0.005"#
    );
    let [new, old] = bench.race(
        &format!("{case}, tau: 0.005"),
        &format!(r#"{case}, tau: 0.0005, solver: "picard""#),
    )?;
    Ok(vec![speedup("Steep cone: rt0 against picard at τ/10", 30.0, &new, &old)])
}

fn clarabel(bench: &Bench) -> Lines {
    let report =
        bench.peer("clarabel", &format!(r#"{FLAT}, scheme: "rt0", h: 0.02, tau: 0.005, r: 1"#))?;
    let (step, peer) = (number(&report, "last_step")?, number(&report, "seconds")?);
    let sides = format!(
        "{step:.3} s, {:.0e} wrong; {peer:.2} s, {:.0e} wrong at a tolerance of {:.0e}",
        number(&report, "own_error")?,
        number(&report, "error")?,
        number(&report, "tolerance")?,
    );
    Ok(vec![Line::new(
        "Flat case: the last step against Clarabel, as accurate",
        peer / step,
        Target::AtLeast(30.0),
        sides,
    )])
}

fn cholesky(bench: &Bench) -> Lines {
    let report = bench.peer("cholesky", &off_centre("rt0", 0.02, 20))?;
    let step = number(&report, "step")?;
    let difference = number(&report, "difference")?;
    if difference > 1e-10 {
        return Err(Failure::Other(format!(
            "the two Choleskys' solutions are {difference:.0e} apart"
        )));
    }
    let line = |what: &str, key: &str, target: Target| {
        let peer = number(&report, key)?;
        Ok(Line::new(
            what,
            step / peer,
            target,
            format!("{:.0} ms; {:.1} ms", 1e3 * step, 1e3 * peer),
        ))
    };
    Ok(vec![
        line("Off-centre cone: a step in faer's Choleskys", "seconds", Target::AtMost(10.0))?,
        line("… in Sandflux's own Choleskys", "own_seconds", Target::AtMost(10.0))?,
    ])
}

/// `alg2` is timed at the loosest of its tolerances that is as accurate as `p1`'s default solver.
/// An error is the L¹ distance of the thickness from `alg2`'s at a tenth of its default tolerances.
fn alg2(bench: &Bench) -> Lines {
    let case = off_centre("p1", 0.02, 20);
    let looser = |factor: f64| {
        let (surface, gradient) = (1e-6 * factor, 5e-4 * factor);
        format!(
            r#"solver: "alg2", options: (rho: 0.05, tolerance: {surface:e}, gradient_tolerance: {gradient:e})"#
        )
    };
    let (tight, loose, default) = (looser(0.1), looser(10.0), looser(1.0));
    let study = format!(
        r#"(case: ({case}, repose: Slope(0.4)), references: {{"tight": ({tight})}},
        schemes: [(label: "p1"), (label: "loose", {loose}), (label: "default", {default})],
        sweeps: [(against: Reference("tight"))])"#
    );
    let errors = bench.study(2, &study, ["thickness_l1"])?.concat();
    let mut peers = [loose, default].into_iter().zip(errors[1..].iter().copied());
    let Some((peer, error)) = peers.find(|&(_, error)| error <= errors[0]) else {
        return Err(Failure::Other("alg2 is less accurate than p1 at every tolerance".into()));
    };
    let [new, old] = bench.race(&case, &format!("{case}, {peer}"))?;
    Ok(vec![
        speedup("Off-centre cone: p1 against alg2, as accurate", 2.0, &new, &old),
        overhead(&new),
        Line::new(
            "… the ratio of alg2's error to p1's",
            error / errors[0],
            Target::AtMost(1.0),
            format!("{error:.1e}; {:.1e}", errors[0]),
        ),
    ])
}

fn million(bench: &Bench) -> Lines {
    let case = |cells: f64| off_centre("rt0", (3.4 * 4.0 / cells).sqrt(), 4);
    let [small, one, two] = bench.best(2, [(1, &case(1e5)), (1, &case(1e6)), (2, &case(1e6))])?;
    let ratio = |what: &str, a: &Timing, b: &Timing, target: Target| {
        let [a_side, b_side] =
            [a, b].map(|t| format!("{:.1} s in {} iterations", t.usage.seconds, t.iterations));
        Line::new(what, a.usage.seconds / b.usage.seconds, target, format!("{a_side}; {b_side}"))
    };
    let mut lines =
        vec![ratio("1,000,000 triangles against 100,000", &one, &small, Target::AtMost(25.0))];
    lines.push(Line::new("… iterations", one.iterations, Target::AtMost(45.0), String::new()));
    lines.extend(memory(&one.usage, 3.0));
    lines.extend([
        overhead(&one),
        ratio("1,000,000 triangles: two threads against one", &one, &two, Target::AtLeast(1.4)),
    ]);
    Ok(lines)
}

fn study(bench: &Bench) -> Lines {
    let time = |threads| bench.time(threads, |command| command.args(["study", "convergence"]));
    let (one, two) = (time(1)?.seconds, time(2)?.seconds);
    let sides = format!("{two:.1} s; {one:.1} s");
    Ok(vec![Line::new(
        "The convergence study: two threads against one",
        one / two,
        Target::AtLeast(1.7),
        sides,
    )])
}

/// Two cones of the same shape on one mesh: one reaches the rim, and one covers a twentieth.
fn region(bench: &Bench) -> Lines {
    let cone = |radius: f64| {
        let source = format!(
            "Disk(centre: (0, 0), radius: {}, rate: {})",
            0.2 * radius,
            0.42 * radius.powi(3)
        );
        bench.run(1, &format!(r#"domain: Disk(radius: 1), sources: [{source}], scheme: "rt0", h: 0.015, tau: 0.1, t_end: 1"#))
    };
    let (small, full) = (cone(0.05_f64.sqrt())?.solve_seconds, cone(1.0)?.solve_seconds);
    let sides = format!("{small:.2} s; {full:.2} s");
    Ok(vec![Line::new(
        "A pile on a twentieth of the domain against a full one",
        small / full,
        Target::AtMost(0.1),
        sides,
    )])
}

/// The whole command, from reading the grid to writing the report.
fn terrain(bench: &Bench) -> Lines {
    let grid = bench.folder.join("hills.asc");
    write_hills(&grid).map_err(Failure::at(&grid))?;
    // A cone of radius 50 at 34° holds π·tan 34°·50³/3.
    let flags = ["--at", "501000.3,4001000.4", "--volume", "88300", "--angle", "34"];
    let usage = bench.time(2, |command| command.arg("pour").arg(grid).args(flags))?;
    let what = "A pile 100 cells wide on a 2000 × 2000 grid, seconds";
    let mut lines =
        vec![Line::new(what, usage.seconds, Target::AtMost(60.0), "two threads".into())];
    lines.extend(memory(&usage, 2.0));
    Ok(lines)
}

/// Rolling ground with small ridges, some of them steeper than the sand.
fn write_hills(path: &Path) -> io::Result<()> {
    const SIDE: u32 = 2000;
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "ncols {SIDE}\nnrows {SIDE}\nxllcorner 500000\nyllcorner 4000000\ncellsize 1")?;
    for y in (0..SIDE).map(f64::from) {
        for x in (0..SIDE).map(f64::from) {
            let hills = 25.0 * (x / 170.0).sin() * (y / 130.0).cos();
            let ridges = 2.0 * (x / 9.0 + y / 14.0).sin() + 0.7 * (x / 2.3).sin() * (y / 1.7).sin();
            write!(file, "{:.3} ", 400.0 + hills + ridges)?;
        }
        writeln!(file)?;
    }
    file.flush()
}
