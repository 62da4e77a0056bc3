//! The scheme `march`: piles by fast marching, with no nonlinear solve.
//!
//! The pile under a point source is known. It is
//!
//! ```text
//! w = max(w_old, H − k0·d),
//! ```
//!
//! where d is the distance from the apex along paths that stay on the pile. Sand first runs down
//! the fall line of any bare ground that is steeper than k0 (`stream`). One pass of marching then
//! finds d, and the level H that holds the volume or at which the pile overflows (`march`). As the
//! pile grows its apex climbs back up the stream (`pour`). A spread source is poured as many small
//! portions (`portions`, `shares`), after all that can lie where it falls has been left there (`envelope`).
//!
//! The surface is linear on each cell, so its volume is Σ a_v·(w_v − w0_v) over the vertices, where
//! a_v is a vertex's share of the cells round it.

mod climb;
mod envelope;
mod front;
mod leg;
mod level;
mod march;
mod order;
mod pass;
mod pile;
mod portions;
mod pour;
mod scheme;
mod shares;
mod stars;
mod stream;

#[doc(hidden)]
pub use level::{Levelling, Place};
pub use scheme::March;
