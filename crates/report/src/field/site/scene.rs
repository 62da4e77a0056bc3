//! Stock on a raster, with what has been taken from it: a survey, or a pile after its draw-down.

use sandflux_mesh::Point;

use super::plan::{self, Captioned, SIDE};
use super::sections::Sections;
use super::sheet::{Backdrop, Node, Sheet};
use super::view;
use crate::drawing::Rectangle;
use crate::field::pixels::Grid;
use crate::field::{FILM, Quantity};

/// Stock on a site.
pub struct Scene<'a> {
    /// The site's south-west and north-east corners.
    pub bounds: Rectangle,
    /// The distance between the heights that it was made from.
    pub spacing: f64,
    /// At a point that has data: the surface, the thickness of the stock under it, and the depth
    /// that has been taken away above it.
    pub column: &'a (dyn Fn(Point) -> Option<[f64; 3]> + Sync),
    /// The box round the stock.
    pub stock: Rectangle,
    /// The parts of it to see from close by.
    pub foci: Vec<Focus>,
    /// What is drawn in blue, each a point, a line, or a ring that ends where it starts.
    pub lines: Vec<Vec<Point>>,
    /// What those are, as in “the gates”.
    pub marks: &'static str,
    /// The names to write on maps.
    pub names: Vec<(Point, String)>,
    /// The unit of length.
    pub unit: &'a str,
}

/// A part of a [`Scene`] that gets a plan and sections.
pub struct Focus {
    /// Their heading.
    pub heading: String,
    /// The box round it.
    pub bounds: Rectangle,
    /// The point that the sections pass through; otherwise the middle of the stock.
    pub through: Option<Point>,
    /// Whether a point belongs to it. Other stock is drawn as ground.
    pub holds: Box<dyn Fn(Point) -> bool + Sync>,
}

impl Scene<'_> {
    /// The whole site in plan, and all the stock in three dimensions.
    pub(crate) fn overview(&self) -> [Captioned; 2] {
        let (site, window) = (self.site(), self.window(self.stock));
        let whole = self.sheet(self.bounds, 1.2 * SIDE, &|_| true);
        [
            plan::overview(&whole, &site, SIDE, window),
            view::view(&self.sheet(window, 1.6 * SIDE, &|_| true), &site),
        ]
    }

    /// A plan and its sections.
    pub(crate) fn close_up(&self, focus: &Focus) -> [Captioned; 2] {
        let (site, sheet) =
            (self.site(), self.sheet(self.window(focus.bounds), 1.3 * SIDE, &*focus.holds));
        let sections = Sections::new(&sheet, focus.through);
        [plan::close_up(&sheet, &site, SIDE, sections.lines()), sections.draw(&site)]
    }

    /// The part of the site that is seen from close by.
    pub fn stock_window(&self) -> Rectangle {
        self.window(self.stock)
    }

    /// The site, a view, a plan and sections of a pour, with its `toes` as a [`Backdrop`] has them.
    pub(crate) fn of_pour(&self, toes: &[Vec<[Point; 2]>; 2]) -> [Captioned; 4] {
        let (site, window) = (Backdrop { toes: toes.clone(), ..self.site() }, self.stock_window());
        let whole = || {
            let sheet = self.sheet(self.bounds, 1.2 * SIDE, &|_| true);
            plan::overview(&sheet, &site, SIDE, window)
        };
        let close = || {
            let sheet = self.sheet(window, 1.6 * SIDE, &|_| true);
            let sections = Sections::new(&sheet, None);
            let plan = plan::close_up(&sheet, &site, SIDE, sections.lines());
            [view::view(&sheet, &site), plan, sections.draw(&site)]
        };
        let (whole, [view, plan, sections]) = rayon::join(whole, close);
        [whole, view, plan, sections]
    }

    fn site(&self) -> Backdrop<'_> {
        Backdrop { places: self.lines.clone(), unit: self.unit, ..Backdrop::default() }
    }

    fn window(&self, [low, high]: Rectangle) -> Rectangle {
        let grown = [low.map(|x| x - self.spacing), high.map(|x| x + self.spacing)];
        super::window::with_margin(grown, self.bounds)
    }

    /// `longer` is the number of pixels along the longer side of the window.
    fn sheet(
        &self,
        window @ [low, high]: Rectangle,
        longer: f64,
        holds: &dyn Fn(Point) -> bool,
    ) -> Sheet {
        let sides = [0, 1].map(|k| high[k] - low[k]);
        let pixel = sides[0].max(sides[1]) / longer;
        let grid = Grid::new(window, sides.map(|side| (side / pixel).max(longer / 6.0)));
        let node = |index| {
            let [surface, thickness, removed] =
                (self.column)(grid.middle(index)).unwrap_or([f64::NAN, 0.0, 0.0]);
            let is_other = thickness + removed > 0.0 && !holds(grid.middle(index));
            let [thickness, removed] = if is_other { [0.0; 2] } else { [thickness, removed] };
            Node { ground: surface - thickness, surface, cover: thickness, removed }
        };
        let mut nodes = Vec::from_iter((0..grid.size[0] * grid.size[1]).map(node));
        let [thickest, removed] = nodes
            .iter()
            .fold([0.0_f64; 2], |[a, b], node| [a.max(node.cover), b.max(node.removed)]);
        let film = (FILM * thickest.max(removed)).max(f64::MIN_POSITIVE);
        nodes.iter_mut().for_each(|node| node.cover = (node.cover / film - 0.5).clamp(0.0, 1.0));
        let is_shown =
            |(at, _): &&(Point, String)| (0..2).all(|k| (low[k]..high[k]).contains(&at[k]));
        Sheet {
            grid,
            nodes,
            scale: Quantity::Thickness.scale([0.0, thickest]),
            // Noise that dips under the base is no cut.
            removed: if removed > 5.0 * film { removed } else { 0.0 },
            marks: self.marks,
            names: self.names.iter().filter(is_shown).take(60).cloned().collect(),
            reach: (0.5 * self.spacing / pixel).round().clamp(2.0, 12.0) as usize,
        }
    }
}
