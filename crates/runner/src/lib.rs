//! Cases and studies: time stepping, errors and orders.
