//! Sources of sand, and their moments on a mesh.

mod disk;
mod field;
mod footprint;
mod kinds;
mod line;
mod moving;
pub(crate) mod polygon;
mod position;
mod term;

pub use kinds::Source;
pub use term::SourceTerm;
