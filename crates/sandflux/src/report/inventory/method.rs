//! How an inventory was made, in words for a reader who has never seen the program.

use sandflux_case::Reading;
use sandflux_report::{Cell, Report, Table, rounded};

use crate::measure::InventorySummary;

/// Each base's key, its name in a table, and what it is.
const BASES: [(&str, &str, &str); 8] = [
    (
        "auto",
        "Bare ground",
        "a smooth surface that is fitted to the bare, level ground round the pile, and carried on under it; \
         walls, terraces, vehicles and other piles are left out of the fit",
    ),
    (
        "corners",
        "Corners",
        "triangles through the outline's corners, at their own elevations if they have them",
    ),
    ("toe", "Toe surface", "triangles through the survey's heights along the outline"),
    ("plane", "Best plane", "the plane that best fits the survey's heights along the outline"),
    ("lowest", "Lowest point", "the level of the survey's lowest point on the outline"),
    ("mean", "Mean level", "the survey's mean level along the outline"),
    ("highest", "Highest point", "the level of the survey's highest point on the outline"),
    ("floor", "Lower plane", "the plane through the lower part of the outline"),
];

pub(super) fn base_name(key: &str, unit: &str) -> String {
    BASES
        .iter()
        .find(|base| base.0 == key)
        .map_or_else(|| format!("Elevation {key} {unit}"), |base| base.1.into())
}

fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Whether what stands between two backticks is a setting or a command, and not a quotation.
fn is_advice(quoted: &str) -> bool {
    let key = quoted.split([':', ' ']).next().unwrap_or_default();
    !key.is_empty() && key.bytes().all(|c| c.is_ascii_lowercase() || c == b'_' || c == b'-')
}

/// A text without backticks, and with any settings in it as plain words.
fn plain(text: &str) -> String {
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.to_owned(),
        _ if is_advice(piece) => {
            format!("the {} that was given", piece.trim_start_matches('-').replace(['_', '-'], " "))
        }
        _ => format!("“{piece}”"),
    };
    let text = String::from_iter(text.split('`').enumerate().map(piece));
    // A front end has already put its flags in the facts of a reading.
    let word = |word: &str| match word.strip_prefix("--") {
        Some(flag) if flag.starts_with(char::is_alphabetic) => {
            format!("the given {}", flag.replace('-', " "))
        }
        _ => word.to_owned(),
    };
    Vec::from_iter(text.split(' ').map(word)).join(" ").replace("(s)", "s")
}

/// A warning as a sentence, without the clauses that tell the program's user which setting to change.
pub(super) fn as_sentence(message: &str) -> String {
    let mut clauses = message.lines().next().unwrap_or_default().split("; ");
    let finding = clauses.next();
    let others = clauses.filter(|clause| !clause.split('`').skip(1).step_by(2).any(is_advice));
    let text = plain(&Vec::from_iter(finding.into_iter().chain(others)).join("; "));
    // The name of a file keeps its letters.
    let starts_with_a_file = text.split(' ').next().is_some_and(|word| word.ends_with(':'));
    format!("{}.", if starts_with_a_file { text } else { capitalized(&text) })
}

pub(super) fn add(report: &mut Report, summary: &InventorySummary) {
    let unit = &summary.terrain.unit;
    report.heading("Method");
    let [width, height] = summary.terrain.cell.map(|side| rounded(side, 3));
    report.paragraph(&format!(
        "Sandflux {} summed the depth of the survey over the base, on cells of {width} {unit} by {height} {unit}. \
         A cell counts by its share within the outline. The net volume is what lies over the base, less what lies under it.",
        summary.version
    ));
    for (_, name, meaning) in
        BASES.iter().filter(|base| summary.piles.iter().any(|pile| pile.base == base.0))
    {
        report.paragraph(&format!("The base “{name}” is {meaning}."));
    }
    if summary.base_terrain.is_some() {
        report.paragraph(&format!(
            "The base is a second survey. {}.",
            capitalized(&summary.offset_in_words())
        ));
    }
    if let Some(threshold) = summary.threshold {
        report.paragraph(&format!(
            "Depths of less than {} {unit} were counted as none.",
            rounded(threshold, 4)
        ));
    }
    let base = match summary.base_terrain {
        Some(_) => "how the two surveys differ on unchanged ground",
        None => "what the survey cannot show of the floor, unless its elevation was given",
    };
    report.paragraph(&format!(
        "The range allows for the survey's noise, for holes in it, and for {base}. It does not allow for an error \
         in the survey's scale, in an outline or in a density. The range of a total is the sum of its piles' ranges."
    ));
    report.paragraph(match summary.piles.iter().any(|pile| pile.density.is_some()) {
        true => "A weight is the volume times the bulk density in the table of piles. The densities were given, and were not measured from the survey.",
        false => "No density was given, so there are no weights.",
    });

    report.heading("Sources");
    let mut table = Table::new("The files as they were when the piles were measured.");
    table.column("Content", summary.files.iter().map(|file| Cell::Text(capitalized(file.role))));
    table.column("File", summary.files.iter().map(|file| Cell::Text(file.name.clone())));
    table.column(
        "Size (bytes)",
        summary.files.iter().map(|file| Cell::Decimals(file.bytes as f64, 0)),
    );
    table.column(
        "SHA-256 checksum",
        summary.files.iter().map(|file| Cell::Text(file.sha256.clone())),
    );
    report.table("files", table);
    let mut describe = |what: &str, reading: &Reading| {
        let facts = reading
            .facts()
            .into_iter()
            .filter(|(label, fact)| *label != "extent" && !fact.is_empty());
        let facts =
            facts.map(|(label, fact)| format!(" {}: {}.", capitalized(label), plain(&fact)));
        report.paragraph(&format!("{what}.{}", String::from_iter(facts)));
    };
    describe("The survey", &summary.terrain);
    summary.base_terrain.iter().for_each(|reading| describe("The base", reading));
    summary.outlines.iter().for_each(|reading| {
        report.paragraph(&format!("The outlines. {}.", capitalized(&plain(reading))))
    });

    report.heading("Signatures");
    let line = "_".repeat(28);
    let surveyor =
        summary.particulars.surveyor.as_ref().map_or(String::new(), |name| format!(" {name}"));
    report.paragraph(&format!("Surveyed by{surveyor} {line} on {}", &line[..14]));
    report.paragraph(&format!("Checked by {line} on {}", &line[..14]));
}
