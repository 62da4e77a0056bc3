//! Tables, and their HTML, CSV, Markdown and LaTeX.

use crate::{escape, number};

/// One entry of a table. CSV always has a number's full precision.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// No value.
    Empty,
    /// Words.
    Text(String),
    /// Words that report a failure.
    Alert(String),
    /// A number shown as it was given, such as a parameter or a count.
    Given(f64),
    /// A number shown to this many significant digits.
    Significant(f64, usize),
    /// A number shown with this many decimals.
    Decimals(f64, usize),
}

impl Cell {
    fn number(&self) -> Option<f64> {
        match *self {
            // A given 0.018 in per cent is 1.8, not 1.7999999999999998.
            Self::Given(value) => format!("{value:.14e}").parse().ok(),
            Self::Significant(value, _) | Self::Decimals(value, _) => Some(value),
            _ => None,
        }
    }

    fn shown(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Alert(text) => text.clone(),
            &Self::Given(value) => number::rounded(value, 12),
            &Self::Significant(value, digits) => number::significant(value, digits),
            &Self::Decimals(value, decimals) => number::fixed(value, decimals),
        }
    }
}

/// A table with a caption and a row of headings.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    caption: String,
    /// The name by which LaTeX refers to it, after `tab:`; empty if it has none.
    label: String,
    headings: Vec<String>,
    /// The headings in full, for programs that find a column by its name.
    names: Vec<String>,
    /// The heading of the last column that is not a detail of another.
    subject: String,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table without rows or columns.
    pub fn new(caption: &str) -> Self {
        Self {
            caption: caption.into(),
            label: String::new(),
            headings: Vec::new(),
            names: Vec::new(),
            subject: String::new(),
            rows: Vec::new(),
        }
    }

    /// Labels it for LaTeX with the name of the files that have this stem.
    pub(crate) fn saved_as(self, stem: &str) -> Self {
        Self { label: stem.rsplit('/').take(1).collect(), ..self }
    }

    /// Adds a column on the right, unless all its cells are empty.
    pub fn column(&mut self, heading: &str, cells: impl IntoIterator<Item = Cell>) {
        self.subject = heading.into();
        self.add(heading, heading.into(), cells.into_iter().collect());
    }

    /// Adds a column that says more of the last one given to [`Table::column`], such as the
    /// order of an error. In CSV its heading names both.
    pub fn detail(&mut self, heading: &str, cells: impl IntoIterator<Item = Cell>) {
        self.add(heading, format!("{}: {heading}", self.subject), cells.into_iter().collect());
    }

    fn add(&mut self, heading: &str, name: String, cells: Vec<Cell>) {
        if cells.iter().all(|cell| *cell == Cell::Empty) {
            return;
        }
        let blank = vec![Cell::Empty; self.headings.len()];
        self.rows.resize(self.rows.len().max(cells.len()), blank);
        self.headings.push(heading.into());
        self.names.push(name);
        let mut cells = cells.into_iter();
        for row in &mut self.rows {
            row.push(cells.next().unwrap_or(Cell::Empty));
        }
    }

    /// Whether the table has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The headings and the rows as CSV.
    pub fn csv(&self) -> String {
        // Quoted text stays in one field where the spreadsheet splits at semicolons too.
        let quoted = |text: &str| format!("\"{}\"", escape::csv_text(text).replace('"', "\"\""));
        let field = |cell: &Cell| match (cell, cell.number()) {
            (Cell::Empty, _) => String::new(),
            (_, Some(value)) if value != 0.0 && value.abs() < 1e-5 => format!("{value:e}"),
            (_, Some(value)) => value.to_string(),
            (_, None) => quoted(&cell.shown()),
        };
        let mut out = join(&self.names, ",", |name| quoted(name)) + "\n";
        for row in &self.rows {
            out += &(join(row, ",", field) + "\n");
        }
        out
    }

    /// The table in GitHub's Markdown, under its caption.
    pub fn markdown(&self) -> String {
        let mut out = format!("Table: {}\n\n", escape::markdown(&self.caption));
        out += &format!("| {} |\n", join(&self.headings, " | ", |text| escape::markdown(text)));
        let rule = |&numeric: &bool| String::from(if numeric { "--:" } else { "---" });
        out += &format!("|{}|\n", join(&self.numeric(), "|", rule));
        for row in &self.rows {
            out += &format!("| {} |\n", join(row, " | ", |cell| escape::markdown(&cell.shown())));
        }
        out
    }

    /// A LaTeX `table` for `\input`, which needs no package. With `graphicx`, one
    /// that is too wide shrinks to fit.
    pub fn latex(&self) -> String {
        let columns =
            join(&self.numeric(), "", |&numeric| (if numeric { "r" } else { "l" }).into());
        let label = match &self.label[..] {
            "" => String::new(),
            label => format!("\\label{{tab:{label}}}\n"),
        };
        let mut out = format!(
            "\\begin{{table}}\n\\centering\\small\n\\caption{{{}}}\n{label}\\smallskip\n\
             \\setlength{{\\tabcolsep}}{{4pt}}\n\\sbox0{{%\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{} \\\\\n\\hline\n",
            with_symbols(&self.caption),
            join(&self.headings, " & ", |heading| stacked(heading)),
        );
        for row in &self.rows {
            out += &format!("{} \\\\\n", join(row, " & ", |cell| escape::latex(&cell.shown())));
        }
        out + "\\hline\n\\end{tabular}}\n\
               \\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\n\
               \\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\\fi\n\\usebox0\n\\end{table}\n"
    }

    pub(crate) fn caption(&self) -> &str {
        &self.caption
    }

    /// A `table` element, without the caption.
    pub(crate) fn html(&self) -> String {
        let numeric = self.numeric();
        let class = |column: usize| if numeric[column] { " class=\"n\"" } else { "" };
        let mut out = String::from("<table>\n<thead><tr>");
        for (column, heading) in self.headings.iter().enumerate() {
            out += &format!("<th{}>{}</th>", class(column), escape::xml(heading));
        }
        out += "</tr></thead>\n<tbody>\n";
        for row in &self.rows {
            out += "<tr>";
            for (column, cell) in row.iter().enumerate() {
                let alert = matches!(cell, Cell::Alert(_));
                let class = if alert { " class=\"bad\"" } else { class(column) };
                out += &format!("<td{class}>{}</td>", escape::xml(&cell.shown()));
            }
            out += "</tr>\n";
        }
        out + "</tbody>\n</table>\n"
    }

    /// Which columns hold numbers, and so are set flush right.
    fn numeric(&self) -> Vec<bool> {
        let holds = |column: usize| self.rows.iter().any(|row| row[column].number().is_some());
        (0..self.headings.len()).map(holds).collect()
    }
}

/// A heading in LaTeX, broken into short lines so that a table fits a page.
fn stacked(heading: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in heading.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < 10 => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    let text = join(&lines, r"\\", |line| with_symbols(line));
    if lines.len() > 1 {
        format!("\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{text}\\end{{tabular}}")
    } else {
        text
    }
}

/// Text in LaTeX, with the words h, r and t set as the symbols that they are.
fn with_symbols(text: &str) -> String {
    let word = |word: &&str| match word.split_at_checked(1) {
        Some((symbol @ ("h" | "r" | "t"), mark @ ("" | "," | "." | ":"))) => {
            format!("${symbol}${mark}")
        }
        _ => escape::latex(word),
    };
    join(&text.split(' ').collect::<Vec<_>>(), " ", word)
}

fn join<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}
