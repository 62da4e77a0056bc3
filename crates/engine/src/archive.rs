//! The file that holds a finished run or a checkpoint.
//!
//! It is a magic line with the version, a list of blocks, and the SHA-256 digest of
//! both. A block is a little-endian `u64` count of bytes, and those bytes. The first
//! block is JSON, and names the arrays in the others.

use std::io::{self, Write};
use std::sync::Arc;

use sandflux_recovery::{Recovered, Trail};
use sandflux_scheme::{Location, Mesh, Point, Solution};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Frame, Run, StepRecord, Summary};

const MAGIC: &[u8] = b"sandflux run, format 1\n";
const DIGEST: usize = 32;

/// A run, as far as it has come.
#[derive(Debug, PartialEq)]
pub struct Record {
    /// The run.
    pub run: Run,
    /// The number of planned steps taken.
    pub done: usize,
    /// What the scheme saved; empty once the run is finished.
    pub state: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    key: String,
    summary: Summary,
    history: Vec<StepRecord>,
    done: usize,
    dimension: usize,
    frames: Vec<FrameHeader>,
    /// Whether a last block holds the trail.
    #[serde(default)]
    trail: bool,
}

/// Locations are indices into [`Location::ALL`].
#[derive(Serialize, Deserialize)]
struct FrameHeader {
    time: f64,
    location: usize,
    fields: Vec<(String, usize)>,
    /// Whether two blocks after its fields hold the recovered flux and the error.
    #[serde(default)]
    recovered: bool,
    /// Whether a block of the flux at the midpoints follows that at the corners.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    quadratic_flux: bool,
}

pub(crate) fn write(file: &mut dyn Write, key: &str, record: &Record) -> io::Result<()> {
    let Run { mesh, summary, history, frames, trail } = &record.run;
    let code = |location| Location::ALL.iter().take_while(|&&known| known != location).count();
    let describe = |Frame { time, solution, recovered }: &Frame| FrameHeader {
        recovered: recovered.is_some(),
        time: *time,
        location: code(solution.location),
        fields: solution.fields.iter().map(|f| (f.name.clone(), code(f.location))).collect(),
        quadratic_flux: !solution.flux_midpoints.is_empty(),
    };
    let header = serde_json::to_vec(&Header {
        key: key.into(),
        summary: summary.clone(),
        history: history.clone(),
        done: record.done,
        dimension: mesh.dim(),
        frames: frames.iter().map(describe).collect(),
        trail: true,
    })?;
    let mut digest = Sha256::new_with_prefix(MAGIC);
    file.write_all(MAGIC)?;
    let mut block = |bytes: Vec<u8>| {
        [&(bytes.len() as u64).to_le_bytes(), &bytes[..]].into_iter().try_for_each(|part| {
            digest.update(part);
            file.write_all(part)
        })
    };
    let floats = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect();
    block(header)?;
    block(floats(mesh.points().as_flattened()))?;
    block(mesh.cells().iter().flat_map(|vertex| vertex.to_le_bytes()).collect())?;
    block(floats(&record.state))?;
    for Frame { solution, recovered, .. } in frames {
        block(floats(&solution.support))?;
        block(floats(&solution.thickness))?;
        block(floats(solution.flux.as_flattened()))?;
        if !solution.flux_midpoints.is_empty() {
            block(floats(solution.flux_midpoints.as_flattened()))?;
        }
        solution.fields.iter().try_for_each(|field| block(floats(&field.values)))?;
        if let Some(Recovered { flux, error, .. }) = recovered {
            block(floats(flux.as_flattened()))?;
            block(floats(error))?;
        }
    }
    block(floats(&trail.save()))?;
    file.write_all(&digest.finalize())
}

/// The blocks of a file whose version and digest are right.
fn verify(bytes: &[u8]) -> Result<&[u8], String> {
    let (sealed, digest) = bytes.split_last_chunk::<DIGEST>().ok_or("it is cut short")?;
    let blocks = sealed.strip_prefix(MAGIC).ok_or("it is not in this program's format")?;
    if Sha256::digest(sealed)[..] != digest[..] {
        return Err("its checksum is wrong".into());
    }
    Ok(blocks)
}

pub(crate) fn read(bytes: &[u8], key: &str) -> Result<Record, String> {
    let mut blocks = Blocks(verify(bytes)?);
    let header: Header = serde_json::from_slice(blocks.next()?).map_err(|e| e.to_string())?;
    if header.key != key || header.frames.is_empty() {
        return Err("it belongs to another run".into());
    }
    let points = blocks.points()?;
    let cells = blocks.array(u32::from_le_bytes)?;
    let mesh = Mesh::new(header.dimension, points, cells).map_err(|error| error.to_string())?;
    let state = blocks.floats()?;
    let location =
        |code: usize| Location::ALL.get(code).copied().ok_or("it names an unknown space");
    let mut frames = Vec::new();
    for frame in header.frames {
        let (support, thickness, flux) = (blocks.floats()?, blocks.floats()?, blocks.points()?);
        let mut solution = Solution::new(location(frame.location)?, support, thickness, flux);
        if frame.quadratic_flux {
            solution.flux_midpoints = blocks.points()?;
        }
        for (name, code) in frame.fields {
            solution = solution.with_field(&name, location(code)?, blocks.floats()?);
        }
        if !fits(&mesh, &solution) {
            return Err("its fields do not fit its mesh".into());
        }
        let recovered = frame.recovered.then(|| blocks.recovered(&mesh)).transpose()?;
        frames.push(Frame { time: frame.time, solution, recovered });
    }
    let trail = if header.trail { blocks.floats()? } else { Vec::new() };
    let trail = Trail::restore(&trail, &mesh).ok_or("its last steps do not fit its mesh")?;
    let Header { summary, history, done, .. } = header;
    Ok(Record { run: Run { mesh: Arc::new(mesh), summary, history, frames, trail }, done, state })
}

