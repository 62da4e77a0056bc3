//! A report: one page that works offline, and its figures and tables as files.

mod part;

use std::collections::HashSet;
use std::path::PathBuf;

use rayon::prelude::*;
use sandflux_mesh::Point;

use crate::drawing::Figure;
use crate::escape::file_stem;
use crate::field::{self, Backdrop, Captioned, Growth, Player, Scene, State, Stockpile};
use crate::table::Table;
use part::{Block, File, Part, file, list, words};

/// The most bytes in a page. Past it, the largest parts become links to their files.
const LIMIT: usize = 9_500_000;
/// The mark of a page that Sandflux made.
const GENERATOR: &str = r#"<meta name="generator" content="Sandflux">"#;

/// A report, built from the top down. All text given to it is shown as it is, never as markup.
#[derive(Default)]
pub struct Report {
    title: String,
    blocks: Vec<Block>,
    names: HashSet<String>,
    png: bool,
}

impl Report {
    /// A report with only a title.
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Saves each figure as PDF and PNG as well as SVG, which takes longer.
    #[must_use]
    pub fn with_png(self) -> Self {
        Self { png: true, ..self }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.html(format!("<h2>{}</h2>\n", words(text)));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.html(format!("<p>{}</p>\n", words(text)));
    }

    /// Adds a list of faults that no reader can miss, unless there are none.
    pub fn alert(&mut self, heading: &str, faults: &[String]) {
        if !faults.is_empty() {
            let items = list(faults.iter().map(|fault| format!("<li>{}</li>\n", words(fault))));
            let heading = words(heading);
            self.html(format!(
                "<div class=\"alert\" role=\"alert\"><b>{heading}</b>\n<ul>{items}</ul></div>\n"
            ));
        }
    }

