//! The blocks of a page, and the markup and files that each becomes.

use std::path::PathBuf;

use crate::drawing::Figure;
use crate::escape::xml;
use crate::field::Player;
use crate::table::Table;

/// The most items of a list, and characters of a text, that a page shows.
const MOST_ITEMS: usize = 200;
const MOST_CHARACTERS: usize = 2000;

/// A file's path within the output folder, and its content.
pub(super) type File = (PathBuf, Vec<u8>);

pub(super) enum Block {
    Html(String),
    Figure { stem: String, caption: String, figure: Figure },
    Table { stem: String, table: Table },
    Player(Player),
    Input(String),
}

/// A block as it stands in the page.
#[derive(Default)]
pub(super) struct Part {
    pub html: String,
    pub files: Vec<File>,
    /// What stands for it when there is no room, and a file that is then needed.
    pub substitute: Option<(String, Option<File>)>,
}

impl Block {
    pub fn part(&self, png: bool) -> Part {
        match self {
            Self::Html(html) => Part { html: html.clone(), ..Part::default() },
            Self::Figure { stem, caption, figure } => {
                let svg = figure.svg();
                let mut files = vec![file(format!("{stem}.svg"), svg.clone())];
                if png {
                    files.push((format!("{stem}.pdf").into(), figure.pdf()));
                    files.push((format!("{stem}.png").into(), figure.png()));
                }
                captioned(&svg, caption, files)
            }
            Self::Table { stem, table } => {
                let texts =
                    [("csv", table.csv()), ("md", table.markdown()), ("tex", table.latex())];
                let files =
                    texts.map(|(extension, text)| file(format!("{stem}.{extension}"), text));
                let html = format!("<div class=\"scroll\">{}</div>", table.html());
                captioned(&html, table.caption(), files.into())
            }
            Self::Player(player) => slider(player),
            Self::Input(text) => Part {
                // A browser drops a line break that follows the tag, so one is given to it.
                html: format!("<pre>\n{}</pre>\n", xml(text)),
                files: Vec::new(),
                substitute: Some((
                    "<p>Too long for this page: see <a href=\"input.txt\">input.txt</a>.</p>\n"
                        .into(),
                    Some(file("input.txt".into(), text.clone())),
                )),
            },
        }
    }
}

/// Content over a caption that links to its files.
fn captioned(content: &str, caption: &str, files: Vec<File>) -> Part {
    let link = |(path, _): &File| {
        let kind = path.extension().unwrap_or_default().to_string_lossy().to_uppercase();
        format!(" <a href=\"{}\">{kind}</a>", xml(&path.to_string_lossy()))
    };
    let caption = format!("{}{}", words(caption), files.iter().map(link).collect::<String>());
    let substitute = format!("<p>Too large for this page: {caption}</p>\n");
    let html = format!("<figure>{content}<figcaption>{caption}</figcaption></figure>\n");
    Part { html, files, substitute: Some((substitute, None)) }
}

fn slider(player: &Player) -> Part {
    let times = &player.data.times;
    let (last, time) = (times.len() - 1, &times[times.len() - 1]);
    let hidden = if last == 0 { " style=\"display: none\"" } else { "" };
    let mut html = format!(
        "<section id=\"player\">\n\
         <div class=\"controls\"{hidden}><button type=\"button\">Play</button>\
         <input type=\"range\" aria-label=\"Time\" min=\"0\" max=\"{last}\" value=\"{last}\" \
         autocomplete=\"off\"><output>t = {time}</output></div>\n"
    );
    for row in [&player.maps, &player.sections] {
        html += "<div class=\"panels\">\n";
        html.extend(row.iter().map(|(_, figure)| figure.svg_with_frames()));
        html += "</div>\n";
    }
    let figures = || player.maps.iter().chain(&player.sections);
    // Base64 and numbers only, so nothing in the data can end its element.
    let data = serde_json::to_string(&player.data).expect("strings and numbers are valid JSON");
    let link = |(name, _): &(&str, Figure)| format!(" <a href=\"figures/{name}.svg\">{name}</a>");
    let links: String = figures().map(link).collect();
    let caption = xml(&player.caption);
    html += &format!("<p class=\"note\">{caption} At the final time, as SVG:{links}</p>\n");
    html.extend(["<script type=\"application/json\">", &data, "</script>\n</section>\n"]);
    html.extend(["<script type=\"module\">\n", include_str!("slider.js"), "</script>\n"]);
    let save = |(name, figure): &(&str, Figure)| file(format!("figures/{name}.svg"), figure.svg());
    let substitute = format!("<p>Too large for this page. At the final time:{links}</p>\n");
    Part { html, files: figures().map(save).collect(), substitute: Some((substitute, None)) }
}

pub(super) fn file(path: String, text: String) -> File {
    (path.into(), text.into_bytes())
}

/// Text for the page, cut short if it is endless.
pub(super) fn words(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => xml(&text[..end]) + "…",
        None => xml(text),
    }
}

/// The first items of a list, and how many more there are.
pub(super) fn list(mut items: impl Iterator<Item = String>) -> String {
    let shown: String = items.by_ref().take(MOST_ITEMS).collect();
    match items.count() {
        0 => shown,
        more => format!("{shown}<li>and {more} more</li>\n"),
    }
}
