//! The finite element spaces P0, P1 and RT0.
