//! The sandflux program.
