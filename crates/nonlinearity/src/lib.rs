//! The slope bounds M and M_ε, and the power law of the flux.
