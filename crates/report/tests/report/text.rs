//! Users' text stays text in every format, and tables keep their numbers.

use sandflux_report::{Cell, Chart, Curve, Report, Style, Table};

use crate::fixtures::{between, files};
use crate::picture::Picture;

const AWKWARD: [&str; 8] = [
    "</title></pre></svg><script>alert(1)</script>",
    "\" onload='x' &amp; ]]> <!--",
    "\\input{secret} 50% #1 a_b $x$ ^^5c ~",
    "[3pt] a | b `c` *d* ![e](f)",
    "=HYPERLINK(\"a\",\"b\")",
    " @SUM(1;2)",
    "-2+3",
    "Dépôt «№ 7», 砂",
];

fn table(text: &str) -> Table {
    let mut table = Table::new(text);
    table.column(text, [Cell::Text(text.into()), Cell::Alert(text.into())]);
    table.column("n", [Cell::Significant(-1.0 / 3.0, 2)]);
    table
}

#[test]
fn html_shows_each_text_and_gains_no_element() {
    let body = |text: &str| {
        let mut report = Report::new(text);
        report.heading(text);
        report.paragraph(text);
        report.alert(text, &[text.into()]);
        report.checks([(text, false)]);
        report.facts(&[(text, text.into())]);
        report.table(text, table(text));
        report.figure(
            text,
            text,
            // It is wide enough for the legend to keep each text on one line.
            Chart::new(text, text, text)
                .sized(900, 200)
                .curve(Curve::new(text, Style::Line, vec![]))
                .figure(),
        );
        report.input(text);
        let page = files(report).remove("report.html").unwrap();
        assert!(!between(&page, "<title>", "</title>\n<style>").contains(['<', '>']));
        format!("<body>{}</body>", between(&page, "<body>", "</body>\n</html>"))
    };
    let shape = |body: &str, text: &str| {
        let document = roxmltree::Document::parse(body).unwrap();
        let shown =
            document.descendants().filter(|n| n.is_text() && n.text().unwrap().contains(text));
        let elements = document.descendants().filter(|n| n.is_element() && !n.has_tag_name("path"));
        let tags =
            elements.map(|node| (node.tag_name().name().to_owned(), node.attributes().len()));
        (shown.count(), tags.collect::<Vec<_>>())
    };
    let plain = shape(&body("plain"), "plain");
    assert_eq!(plain.0, 18);
    for text in AWKWARD {
        assert_eq!(shape(&body(text), text), plain, "{text}");
    }
}

#[test]
fn control_characters_leave_svg_well_formed() {
    let svg = Chart::new("a\0b\u{1b}c\nd\u{ffff}e", "x", "y").figure().svg();
    assert!(Picture::new(&svg).says("a b c d e"));
}

#[test]
fn csv_keeps_text_in_its_field_and_starts_no_formula() {
    for text in AWKWARD.into_iter().chain(["\t=1", "two\nlines", "+1", "a;=1+1"]) {
        let csv = table(text).csv();
        let rows: Vec<_> =
            csv::Reader::from_reader(csv.as_bytes()).records().map(Result::unwrap).collect();
        let risky = text.trim_start().starts_with(['=', '+', '-', '@']);
        assert_eq!(&rows[0][0], if risky { format!("'{text}") } else { text.into() });
        assert_eq!(rows[0][1].parse(), Ok(-1.0 / 3.0));
        assert!(csv.starts_with('"') && rows.len() == 2 && rows[1][1].is_empty());
    }
}

#[test]
fn markdown_gains_no_markup() {
    for text in AWKWARD {
        let markdown = table(text).markdown();
        let html = pulldown_cmark::Parser::new_ext(
            &markdown,
            pulldown_cmark::Options::all() - pulldown_cmark::Options::ENABLE_SMART_PUNCTUATION,
        );
        let mut shown = String::new();
        for event in html {
            use pulldown_cmark::{Event, Tag};
            match event {
                Event::Text(piece) => shown += &piece,
                Event::Start(Tag::TableCell) => shown.push('¦'),
                Event::Start(Tag::Paragraph | Tag::Table(_) | Tag::TableHead | Tag::TableRow)
                | Event::End(_) => {}
                other => panic!("{text} became {other:?}"),
            }
        }
        let text = text.trim();
        assert_eq!(shown, format!("Table: {text}¦{text}¦n¦{text}¦−0.33¦{text}¦"));
    }
}

#[test]
fn latex_gains_no_command() {
    let row = |text: &str| {
        let latex = table(text).latex();
        between(&latex, "n \\\\\n\\hline\n", " & ${-}$0.33").to_owned()
    };
    assert_eq!(
        row(AWKWARD[2]),
        "\\textbackslash{}input\\{secret\\} 50\\% \\#1 a\\_b \\$x\\$ \
         \\textasciicircum{}\\textasciicircum{}5c \\textasciitilde{}"
    );
    assert_eq!(row("[3pt] a & b\n\n--"), "{[}3pt] a \\& b  -{}-");
    assert_eq!(
        row("τ, L∞, $ε×10⁻⁷"),
        "${\\tau}$, L${\\infty}$, \\$${\\varepsilon}{\\times}$10${}^{-}{}^{7}$"
    );
}

#[test]
fn names_stay_inside_the_folder_and_apart() {
    let mut report = Report::new("");
    for name in ["../../up", "/up", "UP", "", "C:\\x"] {
        report.table(name, table(name));
    }
    let files = files(report);
    let tables: Vec<&String> = files.keys().filter(|path| path.ends_with(".csv")).collect();
    let stems = ["c--x", "unnamed", "up-2", "up-3", "up"].map(|stem| format!("tables/{stem}.csv"));
    assert_eq!(tables, stems.iter().collect::<Vec<_>>());
}
