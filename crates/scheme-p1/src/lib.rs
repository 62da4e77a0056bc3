//! Scheme A: a continuous linear surface and a constant flux.
