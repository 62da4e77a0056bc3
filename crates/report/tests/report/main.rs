//! Tests of tables, figures and pages, which read them back as a user's software would.

mod charts;
mod fields;
mod fixtures;
mod pages;
mod picture;
mod stockpile;
mod text;
