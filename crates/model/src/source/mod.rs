//! Sources of sand, and their moments on a mesh.

mod change;
mod disk;
mod field;
mod footprint;
mod kinds;
mod line;
mod moving;
mod panels;
pub(crate) mod polygon;
mod position;
mod term;

#[doc(hidden)]
pub use change::Change;
pub use kinds::Source;
pub(crate) use moving::Route;
pub use term::SourceTerm;
