//! Reads a table of records from text, whichever program saved it.

use std::fmt::Display;

use sandflux_formats::terrain::{Numbers, number};
use sandflux_model::Repose;
use sandflux_notice::Fault;
use sandflux_scheme::Point;
use sandflux_stockpile::Place;

use super::columns::{Heading, Role, heading, quoted};
use crate::yard::record::MOST_GRADES;

/// In order of preference. A space stands for any run of them.
const DELIMITERS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
/// The header is looked for among so many lines.
const HEAD: usize = 200;
const MOST_COLUMNS: usize = 1000;
/// What spreadsheets and databases write for no value, in lower case.
const BLANKS: [&str; 11] =
    ["", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "<na>"];
/// What assay databases write for a grade that was not measured.
const NO_ASSAY: [f64; 2] = [-999.0, -9999.0];

/// The records of a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub rows: Vec<Row>,
    /// The headings of the grades, and of the columns that are left out.
    pub grades: Vec<String>,
    pub ignored: Vec<String>,
    /// The metres in the unit of the coordinates, and the cubic metres in that of the volumes, if
    /// their headings give them.
    pub length_unit: Option<f64>,
    volume_unit: Option<f64>,
}

impl Table {
    /// What turns its volumes into those of a site whose unit is so many metres.
    pub fn volume_scale(&self, metres: f64) -> f64 {
        self.volume_unit.map_or(1.0, |unit| unit / metres.powi(3))
    }
}

/// One record.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub line: u32,
    pub is_pour: bool,
    at: Point,
    to: Option<Point>,
    pub volume: Option<f64>,
    pub tonnes: Option<f64>,
    pub angle: Option<Repose>,
    pub density: Option<f64>,
    pub time: Option<String>,
    pub name: Option<String>,
    pub material: Option<String>,
    pub grades: Vec<Option<f64>>,
}

impl Row {
    pub fn place(&self) -> Place {
        match self.to.filter(|&to| to != self.at) {
            Some(to) => Place::Line(vec![self.at, to]),
            None => Place::Point(self.at),
        }
    }
}

fn refusal(line: u32, cause: impl Display) -> Fault {
    Fault::input("bad-record", format!("line {line}: {cause}"))
}

fn is_blank(field: &str) -> bool {
    BLANKS.iter().any(|blank| field.eq_ignore_ascii_case(blank))
}

/// The fields of a line, and its number.
type Fields = (u32, Vec<String>);

/// The lines of some text that hold anything. The `first` has this number.
fn lines(text: &str, delimiter: u8, first: u32) -> impl Iterator<Item = Fields> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // The text is valid UTF-8 and rows may have any length, so reading cannot fail.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let all = records.map(move |record| -> Fields {
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        // The reader counts a record from the empty lines before it.
        let skipped = text.bytes().skip(byte as usize).take_while(|&c| c == b'\n').count();
        let fields = record.iter().filter(|field| delimiter != b' ' || !field.is_empty());
        let fields = fields.take(MOST_COLUMNS).map(|field| unquoted(field).into());
        (first + line as u32 - 1 + skipped as u32, fields.collect())
    });
    all.filter(|(_, fields)| !fields.iter().all(String::is_empty))
}

/// A field without the space round it, and without quotes that came after a space.
fn unquoted(field: &str) -> &str {
    let field = field.trim();
    let within = |quote| field.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or(within('\'')).unwrap_or(field).trim()
}

/// The header of a table, and the text under it.
struct Header<'a> {
    line: u32,
    delimiter: u8,
    texts: Vec<String>,
    body: &'a str,
}

