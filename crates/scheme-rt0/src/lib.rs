//! Scheme B and its upwind form: a constant surface and a Raviart-Thomas flux.
