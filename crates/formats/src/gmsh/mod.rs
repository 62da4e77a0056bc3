//! Gmsh's meshes, in versions 2.2 and 4.1, as text or binary.

mod contents;
mod cursor;
mod elements;
mod read;
mod seams;
mod version2;
mod version4;

pub use contents::Model;
pub use read::{parse, read};
