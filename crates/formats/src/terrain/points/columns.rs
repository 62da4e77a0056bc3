//! Chooses the columns of the easting, the northing and the height.

use super::heading::{Heading, Rank, Role};
use super::layout::Layout;
use crate::error::{quote, quote_name};
use crate::terrain::reading::listed;

const REMEDY: &str = "name those of the easting, the northing and the height, as in";

/// The three columns, and what had to be assumed.
pub struct Choice {
    pub columns: [usize; 3],
    pub warning: Option<String>,
}

impl Layout<'_> {
    /// A column as messages name it.
    fn name(&self, column: usize) -> String {
        match self.header.get(column) {
            Some(heading) => format!("{} (column {})", quote_name(heading), column + 1),
            None => format!("column {}", column + 1),
        }
    }

    pub fn describe(&self, columns: [usize; 3]) -> String {
        let [x, y, z] = columns.map(|column| self.name(column));
        format!("easting from {x}, northing from {y}, height from {z}")
    }

    /// `asked` is the value of `columns`.
    pub fn choose(&self, asked: Option<&str>) -> Result<Choice, String> {
        let choice = match asked {
            Some(asked) => Choice { columns: self.as_asked(asked)?, warning: None },
            None if self.header.is_empty() => self.by_position("it has no header")?,
            None => self.by_header()?,
        };
        let [x, y, z] = choice.columns;
        if x == y || y == z || z == x {
            return Err(format!(
                "x, y and z need a column each, not {}",
                self.describe(choice.columns)
            ));
        }
        Ok(choice)
    }

    /// Three headings or numbers, or else what each column holds.
    fn as_asked(&self, asked: &str) -> Result<[usize; 3], String> {
        let items: Vec<&str> = asked.split(',').map(str::trim).collect();
        let find = |item: &&str| {
            let same = |column: &usize| self.header[*column].to_lowercase() == item.to_lowercase();
            let exact = self.header.iter().position(|heading| heading == item);
            let counted = item.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            counted.or(exact).or((0..self.header.len()).find(same))
        };
        let named: Option<Vec<usize>> = items.iter().map(find).collect();
        let laid_out = || {
            let letters: Vec<&str> = asked.trim().split_inclusive(|_| true).collect();
            let items = if items.len() == 1 { &letters } else { &items };
            let roles: Vec<Role> = items.iter().map(|item| Heading::of(item).role).collect();
            let only = |wanted: &[Role]| {
                let mut found = (0..roles.len()).filter(|&column| wanted.contains(&roles[column]));
                found.next().filter(|_| found.next().is_none())
            };
            // With a header, three words that are not in it are more likely a slip than a layout.
            let meant = self.header.is_empty()
                || items.iter().all(|item| item.len() <= 2)
                || items.len() > 3;
            let columns = [
                only(&[Role::X, Role::East])?,
                only(&[Role::Y, Role::North])?,
                only(&[Role::Height])?,
            ];
            meant.then_some(columns)
        };
        let columns = named.and_then(|named| named.try_into().ok()).or_else(laid_out);
        columns.filter(|columns| columns.iter().all(|&column| self.has_numbers(column))).ok_or_else(|| {
            format!(
                "{} does not name three columns of numbers, which are {}; {REMEDY} `columns: 3,2,4`, \
                 or say what each column holds, as in `columns: PNEZD`",
                quote(&format!("columns: {asked}")),
                listed(self.numbers.iter().map(|&column| self.name(column)))
            )
        })
    }

    /// The first three numbers of a row, after any number of the point.
    fn by_position(&self, cause: &str) -> Result<Choice, String> {
        let first = self.numbers[0];
        let mut ids: Vec<&str> = self.rows.iter().map(|row| row[first]).collect();
        ids.sort_unstable();
        ids.dedup();
        let whole = ids.iter().all(|id| id.bytes().all(|byte| byte.is_ascii_digit()));
        let numbered = self.numbers.len() > 3 && whole && 2 * ids.len() > self.rows.len();
        let columns @ [x, y, z] = [0, 1, 2].map(|k| self.numbers[k + usize::from(numbered)]);
        let plain = self.header.is_empty()
            && self
                .rows
                .iter()
                .all(|row| row.iter().filter(|field| !field.is_empty()).count() == 3);
        let warning = format!(
            "{cause}, so it was read with the {}; if the northing comes first, as in PNEZD files, the site is \
             mirrored: pass `columns: {y},{x},{z}`, or confirm the order with `columns: {x},{y},{z}`",
            self.describe(columns),
            x = x + 1,
            y = y + 1,
            z = z + 1
        );
        Ok(Choice { columns, warning: (!plain).then_some(warning) })
    }

    fn by_header(&self) -> Result<Choice, String> {
        let headings: Vec<(usize, Heading)> = (self.header.iter().enumerate())
            .filter(|&(column, _)| self.has_numbers(column))
            .map(|(column, heading)| (column, Heading::of(heading)))
            .collect();
        // The best columns for a role, and their rank.
        let best = |role: Role| {
            let fit = || headings.iter().filter(|(_, heading)| heading.role == role);
            let rank = fit().map(|(_, heading)| heading.rank).max()?;
            Some((
                rank,
                Vec::from_iter(
                    fit().filter(|(_, heading)| heading.rank == rank).map(|(column, _)| *column),
                ),
            ))
        };
        let pair = |(east, north): (Role, Role)| {
            let ((first, east), (second, north)) = (best(east)?, best(north)?);
            Some((first.min(second) > Rank::Doubtful, [east, north]))
        };
        let plan = match (pair((Role::X, Role::Y)), pair((Role::East, Role::North))) {
            (Some((sure, [x, y])), Some((also, [east, north]))) if sure == also => {
                Some((sure, [[x, east].concat(), [y, north].concat()]))
            }
            (None, None) => {
                [(Role::X, Role::North), (Role::East, Role::Y)].into_iter().find_map(pair)
            }
            (axes, compass) => axes.max(compass),
        };
        let unknown = best(Role::Unknown).map_or(Vec::new(), |(_, columns)| columns);
        let (sure, [east, north]) = match plan {
            Some(plan) => plan,
            None if best(Role::Angle).is_some() => return Err(DEGREES.into()),
            None if unknown.len() == 2 && best(Role::Height).is_some() => {
                (false, [0, 1].map(|k| vec![unknown[k]]))
            }
            None if unknown.len() == 3 && best(Role::Height).is_none() => {
                (false, [0, 1].map(|k| vec![unknown[k]]))
            }
            None => return self.by_position("its header is not known"),
        };
        let (rank, height) = best(Role::Height).unwrap_or_else(|| {
            (
                Rank::Doubtful,
                unknown
                    .iter()
                    .copied()
                    .filter(|column| ![east[0], north[0]].contains(column))
                    .collect(),
            )
        });
        let example = [&east, &north, &height]
            .map(|found| found.first().map_or("Z".into(), |column| (column + 1).to_string()));
        let flag = format!("`columns: {}`", example.join(","));
        for (found, what) in
            [(&east, "easting"), (&north, "northing"), (&height, "ground's height")]
        {
            let names = listed(found.iter().map(|&column| self.name(column)));
            match found.len() {
                0 => {
                    return Err(format!(
                        "no column of numbers is headed as the {what}; {REMEDY} {flag}"
                    ));
                }
                1 => {}
                _ => {
                    return Err(format!(
                        "the columns {names} could each be the {what}; {REMEDY} {flag}"
                    ));
                }
            }
        }
        let columns @ [x, y, z] = [east[0], north[0], height[0]];
        let role = |column: usize| Heading::of(self.header[column]).role;
        let shifted =
            self.delimiter == ' ' && self.rows.iter().all(|row| row.len() < self.header.len());
        let cause = if !sure || rank == Rank::Doubtful {
            Some("its header is not wholly known")
        } else if shifted {
            Some("its header has more words than the rows have columns")
        } else {
            let geodetic = y < x && role(x) == Role::X;
            geodetic.then_some("its header has Y before X, as in countries where X points north")
        };
        let warning = cause.map(|cause| {
            format!(
                "{cause}; it was read with the {}: confirm that with {flag}, or swap east and north with `columns: {},{},{}`",
                self.describe(columns), y + 1, x + 1, z + 1
            )
        });
        Ok(Choice { columns, warning })
    }
}

const DEGREES: &str = "its points are in degrees of longitude and latitude; project them to UTM or \
                       another map, so that x, y and z have one unit";
