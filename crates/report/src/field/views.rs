//! Sends a declared panel to its view.

use super::declare::{Panel, View};
use super::{Backdrop, Exact, Quantity, State, cells, map, pile_window, profile, relief};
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
            View::Mesh => {
                cells::mesh(state.mesh, self.window, self.title.as_deref().unwrap_or("Mesh"))
            }
            view if state.mesh.dim() == 1 => {
                Err(format!("a {view:?} needs two dimensions; use a Section"))
            }
            View::Map => map::map(self, &title, state, exact),
            View::Relief => relief::relief(self, &title, state),
        }
    }
}

impl State<'_> {
    /// Pictures of the recovered flux, of the error in the scheme's own flux, and of the mesh,
    /// closed in on the `pile` or else whole. What the state lacks is left out.
    pub fn accuracy(self, pile: bool) -> Figure {
        let view = if self.is_planar() { View::Map } else { View::Section };
        let window = (pile && self.is_planar()).then(|| pile_window(self, &Backdrop::default()));
        let panels = [
            (view, Quantity::RecoveredFlux, "Recovered flux"),
            (view, Quantity::FluxError, "Error of the scheme's flux"),
            (View::Mesh, Quantity::default(), "Mesh"),
        ];
        let draw = |(view, field, title): (View, Quantity, &str)| {
            Panel { view, field, title: Some(title.into()), window, ..Panel::default() }
                .draw(self, None)
                .ok()
        };
        Figure::grid(panels.into_iter().filter_map(draw).collect(), 3)
    }
}
