//! Solvers for schemes with a piecewise linear surface.