    /// Adds expectations, each with whether it was met.
    pub fn checks<'a>(&mut self, checks: impl IntoIterator<Item = (&'a str, bool)>) {
        let item = |(text, met)| {
            let (class, verdict) = if met { ("good", "Met") } else { ("bad", "Missed") };
            format!("<li><b class=\"{class}\">{verdict}</b> {}</li>\n", words(text))
        };
        self.html(format!("<ul class=\"checks\">{}</ul>\n", list(checks.into_iter().map(item))));
    }

    /// Adds a row of key figures, each a label and a value.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        let item = |(label, value): &(&str, String)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>\n", words(label), words(value))
        };
        self.html(format!("<dl>{}</dl>\n", facts.iter().map(item).collect::<String>()));
    }

    /// Adds a table, unless it is empty. It is saved as `tables/NAME` in CSV, Markdown and
    /// LaTeX, and joins the others in `tables.md` and `tables.tex`.
    pub fn table(&mut self, name: &str, table: Table) {
        if !table.is_empty() {
            let stem = self.stem("tables", name);
            self.blocks.push(Block::Table { table: table.saved_as(&stem), stem });
        }
    }

    /// Adds a figure, which is saved as `figures/NAME.svg`.
    pub fn figure(&mut self, name: &str, caption: &str, figure: Figure) {
        let stem = self.stem("figures", name);
        self.blocks.push(Block::Figure { stem, caption: caption.into(), figure });
    }

    /// Adds maps and a cross-section with a time slider. The states are those of one mesh, in
    /// order of time. The figures of the last are saved, so a report takes one such series.
    pub fn states(&mut self, states: &[State]) {
        if let Some(last) = states.last() {
            self.blocks.push(Block::Player(Player::new(states, last.bounds(), false)));
        }
    }

    /// Adds a map of the last state's pile on shaded ground, and then the states as
    /// [`Report::states`] does, all closed in on the sand. `unit` is that of length, or empty.
    pub fn site(&mut self, states: &[State], unit: &str) {
        match states.last() {
            Some(&last) if last.is_planar() => {
                let site = Backdrop { unit, ..Backdrop::default() };
                let window = field::pile_window(last, &site);
                let ((figure, caption), player) = rayon::join(
                    || field::terrain(last, &site, window),
                    || Player::new(states, window, false),
                );
                self.figure("terrain", &caption, figure);
                self.blocks.push(Block::Player(player));
            }
            _ => self.states(states),
        }
    }

    /// Adds the last state as an engineer looks at it: the site, a view in three dimensions,
    /// sections and a plan. Then `between` adds its own, and the states follow as in
    /// [`Report::states`], folded away. The mesh must be of triangles.
    pub fn stockpile(
        &mut self,
        states: &[State],
        site: &Backdrop,
        between: impl FnOnce(&mut Self),
    ) {
        let Some(&last) = states.last() else { return };
        let window = field::pile_window(last, site);
        let (Stockpile { site, view, sections, plan }, player) = rayon::join(
            || Stockpile::new(last, site, window),
            || Player::new(states, window, true),
        );
        self.pile([site, view, plan, sections], player, between);
    }

    /// Likewise for a pile on a raster, with its `toes` as a [`Backdrop`] has them.
    pub fn pour(
        &mut self,
        scene: &Scene,
        toes: &[Vec<[Point; 2]>; 2],
        growth: &Growth,
        between: impl FnOnce(&mut Self),
    ) {
        let (figures, player) =
            rayon::join(|| scene.of_pour(toes), || Player::of_growth(growth, scene.stock_window()));
        self.pile(figures, player, between);
    }

    fn pile(&mut self, figures: [Captioned; 4], player: Player, between: impl FnOnce(&mut Self)) {
        let [site, view, plan, sections] = figures;
        self.row("The site and the pile", [("site", site), ("view", view)]);
        self.row("Sections", [("terrain", plan), ("section", sections)]);
        between(self);
        self.folded("Growth and flux", |report| report.blocks.push(Block::Player(player)));
    }

    /// Adds the site and a view of a scene in three dimensions, and then a plan and sections of each
    /// of its foci.
    pub fn scene(&mut self, scene: &Scene) {
        let close = || scene.foci.par_iter().map(|focus| scene.close_up(focus)).collect::<Vec<_>>();
        let ([site, view], close) = rayon::join(|| scene.overview(), close);
        self.row("The site and the stock", [("site", site), ("view", view)]);
        for (focus, [plan, sections]) in scene.foci.iter().zip(close) {
            self.row(&focus.heading, [("terrain", plan), ("section", sections)]);
        }
    }

    fn row(&mut self, heading: &str, figures: [(&str, Captioned); 2]) {
        self.heading(heading);
        self.html("<div class=\"row\">\n".into());
        for (name, (figure, caption)) in figures {
            self.figure(name, &caption, figure);
        }
        self.html("</div>\n".into());
    }

    /// Adds a section that stays closed until the reader opens it.
    pub fn folded(&mut self, heading: &str, fill: impl FnOnce(&mut Self)) {
        self.html(format!("<details><summary>{}</summary>\n", words(heading)));
        fill(self);
        self.html("</details>\n".into());
    }

    /// Adds a file's text, letter for letter.
    pub fn input(&mut self, text: &str) {
        self.blocks.push(Block::Input(text.into()));
    }

    /// The files to write, by their paths in the output folder. The last is `report.html`,
    /// which needs none of the others unless it would pass 10 MB with all that it shows.
    pub fn into_files(self) -> Vec<(PathBuf, Vec<u8>)> {
        let mut parts: Vec<Part> =
            self.blocks.par_iter().map(|block| block.part(self.png)).collect();
        let mut size: usize = parts.iter().map(|part| part.html.len()).sum();
        let mut largest: Vec<&mut Part> = parts.iter_mut().collect();
        largest.sort_by_key(|part| std::cmp::Reverse(part.html.len()));
        for part in largest {
            if let Some((html, file)) = part.substitute.take().filter(|_| size > LIMIT) {
                size = size - part.html.len() + html.len();
                part.html = html;
                part.files.extend(file);
            }
        }

        let title = words(&self.title);
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{GENERATOR}\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n",
            include_str!("style.css")
        );
        page.reserve(size + 20);
        let mut files = self.all_tables();
        for part in parts {
            page += &part.html;
            files.extend(part.files);
        }
        files.push(file("report.html".into(), page + "</body>\n</html>\n"));
        files
    }

    /// Whether Sandflux made a page.
    pub fn made(page: &str) -> bool {
        page.contains(GENERATOR)
    }

    /// The figures and tables that were saved with a page; none unless Sandflux made it.
    pub fn files_of(page: &str) -> Vec<PathBuf> {
        let own = page.split_once(GENERATOR).map_or("", |(_, rest)| rest);
        let links = own.split("<a href=\"").skip(1).filter_map(|rest| rest.split_once('"'));
        let is_saved = |link: &&str| match link.split_once('/') {
            Some(("figures" | "tables", name)) => !name.contains(['/', '\\', ':']),
            _ => false,
        };
        links.map(|(link, _)| link).filter(is_saved).map(PathBuf::from).collect()
    }

    fn html(&mut self, html: String) {
        self.blocks.push(Block::Html(html));
    }

    /// A path in a folder, without an extension, that no earlier block has.
    fn stem(&mut self, folder: &str, name: &str) -> String {
        let first = format!("{folder}/{}", file_stem(name));
        let (mut stem, mut count) = (first.clone(), 1);
        while !self.names.insert(stem.clone()) {
            count += 1;
            stem = format!("{first}-{count}");
        }
        stem
    }

    fn all_tables(&self) -> Vec<File> {
        let joined = |text: fn(&Table) -> String| {
            let tables = self.blocks.iter().filter_map(|block| match block {
                Block::Table { table, .. } => Some(text(table)),
                _ => None,
            });
            tables.collect::<Vec<_>>().join("\n")
        };
        let both = [("tables.md", joined(Table::markdown)), ("tables.tex", joined(Table::latex))];
        let filled = both.into_iter().filter(|(_, text)| !text.is_empty());
        filled.map(|(name, text)| file(name.into(), text)).collect()
    }
}
