//! Reusable factorizations of matrices that are sums of small blocks.
