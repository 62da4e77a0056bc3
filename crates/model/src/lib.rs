//! The sandpile problem and its exact solutions.
