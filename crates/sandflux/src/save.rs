//! Writes a simulation's files to a folder.

mod design;
mod file;
pub(crate) mod folder;
mod frames;
mod piles;
pub(crate) mod stock;
pub(crate) mod tables;

use std::path::{Path, PathBuf};

use sandflux_case::{Case, Error, Limits};
use sandflux_formats::terrain::Dem;

pub use self::file::{remove_file, write_file};
use crate::ground::SAVED;
use crate::report::{self, Files, Surroundings};
use crate::simulation::{Fields, Simulation};

/// The rasters of a pile on terrain.
const RASTERS: [&str; 2] = ["thickness", "surface"];
/// The table of the piles of a pour, an inventory or a draw-down.
pub(crate) const PILES: &str = "piles.csv";
/// A pile from a raster is drawn from at most so many blocks of its cells.
const DRAWN_CELLS: usize = 50_000;
/// The most cells of a raster that a pile may cover in a VTU file, as a share of the limit on the
/// cells of a mesh. Each takes some 800 bytes on the disk.
const VTU_SHARE: u64 = 10;

/// Which files to write.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// All. A pile that covers too many cells of a raster has no VTU files, and says so.
    #[default]
    Full,
    /// All but the VTU files.
    Brief,
}

impl Output {
    /// Refuses a folder in which the results for a terrain would replace its file.
    #[doc(hidden)]
    pub fn check(out: &Path, case: &Case, limits: &Limits) -> Result<(), Error> {
        let Some(terrain) = case.terrain(limits)? else { return Ok(()) };
        let written = [raster_files(out, terrain.dem()), design::files(out, case)].concat();
        let inputs: Vec<PathBuf> =
            case.files().iter().filter_map(|(_, path)| path.canonicalize().ok()).collect();
        match written
            .iter()
            .filter_map(|file| file.canonicalize().ok())
            .find(|file| inputs.contains(file))
        {
            Some(file) => Err(Error::Input(format!(
                "the results would replace the terrain, {}",
                file.display()
            ))
            .with_help("choose another folder for `out`")),
            None => Ok(()),
        }
    }
}

fn raster_files(out: &Path, ground: &Dem) -> Vec<PathBuf> {
    RASTERS.iter().flat_map(|name| ground.files(&out.join(name))).collect()
}

impl Simulation {
    /// Writes what the program would: `summary.json`, `steps.csv`, `report.html` and the VTU files;
    /// on terrain the rasters; and for a pour `case.ron` and `piles.csv`. What an earlier job left in the folder is
    /// removed. Gives the warnings that this adds to those of the summary.
    ///
    /// # Errors
    /// [`Error::Input`] if that would replace the terrain, and [`Error::Io`] if a file cannot be
    /// written. Each file is then either as it was or whole.
    pub fn save(&self, out: impl AsRef<Path>, output: Output) -> Result<Vec<String>, Error> {
        let (out, most) = (out.as_ref(), (self.limits.data.cells / VTU_SHARE) as usize);
        let case = &self.case;
        Output::check(out, case, &self.limits)?;
        let mut inputs = self.inputs.clone();
        file::spare(&design::files(out, case), &inputs)?;
        let covered = match &self.fields {
            Fields::Raster(marched, _) => marched.heap.layer.cells.len(),
            Fields::Mesh(..) => 0,
        };
        let has_vtu = output == Output::Full && covered <= most;
        let added = Vec::from_iter((output == Output::Full && !has_vtu).then(|| {
            format!(
                "no VTU files were written, since the site is too large for them: sand lies on {covered} \
                 cells, and they may have {most}, a tenth of the limit on a mesh; the rasters are whole"
            )
        }));
        let mut summary = self.summary().clone();
        summary.warnings.extend_from_slice(&added);

        let earlier = folder::Earlier::survey(out);
        let run =
            (has_vtu || !case.export.is_empty()).then(|| self.run_within(most)).transpose()?;
        let draw = || match run.as_deref().filter(|_| covered <= DRAWN_CELLS.min(most)) {
            Some(run) => Ok(report::of_run(run, &summary, self.surroundings())),
            None => Ok::<_, Error>(report::of_run(
                &*self.run_within(DRAWN_CELLS)?,
                &summary,
                self.surroundings(),
            )),
        };
        let mut written = tables::write_run(out, &summary, self.history())?;
        let page = match run.as_deref().filter(|_| has_vtu) {
            Some(run) => {
                written.extend(frames::files(out, run));
                frames::write(out, run, draw)??
            }
            None => draw()?,
        };
        if let Some((terrain, thickness)) = self.terrain().zip(self.thickness()) {
            let (ground, thickness) = (terrain.dem(), thickness.values());
            let (first, second) = rayon::join(
                || ground.write_like(&out.join(RASTERS[0]), |cell| thickness[cell]),
                || {
                    ground.write_like(&out.join(RASTERS[1]), |cell| {
                        ground.values()[cell] + thickness[cell]
                    })
                },
            );
            first.and(second)?;
            written.extend(raster_files(out, ground));
            if case.is_in_memory() {
                written.push(ground.write_like(&out.join(SAVED), |cell| ground.values()[cell])?);
            }
            run.iter().try_for_each(|run| design::write(out, case, terrain, run))?;
            written.extend(design::files(out, case));
        }
        self.case_file.iter().try_for_each(|text| write_file(&out.join("case.ron"), text))?;
        if self.case_file.is_some() {
            tables::write_csv(&out.join(PILES), self.piles().into_iter())?;
            written.push(out.join(PILES));
        }
        write_report(out, page)?;
        inputs.extend(case.files().into_iter().map(|(_, path)| path));
        earlier.replace(&written, &inputs)?;
        if let (Some(store), Fields::Mesh(run, _)) = (&self.store, &self.fields) {
            store.forget(run);
        }
        Ok(added)
    }

    /// The lines of `steps.csv`, each cell under its heading.
    pub fn table(&self) -> Vec<Vec<(String, tables::Cell)>> {
        self.history().iter().map(tables::step_line).collect()
    }

    /// The files of its report, each by its path in a folder: `report.html`, which stands alone,
    /// and its figures as SVG.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn report(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
        Ok(report::of_run(&*self.run_within(DRAWN_CELLS)?, self.summary(), self.surroundings()))
    }

    fn surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            sources: &self.case.sources,
            terrain: self.terrain(),
            variants: &self.variants,
        }
    }
}

/// Writes a report's files, the page last. Those of the page that it replaces would pass for
/// its own, so they are removed.
pub(crate) fn write_report(out: &Path, files: Files) -> Result<(), Error> {
    let earlier = std::fs::read_to_string(out.join("report.html")).unwrap_or_default();
    files.iter().try_for_each(|(path, bytes)| write_file(&out.join(path), bytes))?;
    let outdated = |old: &PathBuf| files.iter().all(|(path, _)| path != old);
    let mut outdated = sandflux_report::Report::files_of(&earlier).into_iter().filter(outdated);
    outdated.try_for_each(|path| remove_file(&out.join(path)))
}