impl<'a> Header<'a> {
    /// The first line that names x and y.
    fn find(text: &'a str) -> Result<Self, Fault> {
        let mut body = text;
        for (line, content) in (1..).zip(text.split_inclusive('\n').take(HEAD)) {
            body = &body[content.len()..];
            for delimiter in DELIMITERS {
                let first = lines(content.trim_start_matches('#'), delimiter, line).next();
                let texts = first.unwrap_or_default().1;
                let has = |role| {
                    let name = |text: &'_ String| heading(text.split(['(', '[']).next()?).ok()?;
                    texts.iter().filter_map(name).any(|found| found.role == role)
                };
                if has(Role::X) && has(Role::Y) {
                    return Ok(Self { line, delimiter, texts, body });
                }
            }
        }
        let cause = match text.trim().is_empty() {
            true => "the file is empty",
            false => "it has no header that names the columns x and y",
        };
        let help =
            "records need a header such as action,x,y,volume, and then a column for each grade";
        Err(Fault::input("bad-record", cause).with_help(help))
    }

    /// The lines under it, without remarks, and without the header where it is repeated.
    fn rows(&self) -> impl Iterator<Item = Fields> {
        lines(self.body, self.delimiter, self.line + 1).filter(|(_, fields)| {
            // A name may start with `#`, but a record has numbers too.
            let has_numbers = fields.iter().skip(1).filter(|f| number(f).is_some()).count() > 1;
            let is_remark = fields[0].starts_with('#') && !is_blank(&fields[0]) && !has_numbers;
            !is_remark && *fields != self.texts
        })
    }
}

/// Reads the records, if there are at most so many.
pub(super) fn table(text: &str, most: usize) -> Result<Table, Fault> {
    let header = Header::find(text)?;
    let census = Census::of(&header, most)?;
    let mut reader = Reader::new(&header, &census)?;
    let row = |(line, fields): Fields| reader.row(line, &fields).map_err(|e| refusal(line, e));
    let rows = header.rows().map(row).collect::<Result<Vec<_>, _>>()?;
    if rows.is_empty() {
        return Err(refusal(header.line, "there is no record under the header"));
    }
    if let Some((line, field)) = reader.unclear.take().filter(|_| !reader.has_decimal_comma) {
        let cause = format!(
            "the comma in {} may mark decimals or thousands; save the file without separators of \
             thousands, or with decimal points",
            quoted(&field)
        );
        return Err(refusal(line, cause));
    }
    let unit = |role| reader.column(role)?.1.unit;
    let heading = |&column: &usize| header.texts[column].clone();
    let is_ignored = |column: &usize| {
        let has_role = reader.roles.iter().any(|(other, _)| other == column);
        !has_role && !reader.grades.contains(column) && !header.texts[*column].is_empty()
    };
    Ok(Table {
        rows,
        grades: reader.grades.iter().map(heading).collect(),
        ignored: (0..header.texts.len()).filter(is_ignored).map(|k| heading(&k)).collect(),
        length_unit: unit(Role::X).or(unit(Role::Y)),
        volume_unit: unit(Role::Volume),
    })
}

/// How many fields of each column are numbers, and how many are other text.
struct Census {
    numbers: Vec<usize>,
    words: Vec<usize>,
}

impl Census {
    fn of(header: &Header<'_>, most: usize) -> Result<Self, Fault> {
        // Counting lines is quick, and they are enough unless some are empty or quoted.
        let is_within =
            header.body.lines().nth(most).is_none() || header.rows().nth(most).is_none();
        if !is_within {
            let message = format!("it has more than {most} records, which is the limit");
            return Err(Fault::input("over-limit", message)
                .with_help("if you mean it, raise the limit with `max_records`"));
        }
        let width = header.texts.len();
        let mut census = Self { numbers: vec![0; width], words: vec![0; width] };
        for (_, fields) in header.rows() {
            for (column, field) in fields.iter().enumerate().take(width) {
                if !is_blank(field) {
                    let is_number = number(without_percent(field)).is_some();
                    census.numbers[column] += usize::from(is_number);
                    census.words[column] += usize::from(!is_number);
                }
            }
        }
        Ok(census)
    }

    /// A column that is mostly numbers is a grade, and any other text in it is a mistake.
    fn is_numeric(&self, column: usize) -> bool {
        self.numbers[column] > 0 && self.numbers[column] >= self.words[column]
    }
}

fn without_percent(field: &str) -> &str {
    field.strip_suffix('%').unwrap_or(field).trim_end()
}

/// Turns the fields of each line into a record.
struct Reader<'a> {
    header: &'a Header<'a>,
    roles: Vec<(usize, Heading)>,
    grades: Vec<usize>,
    numbers: Numbers,
    /// The first number such as `1,200`, and whether another shows that commas mark decimals.
    unclear: Option<(u32, String)>,
    has_decimal_comma: bool,
}

impl<'a> Reader<'a> {
    fn new(header: &'a Header<'a>, census: &Census) -> Result<Self, Fault> {
        let refuse = |cause: String| refusal(header.line, cause);
        if header.texts.len() >= MOST_COLUMNS {
            return Err(refuse(format!("a table must have fewer than {MOST_COLUMNS} columns")));
        }
        let mut roles = Vec::<(usize, Heading)>::new();
        let mut grades = Vec::<usize>::new();
        for (column, text) in header.texts.iter().enumerate() {
            let twin = match heading(text).map_err(refuse)? {
                Some(found) => {
                    roles.push((column, found));
                    roles.iter().find(|(_, other)| other.role == found.role).map(|(k, _)| *k)
                }
                None if !text.is_empty() && census.is_numeric(column) => {
                    grades.push(column);
                    grades.iter().copied().find(|&other| header.texts[other] == *text)
                }
                None => None,
            };
            if let Some(twin) = twin.filter(|&twin| twin != column) {
                let [first, second] = [twin, column].map(|k| quoted(&header.texts[k]));
                return Err(refuse(format!("the columns {first} and {second} mean the same")));
            }
        }
        if grades.len() > MOST_GRADES {
            let message = format!("it has {} grades, and the limit is {MOST_GRADES}", grades.len());
            return Err(Fault::input("over-limit", message));
        }
        let numbers = Numbers::default();
        // Programs that put semicolons between fields do so because their decimal mark is a comma.
        let has_decimal_comma = header.delimiter == b';';
        Ok(Self { header, roles, grades, numbers, unclear: None, has_decimal_comma })
    }

