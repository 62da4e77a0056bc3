//! Tests of the plain scheme B, of the examples built on it, and of the tutorial.

mod common;
mod degrees;
mod equations;
mod examples;
mod reference;
mod tutorial;
