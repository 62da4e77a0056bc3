//! The scheme `march`: piles by fast marching, on a mesh or on a raster, with no nonlinear solve.
//!
//! The pile under a point source is known. It is
//!
//! ```text
//! w = max(w_old, H − k0·d),
//! ```
//!
//! where H is the *level* of its apex, and d is the distance from the apex along paths that stay
//! on the pile. The cone *touches* a vertex at the level w_old + k0·d, and sand has *access* to it
//! from the greatest such level on the way there. Each module finds one thing, by calling the next:
//!
//! | Module | Finds |
//! |---|---|
//! | `portions` | the portions that stand for a line or several points, once `envelope` has left all that can lie where it falls |
//! | `point` | the hollows that one point's sand fills in turn, each fed by a `leg` of `stream` |
//! | `apex` | how far up that stream the apex of one hollow's cone has climbed |
//! | `cone` | the level H that holds a volume, or at which the cone overflows: one pass of marching |
//! | `distance` | d at one vertex, from those round it |
//!
//! `level` is one pass with H given. A source that covers an area is not made of cones: `area`
//! pours it on all its vertices at once, as it does one on a `divide`. On a raster, `bulk` first
//! lays what it can of a very large pile. All of them see the ground through `stars`.
//!
//! `wave` is the pass for shapes on a raster that hold no given volume: designs and reclaim.
//!
//! Only [`March`] is supported. The rest serves `sandflux-stockpile`, and may change.

mod apex;
mod area;
mod bulk;
mod cone;
mod distance;
mod divide;
mod envelope;
mod halt;
mod leg;
mod level;
mod marching;
mod mark;
mod order;
mod pile;
mod point;
mod portions;
mod scheme;
mod settings;
mod shares;
mod stars;
mod station;
mod stream;
mod wave;

pub use scheme::March;
#[doc(hidden)]
pub use {
    halt::Halt,
    marching::Marching,
    pile::Pile,
    settings::Settings,
    stars::{GridStars, MeshStars, Stars, Walls},
    station::{Spout, Station},
    wave::{Chain, Wave, shares_on},
};