    fn column(&self, role: Role) -> Option<(usize, Heading)> {
        self.roles.iter().copied().find(|(_, heading)| heading.role == role)
    }

    fn text<'f>(&self, fields: &'f [String], role: Role) -> Option<&'f str> {
        fields.get(self.column(role)?.0).map(String::as_str).filter(|field| !field.is_empty())
    }

    fn number(&mut self, line: u32, field: &str, column: usize) -> Result<f64, String> {
        let heading = || quoted(&self.header.texts[column]);
        if !number(field).is_some_and(|(value, _)| value.abs() < 1e30) {
            return Err(format!("{} in the column {} is not a number", quoted(field), heading()));
        }
        if let Some((whole, fraction)) = field.split_once(',').filter(|_| !field.contains('.')) {
            let digits = whole.trim_start_matches('-');
            if fraction.len() == 3 && digits.len() <= 3 && !digits.starts_with('0') {
                self.unclear.get_or_insert_with(|| (line, field.into()));
            } else {
                self.has_decimal_comma = true;
            }
        }
        self.numbers.read(field)
    }

    fn value(&mut self, line: u32, fields: &[String], role: Role) -> Result<Option<f64>, String> {
        let field = self.text(fields, role).filter(|field| !is_blank(field));
        let Some((field, (column, heading))) = field.zip(self.column(role)) else {
            return Ok(None);
        };
        let is_converted = matches!(role, Role::Tonnes | Role::Density);
        let scale = heading.unit.filter(|_| is_converted).unwrap_or(1.0);
        Ok(Some(scale * self.number(line, field.trim_end_matches('°'), column)?))
    }

    fn row(&mut self, line: u32, fields: &[String]) -> Result<Row, String> {
        let width = self.header.texts.len();
        if fields.iter().skip(width).any(|field| !field.is_empty()) {
            return Err("it has more fields than the header has columns".into());
        }
        let is_record =
            |text: &str| text.bytes().filter(|&c| c == self.header.delimiter).count() + 2 > width;
        if fields.iter().any(|field| field.lines().skip(1).any(is_record)) {
            return Err("a quotation mark is not closed, and takes in the records after it".into());
        }
        if self.header.delimiter == b' ' && fields.len() < width {
            return Err("it has fewer fields than the header, and spaces do not show which".into());
        }
        let is_pour = match self.text(fields, Role::Action).map(str::to_lowercase).as_deref() {
            None | Some("pour") => true,
            Some("reclaim") => false,
            Some(other) => {
                return Err(format!("the action {} is neither pour nor reclaim", quoted(other)));
            }
        };
        let mut point =
            |x: Role, y: Role| match (self.value(line, fields, x)?, self.value(line, fields, y)?) {
                (Some(x), Some(y)) => Ok(Some([x, y])),
                (None, None) => Ok(None),
                _ => Err(format!("it has only one of {} and {}", x.name(), y.name())),
            };
        let at = point(Role::X, Role::Y)?.ok_or("it has no x and y")?;
        let to = point(Role::X2, Role::Y2)?;
        let volume = self.value(line, fields, Role::Volume)?;
        let tonnes = self.value(line, fields, Role::Tonnes)?;
        match (volume, tonnes) {
            (Some(_), Some(_)) => return Err("it has both a volume and tonnes; give one".into()),
            (None, None) if is_pour => return Err("a pour needs a volume or tonnes".into()),
            _ => {}
        }
        let angle = match self.text(fields, Role::Angle).filter(|field| field.contains(':')) {
            Some(ratio) => Some(ratio.parse().map_err(|cause| format!("the angle: {cause}"))?),
            None => self.value(line, fields, Role::Angle)?.map(Repose::Degrees),
        };
        let density = self.value(line, fields, Role::Density)?;
        let grades = (0..self.grades.len()).map(|grade| self.grade(line, fields, grade));
        let grades = grades.collect::<Result<_, _>>()?;
        let text = |role| self.text(fields, role).map(String::from);
        let time =
            [Role::Date, Role::Time].into_iter().filter_map(text).reduce(|a, b| a + " " + &b);
        let (name, material) = (text(Role::Name), text(Role::Material));
        Ok(Row {
            line,
            is_pour,
            at,
            to,
            volume,
            tonnes,
            angle,
            density,
            time,
            name,
            material,
            grades,
        })
    }

    fn grade(&mut self, line: u32, fields: &[String], grade: usize) -> Result<Option<f64>, String> {
        let column = self.grades[grade];
        let Some(field) = fields.get(column).filter(|field| !is_blank(field)) else {
            return Ok(None);
        };
        let value = self.number(line, without_percent(field), column)?;
        Ok(Some(value).filter(|value| !NO_ASSAY.contains(value)))
    }
}