fn fits(mesh: &Mesh, solution: &Solution) -> bool {
    let count = solution.location.count(mesh);
    [solution.support.len(), solution.thickness.len()] == [count; 2]
        && solution.flux.len() == mesh.cells().len()
        && [0, mesh.cell_count() * Location::midpoints(mesh).len()]
            .contains(&solution.flux_midpoints.len())
        && solution.fields.iter().all(|field| field.values.len() == field.location.count(mesh))
}

struct Blocks<'a>(&'a [u8]);

impl<'a> Blocks<'a> {
    fn next(&mut self) -> Result<&'a [u8], &'static str> {
        let split = self.0.split_first_chunk().and_then(|(length, rest)| {
            rest.split_at_checked(usize::try_from(u64::from_le_bytes(*length)).ok()?)
        });
        let block;
        (block, self.0) = split.ok_or("it is cut short")?;
        Ok(block)
    }

    fn array<T, const N: usize>(&mut self, item: fn([u8; N]) -> T) -> Result<Vec<T>, &'static str> {
        match self.next()?.as_chunks() {
            (items, []) => Ok(items.iter().copied().map(item).collect()),
            _ => Err("an array is cut short"),
        }
    }

    fn floats(&mut self) -> Result<Vec<f64>, &'static str> {
        self.array(f64::from_le_bytes)
    }

    fn recovered(&mut self, mesh: &Mesh) -> Result<Recovered, &'static str> {
        let (flux, error) = (self.points()?, self.floats()?);
        let fits = [flux.len(), error.len()] == [mesh.cell_count(); 2];
        fits.then(|| Recovered::from_fields(flux, error)).ok_or("its fields do not fit its mesh")
    }

    fn points(&mut self) -> Result<Vec<Point>, &'static str> {
        Ok(self.floats()?.as_chunks().0.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fuzz::{Mutator, rounds};

    fn sample() -> (Record, Vec<u8>) {
        let points = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
        let mesh = Arc::new(Mesh::new(2, points, vec![0, 1, 2, 1, 3, 2]).unwrap());
        let solution =
            Solution::new(Location::Cell, vec![0.1, 0.2], vec![1e-300, 0.3], vec![[1.0, -2.0]; 6])
                .with_field("extra", Location::Facet, vec![0.7; 5]);
        let history = vec![StepRecord { time: 0.1 + 0.2, ..StepRecord::default() }];
        let richer = Solution::new(Location::Corner, vec![0.1; 6], vec![0.2; 6], vec![[1.0; 2]; 6])
            .with_flux_midpoints(vec![[3.0, 4.0]; 6])
            .with_field("extra", Location::Quadratic, vec![0.7; 12]);
        let mut trail = Trail::default();
        trail.push(0.3, 2.0, sandflux_recovery::CellFlux::of(&mesh, &solution));
        let recovered = Some(Recovered::from_fields(vec![[0.9, -2.1]; 2], vec![0.1, 0.0]));
        let frames = vec![
            Frame { time: 1.0 / 3.0, solution, recovered },
            Frame { time: 1.0, solution: richer, recovered: None },
        ];
        let run = Run { mesh, summary: Summary::default(), history, frames, trail };
        let record = Record { run, done: 1, state: vec![f64::MAX, 4.0] };
        let mut bytes = Vec::new();
        write(&mut bytes, "key", &record).unwrap();
        (record, bytes)
    }

    #[test]
    fn a_record_comes_back_exactly_and_under_its_key_alone() {
        let (record, bytes) = sample();
        assert_eq!(read(&bytes, "key").unwrap(), record);
        assert!(read(&bytes, "other").is_err());
    }

    #[test]
    fn any_damage_is_found_and_none_panics_behind_a_valid_checksum() {
        let (_, bytes) = sample();
        let mut mutator = Mutator::new(1);
        for _ in rounds(3000) {
            let mut damaged = mutator.mutate(&bytes);
            assert_eq!(read(&damaged, "key").is_ok(), damaged == bytes);
            damaged.truncate(damaged.len().saturating_sub(DIGEST));
            damaged.extend(Sha256::digest(&damaged));
            if let Ok(Record { run, .. }) = read(&damaged, "key") {
                for Frame { solution, .. } in &run.frames {
                    solution.volume(&run.mesh);
                    solution.centre_flux(&run.mesh, run.mesh.cell_count() - 1);
                }
            }
        }
    }
}
