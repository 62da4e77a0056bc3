//! A stockpile as an engineer looks at it: on a map, in three dimensions, and in section.
//!
//! All are drawn from a [`Sheet`], a grid of a fixed size, so a finer mesh costs only the few
//! passes that resample it.

mod plan;
mod scene;
mod sections;
mod sheet;
mod stockyard;
mod storage;
mod view;
mod window;

pub(crate) use plan::Captioned;
use plan::SIDE;
pub use scene::{Focus, Scene};
pub use sheet::{Backdrop, Elevation};
pub use stockyard::Stockyard;
pub use storage::{volume_below, volume_of_columns};
pub(crate) use window::pile_window;

use super::State;
use crate::drawing::Rectangle;
use sections::Sections;
use sheet::{Sheet, Smooth};

/// The figures of a stockpile.
pub(crate) struct Stockpile {
    pub site: Captioned,
    pub view: Captioned,
    pub sections: Captioned,
    pub plan: Captioned,
}

impl Stockpile {
    /// `window` is the part of the site that is seen from close by.
    pub fn new(state: State, site: &Backdrop, window: Rectangle) -> Self {
        let smooth = Smooth::new(state);
        let whole = || {
            let bounds = site.terrain.as_ref().map_or_else(|| state.bounds(), |t| t.bounds);
            let sheet = Sheet::new(&smooth, site, bounds, 1.2 * SIDE);
            plan::overview(&sheet, site, SIDE, window)
        };
        let close = || {
            let sheet = Sheet::new(&smooth, site, window, 1.6 * SIDE);
            let sections = Sections::new(&sheet, None);
            let plan = plan::close_up(&sheet, site, SIDE, sections.lines());
            (view::view(&sheet, site), sections.draw(site), plan)
        };
        let (site, (view, sections, plan)) = rayon::join(whole, close);
        Self { site, view, sections, plan }
    }
}

/// A map of the pile on shaded ground, within a window.
pub(crate) fn terrain(state: State, site: &Backdrop, window: Rectangle) -> Captioned {
    let side = 1.6 * SIDE;
    plan::close_up(&Sheet::new(&Smooth::new(state), site, window, 1.4 * side), site, side, &[])
}
