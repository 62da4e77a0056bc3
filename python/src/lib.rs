//! The shared library of the Python package, which loads it with `ctypes`.
//!
//! Python sends a call as JSON, with its arrays beside it, and polls for the answer. The work runs on
//! threads that never touch the interpreter, so they need no lock of its, and it can leave them at
//! Ctrl-C. The library links to no Python: one wheel serves every version, and the workspace builds
//! without one. PyO3 would add its own build to that of every user of Rust, for no gain here.

mod abi;
mod call;
mod exchange;
mod ground;
mod job;
mod keeping;
mod measure;
mod places;
mod results;
mod run;
mod settings;
mod study;
mod yard;
