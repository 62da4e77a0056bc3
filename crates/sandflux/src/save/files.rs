//! The files that results have.

/// The table of the piles of a pour, an inventory or a draw-down.
pub(crate) const PILES: &str = "piles.csv";
/// The totals of any result but a study.
pub(crate) const SUMMARY: &str = "summary.json";
/// The page of a report.
pub(crate) const PAGE: &str = "report.html";
/// The case that repeats a pour, and its first line.
pub(crate) const CASE: &str = "case.ron";
pub(crate) const CASE_HEADING: &str = "// The rates are 1, so time measures volume.";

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

/// The path of a frame but the last, within the output folder.
pub(super) fn frame_name(index: usize) -> String {
    format!("series/frame-{index:04}.vtu")
}
