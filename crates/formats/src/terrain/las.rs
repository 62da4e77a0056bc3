//! Lidar in LAS 1.0 to 1.4, plain or compressed as LAZ.

use std::path::Path;

use super::classes::Cloud;
use super::crs::{GeoKeys, Kind, System};
use super::found::{Content, Found};
use super::laz;
use super::omissions::Account;
use super::options::Options;
use super::reading::listed;
use super::shots::Shots;
use super::sidecars::Sidecars;
use crate::{Error, Limits, Result};

/// The size of a point of each format, without extra bytes.
const POINT_SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// A little-endian integer of so many bytes.
fn integer(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    let bytes = bytes.get(at..)?.get(..size)?;
    Some(bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}

struct Header<'a> {
    minor: usize,
    start: usize,
    format: usize,
    compressed: bool,
    point_size: usize,
    count: usize,
    scale: [f64; 3],
    offset: [f64; 3],
    /// The owner, number and content of each variable-length record.
    records: Vec<(&'a [u8], usize, &'a [u8])>,
}

impl<'a> Header<'a> {
    fn read(bytes: &'a [u8]) -> Option<Self> {
        let field = |at, size| integer(bytes, at, size);
        let (minor, size, format) = (field(25, 1)?, field(94, 2)?, field(104, 1)?);
        let doubles: &[[u8; 8]] = bytes.get(131..179)?.as_chunks().0;
        let [scale, offset] =
            [0, 3].map(|first| [0, 1, 2].map(|k| f64::from_le_bytes(doubles[first + k])));
        let (mut count, mut lists) = (field(107, 4)?, vec![(size, field(100, 4)?, 2)]);
        if minor >= 4 && size >= 255 {
            count = count.max(field(247, 8)?);
            lists.push((field(235, 8)?, field(243, 4)?, 8));
        }
        let mut records = Vec::new();
        for (mut at, number, length_size) in lists {
            for _ in 0..number {
                let (head, rest) = bytes.get(at..)?.split_at_checked(52 + length_size)?;
                let content = rest.get(..integer(head, 20, length_size)?)?;
                let owner = head[2..18].split(|&byte| byte == 0).next()?;
                records.push((owner, integer(head, 18, 2)?, content));
                at += head.len() + content.len();
            }
        }
        let (start, point_size, compressed) = (field(96, 4)?, field(105, 2)?, format >= 64);
        let format = format % 64;
        (point_size >= *POINT_SIZES.get(format)?).then_some(Self {
            minor,
            start,
            format,
            compressed,
            point_size,
            count,
            scale,
            offset,
            records,
        })
    }

    fn record(&self, owner: &str, number: usize) -> Option<&'a [u8]> {
        let found =
            self.records.iter().find(|record| (record.0, record.1) == (owner.as_bytes(), number));
        found.map(|record| record.2)
    }

    /// The WKT comes first, then the GeoKeys if they name a system, and then the `.prj` file.
    fn system(&self, beside: Option<System>) -> Option<System> {
        let record = |number| self.record("LASF_Projection", number).unwrap_or_default();
        let text = String::from_utf8_lossy(record(2112));
        let text = text.trim_matches(['\0', ' ', '\'']);
        let keys = GeoKeys {
            directory: record(34735)
                .as_chunks()
                .0
                .iter()
                .map(|&short| u16::from_le_bytes(short))
                .collect(),
            doubles: record(34736)
                .as_chunks()
                .0
                .iter()
                .map(|&double| f64::from_le_bytes(double))
                .collect(),
            text: record(34737).into(),
        };
        let keyed = keys.system();
        let beside = beside.filter(|_| {
            keyed.as_ref().is_none_or(|keyed| keyed.plan.is_none() && keyed.kind != Kind::Degrees)
        });
        match (
            (!text.is_empty()).then(|| System::of_text(text, "the file's WKT")).or(beside),
            keyed,
        ) {
            (Some(written), Some(keyed)) => Some(written.completed_by(keyed)),
            (written, keyed) => written.or(keyed),
        }
    }

    /// A point's class, or `None` if it is withheld.
    fn class(&self, point: &[u8]) -> Option<u8> {
        match self.format {
            0..6 => (point[15] & 128 == 0).then_some(point[15] & 31),
            _ => (point[15] & 4 == 0).then_some(point[16]),
        }
    }

    fn position(&self, point: &[u8]) -> [f64; 3] {
        let counts: &[[u8; 4]] = point.as_chunks().0;
        [0, 1, 2].map(|k| f64::from(i32::from_le_bytes(counts[k])) * self.scale[k] + self.offset[k])
    }
}

pub(super) fn parse(
    path: &Path,
    bytes: &[u8],
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let damaged = |cause: &str| {
        Error::invalid(path, format!("the LAS file is damaged or cut short: {cause}"))
    };
    let header = Header::read(bytes).ok_or_else(|| damaged("its header cannot be read"))?;
    let Header { count, point_size, start, .. } = header;
    limits.check_cells(path, count as u64, "points")?;
    let (mut cloud, mut withheld) = (Cloud::new(&options.classes), 0);
    let mut take = |point: &[u8]| match header.class(point) {
        Some(class) => cloud.add(class, || header.position(point)),
        None => withheld += 1,
    };
    if header.compressed {
        let settings = header
            .record("laszip encoded", 22204)
            .ok_or_else(|| damaged("it has no LASzip record"))?;
        laz::expand(bytes, start, settings, [count, point_size], &mut take)
            .map_err(|cause| damaged(&cause))?;
    } else {
        let records = bytes.get(start..).unwrap_or_default().chunks_exact(point_size);
        if records.len() < count {
            return Err(damaged(&format!("it has {} of its {count} points", records.len())));
        }
        records.take(count).for_each(take);
    }
    let (raw, mut account) = (cloud.is_raw(), Account::default());
    account.count("withheld point(s)", withheld);
    let (points, classes) = cloud.ground(&mut account);
    if points.is_empty() {
        let rest = listed(account.close().0.into_iter());
        let rest = if rest.is_empty() {
            rest
        } else {
            format!("; it has {rest}, and `classes` names those that are")
        };
        return Err(Error::invalid(
            path,
            format!("none of its {count} points may be the ground{rest}"),
        ));
    }
    let (name, used) = (if header.compressed { "LAZ" } else { "LAS" }, points.len());
    let warning = "no point has the ground's class (2), so all were used but those classed as \
                   vegetation, structures or noise; whatever stands on the site counts as ground, \
                   unless `classes` says otherwise";
    Ok(Found {
        format: format!(
            "{name} 1.{}; used {used} of its {count} points, of class {classes}",
            header.minor
        ),
        content: Content::Shots(Shots::of(points)),
        system: header.system(sidecars.system()),
        warnings: Vec::from_iter(raw.then(|| warning.into())),
        account,
        classed: true,
        ..Found::default()
    })
}
