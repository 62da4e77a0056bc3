//! Sends a declared panel to its view.

use super::declare::{Panel, View};
use super::{Exact, State, map, profile, relief};
use crate::drawing::Figure;
use crate::number::rounded;

impl Panel {
    /// Draws a state, with the exact solution where there is one and the view can show it.
    ///
    /// # Errors
    /// Refuses a panel that is wrong in itself, or that asks for what the state lacks.
    pub fn draw(&self, state: State, exact: Option<&dyn Exact>) -> Result<Figure, String> {
        self.check()?;
        let title = self.title.clone().unwrap_or_else(|| format!("t = {}", rounded(state.time, 6)));
        match self.view {
            View::Radial => profile::radial(self, &title, state, exact),
            View::Section => profile::section(self, &title, state, exact),
            view if state.mesh.dim() == 1 => {
                Err(format!("a {view:?} needs two dimensions; use a Section"))
            }
            View::Map => map::map(self, &title, state, exact),
            View::Relief => relief::relief(self, &title, state),
        }
    }
}
