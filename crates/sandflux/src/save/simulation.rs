//! The files of a case or a pour.

use std::path::{Path, PathBuf};

use sandflux_case::{Case, Error, Limits};
use sandflux_engine::Summary;
use sandflux_formats::terrain::Dem;
use sandflux_notice::{Fault, Notice};

use super::{
    CASE, Contents, Draft, Folder, Inputs, Output, PAGE, PILES, SUMMARY, design, frames, tables,
};
use crate::ground::SAVED;
use crate::report::{self, Surroundings};
use crate::simulation::{Fields, Simulation};

const STEPS: &str = "steps.csv";
/// The most cells of a raster that a pile may cover in a VTU file, as a share of the limit on the
/// cells of a mesh. Each takes some 800 bytes on the disk.
const VTU_SHARE: u64 = 10;

impl Folder {
    /// Refuses, before any work, a case whose results could not be saved here.
    ///
    /// # Errors
    /// `replaces-input` or `replaces-file`, or the error of reading its terrain.
    pub fn check_case(&self, case: &Case, limits: &Limits) -> Result<(), Fault> {
        let mut names = Vec::from([SUMMARY, STEPS, PAGE].map(PathBuf::from));
        if let Some(terrain) = case.terrain(limits)? {
            names.extend(raster_files(terrain.dem()));
            names.extend(case.export.iter().map(|&format| design::file(format)));
        }
        self.check(names, &Inputs::new(&named_files(case), &[own_file(case)]))
    }
}

/// The names of the rasters of a pile or a yard.
pub(crate) fn raster_files(ground: &Dem) -> impl Iterator<Item = PathBuf> {
    ["thickness", "surface"].into_iter().flat_map(|stem| ground.files(Path::new(stem)))
}

/// The names of the files of a pour, but for its figures and its frames.
pub(crate) fn pour_files(ground: &Dem, export: &[crate::Export]) -> Vec<PathBuf> {
    let tables = [SUMMARY, STEPS, PAGE, CASE, PILES].map(PathBuf::from);
    let exports = export.iter().map(|&format| design::file(format));
    tables.into_iter().chain(raster_files(ground)).chain(exports).collect()
}

fn named_files(case: &Case) -> Vec<PathBuf> {
    case.files().into_iter().map(|(_, path)| path).collect()
}

/// The file that a case was read from, if any has the name that its messages give it.
fn own_file(case: &Case) -> PathBuf {
    PathBuf::from(&case.place("format").document.name)
}

impl Contents for Simulation {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.inputs.clone(), named_files(&self.case), vec![own_file(&self.case)]].concat()
    }

    fn terrain_files(&self) -> Vec<PathBuf> {
        if self.terrain().is_some() { named_files(&self.case) } else { Vec::new() }
    }

    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault> {
        let case = &self.case;
        let most = (self.limits.data.cells / VTU_SHARE) as usize;
        let covered = match &self.fields {
            Fields::Raster(marched, _) => marched.heap.layer.cells.len(),
            Fields::Mesh(..) => 0,
        };
        let has_vtu = draft.output == Output::Full && covered <= most;
        let mut added = Vec::new();
        let mut summary = self.summary().clone();
        if draft.output == Output::Full && !has_vtu {
            let message = format!(
                "no VTU files were written, since the site is too large for them: sand lies on {covered} \
                 cells, and they may have {most}, a tenth of the limit on a mesh; the rasters are whole"
            );
            summary.warn("no-vtu", &message);
            added.push(Notice::new("no-vtu", message));
        }
        draft.table(STEPS, self.history().iter().map(tables::step_line))?;
        draft.json(SUMMARY, &summary)?;

        let run =
            (has_vtu || !case.export.is_empty()).then(|| self.run_within(most)).transpose()?;
        let draw = || self.report_of(&summary);
        let page = match run.as_deref().filter(|_| has_vtu) {
            Some(run) => frames::write(draft, run, draw)?,
            None => draw(),
        };
        if let Some((terrain, thickness)) = self.terrain().zip(self.thickness()) {
            let ground = terrain.dem();
            let (heights, depths) = (ground.values(), thickness.values());
            let (first, second) = rayon::join(
                || draft.raster("thickness", ground, |cell| depths[cell]),
                || draft.raster("surface", ground, |cell| heights[cell] + depths[cell]),
            );
            first.and(second)?;
            if case.is_in_memory() {
                draft.raster(SAVED, ground, |cell| heights[cell])?;
            }
            run.iter().try_for_each(|run| design::write(draft, &case.export, terrain, run))?;
        }
        if let Some(text) = &self.case_file {
            draft.file(CASE, |file| file.write_all(text.as_bytes()))?;
            draft.table(PILES, self.piles())?;
        }
        draft.report(&page)?;
        Ok(added)
    }

    fn saved(&self) {
        if let (Some(store), Fields::Mesh(run, _)) = (&self.store, &self.fields) {
            store.forget(run);
        }
    }
}

impl Simulation {
    /// Writes what the program would: `summary.json`, `steps.csv`, `report.html` and the VTU files;
    /// on terrain the rasters; and for a pour `case.ron` and `piles.csv`. Gives the warnings that
    /// this adds to those of the summary.
    ///
    /// # Errors
    /// As [`Folder::save`].
    pub fn save(&self, out: impl AsRef<Path>, output: Output) -> Result<Vec<String>, Error> {
        Ok(Notice::messages(&Folder::new(out).with_output(output).save(self)?))
    }

    /// The lines of `steps.csv`, each cell under its heading.
    pub fn table(&self) -> Vec<Vec<(String, tables::Cell)>> {
        self.history().iter().map(tables::step_line).collect()
    }

    /// The files of its report, each by its path in a folder: `report.html`, which stands alone,
    /// and its figures as SVG.
    ///
    /// # Errors
    /// None at present.
    pub fn report(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
        Ok(self.report_of(self.summary()))
    }

    fn report_of(&self, summary: &Summary) -> report::Files {
        let variants = &self.variants;
        match &self.fields {
            Fields::Mesh(run, terrain) => {
                let (sources, terrain) = (&self.case.sources, terrain.as_deref());
                report::of_run(run, summary, Surroundings { sources, terrain, variants })
            }
            Fields::Raster(marched, terrain) => {
                let thickness = self.thickness().expect("a raster is on terrain");
                report::of_marched(marched, [terrain.dem(), thickness], summary, variants)
            }
        }
    }
}
