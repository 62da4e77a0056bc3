//! The finite element spaces P0, P1 and RT0 on segments and triangles.
//!
//! A function is a slice of its coefficients, and each space is a module of
//! operations on such slices.

pub mod p0;
pub mod p1;
pub mod quadrature;
pub mod rt0;
