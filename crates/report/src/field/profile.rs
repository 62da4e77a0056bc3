//! Fields against one coordinate: along a line, or by distance from a centre.

use sandflux_mesh::{Mesh, Point};
use sandflux_scheme::Location;

use super::recover::Recovered;
use super::{Exact, Panel, Quantity, Scalar, State, length};
use crate::colour::{INK, MUTED, RED, ROCK, SAND, WATER};
use crate::drawing::{Figure, Rectangle};
use crate::number::extent;
use crate::plot::{Chart, Curve, Style};

/// The most cells that a section shows; on a finer mesh it takes the thickest of each few.
const MOST_CELLS: usize = 500;

/// Every value of a field against its distance from a centre.
pub(super) fn radial(
    panel: &Panel,
    title: &str,
    state: State,
    exact: Option<&dyn Exact>,
) -> Result<Figure, String> {
    let scalar = state.scalar(&panel.field)?;
    let centre = panel.centre.or(exact.map(Exact::centre)).unwrap_or_default();
    let sample = |(index, &value)| {
        let [x, y] = scalar.location.position(state.mesh, index);
        [length([x - centre[0], y - centre[1]]), value]
    };
    let samples: Vec<Point> = scalar.values.iter().enumerate().map(sample).collect();
    let reach = extent(samples.iter().map(|sample| sample[0]))[1];
    let distance = if centre == [0.0; 2] { "|x|" } else { "distance from the centre" };
    let mut chart = Chart::new(title, distance, panel.field.label()).sized(250, 220);
    chart = chart.curve(Curve::new("computed", Style::Dots, samples).coloured(INK));

    let ray = |[x, y]: Point| {
        let at = |distance: f64| [centre[0] + distance * x, centre[1] + distance * y];
        exact_curve(&panel.field, exact?, [0.0, reach], at)
    };
    let other = if state.mesh.dim() == 1 { [-1.0, 0.0] } else { [-0.6, 0.8] };
    if let (Some(east), Some(other)) = (ray([1.0, 0.0]), ray(other)) {
        let tolerance = 1e-6 * east.iter().map(|point| point[1].abs()).fold(0.0, f64::max);
        // A jump may fall between the samples of two rays, so a few may differ.
        let differ = east.iter().zip(other).filter(|(a, b)| (a[1] - b[1]).abs() > tolerance);
        if differ.count() <= 4 {
            chart = chart.curve(Curve::new("exact", Style::Line, east).coloured(RED));
        }
    }
    Ok(chart.figure())
}

/// A field along a line. The surface is drawn as sand on its support.
pub(super) fn section(
    panel: &Panel,
    title: &str,
    state: State,
    exact: Option<&dyn Exact>,
) -> Result<Figure, String> {
    let cut = match panel.line {
        Some(line) if state.mesh.dim() == 2 => Cut::new(state, line),
        _ => Cut::through_pile(state, state.mesh.bounds()),
    };
    if cut.probes.is_empty() {
        return Err("`line` does not cross the mesh".into());
    }
    let mut chart = match &panel.field {
        Quantity::Surface => cut.pile(title, &[state]),
        Quantity::Flux => cut.flux(title, &[state]),
        quantity => {
            let scalar = state.scalar(quantity)?;
            let points = cut.trace(|cell, at| scalar.at(state.mesh, cell, at));
            Chart::new(title, cut.label, quantity.label())
                .curve(Curve::new("computed", Style::Line, points).coloured(INK))
        }
    };
    let range = extent(cut.probes.iter().flatten().map(|probe| probe.along));
    let curve =
        exact.and_then(|exact| exact_curve(&panel.field, exact, range, |s| cut.position(s)));
    if let Some(points) = curve {
        chart = chart.curve(Curve::new("exact", Style::Dashed, points).coloured(RED));
    }
    Ok(chart.sized(360, 220).figure())
}

fn exact_curve(
    quantity: &Quantity,
    exact: &dyn Exact,
    [from, to]: [f64; 2],
    position: impl Fn(f64) -> Point,
) -> Option<Vec<Point>> {
    // Midpoints, because the flux of a point source is infinite at the centre.
    let along = (0..400).map(|step| from + (to - from) * (f64::from(step) + 0.5) / 400.0);
    along.map(|s| Some([s, quantity.exact(exact, position(s)).filter(|v| !v.is_nan())?])).collect()
}

/// A section with a title and the labels of its axes. There is a surface for each frame.
pub(super) fn sand_on_ground(
    [title, along, up]: [&str; 3],
    support: Vec<Point>,
    surfaces: Vec<Vec<Point>>,
    before: Option<Vec<Point>>,
) -> Chart {
    let removed = before.map(|before| Curve::new("removed", Style::Area, before).coloured(WATER));
    (removed.into_iter().fold(Chart::new(title, along, up), Chart::curve))
        .curve(Curve::moving("sand", Style::Area, surfaces.clone()).coloured(SAND))
        .curve(Curve::new("support", Style::Area, support.clone()).coloured(ROCK))
        .curve(Curve::new("", Style::Line, support).coloured(MUTED))
        .curve(Curve::moving("", Style::Line, surfaces).coloured([0x7a, 0x4a, 0x12]))
}

/// Where a line enters or leaves a cell.
#[derive(Clone, Copy)]
struct Probe {
    along: f64,
    cell: usize,
    at: [f64; 3],
}

/// A straight cut through a mesh.
pub(super) struct Cut {
    pub line: [Point; 2],
    label: &'static str,
    /// The coordinate along the cut at the start of the line.
    start: f64,
    /// In order along the line; `None` is a hole in the mesh.
    probes: Vec<Option<Probe>>,
}

impl Cut {
    /// From west to east across a window: through the sand's centroid, unless that misses
    /// the bulk of it, and then through its thickest point.
    pub fn through_pile(state: State, [low, high]: Rectangle) -> Self {
        let mesh = state.mesh;
        let thickness = |cell| state.mean(&state.solution.thickness, cell).max(0.0);
        let (mut volume, mut moment, mut thickest) = (0.0, 0.0, (0.0, low[1].midpoint(high[1])));
        for cell in (0..mesh.cell_count()).filter(|&cell| thickness(cell) > 0.0) {
            let (depth, y) = (thickness(cell), mesh.centre(cell)[1]);
            volume += depth * mesh.measure(cell);
            moment += depth * mesh.measure(cell) * (y - low[1]);
            thickest = if depth > thickest.0 { (depth, y) } else { thickest };
        }
        let at = |y: f64| Self::new(state, [[low[0], y], [high[0], y]]);
        // A round number, so that a symmetric pile is cut on its axis.
        let unit = 10_f64.powf((high[1] - low[1]).max(f64::MIN_POSITIVE).log10().floor() - 2.0);
        let centroid = ((low[1] + moment / volume) / unit).round() * unit;
        let central = (mesh.dim() == 2 && centroid.is_finite()).then(|| at(centroid));
        let bulky = |cut: &Self| {
            cut.probes.iter().flatten().any(|p| thickness(p.cell) >= 0.95 * thickest.0)
        };
        central.filter(bulky).unwrap_or_else(|| at(thickest.1))
    }

    pub fn new(state: State, line: [Point; 2]) -> Self {
        let (mesh, [from, to]) = (state.mesh, line);
        let (label, start) = match () {
            () if from[1] == to[1] && from[0] < to[0] => ("x", from[0]),
            () if from[0] == to[0] && from[1] < to[1] => ("y", from[1]),
            () => ("distance along the line", 0.0),
        };
        let mut cut = Self { line, label, start, probes: Vec::new() };
        let mut spans = cut.spans(mesh);
        spans.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        let stride = spans.len().div_ceil(MOST_CELLS).max(1);
        let slack = 1e-6 * length([to[0] - from[0], to[1] - from[1]]);
        let thickness = |cell| state.mean(&state.solution.thickness, cell);
        for unbroken in spans.chunk_by(|a, b| b.1[0] - a.1[1] <= slack) {
            for few in unbroken.chunks(stride) {
                let thickest = few.iter().max_by(|a, b| thickness(a.0).total_cmp(&thickness(b.0)));
                let &(cell, ends) = thickest.unwrap_or(&few[0]);
                let probe = |along| {
                    Some(Probe { along, cell, at: mesh.barycentric(cell, cut.position(along)) })
                };
                let probes = ends.map(probe);
                cut.probes.extend(probes);
            }
            cut.probes.push(None);
        }
        cut
    }

    /// The line's direction, and its length.
    fn direction(&self) -> (Point, f64) {
        let span = [0, 1].map(|k| self.line[1][k] - self.line[0][k]);
        (span.map(|part| part / length(span)), length(span))
    }

    pub fn position(&self, along: f64) -> Point {
        let direction = self.direction().0;
        [0, 1].map(|k| self.line[0][k] + (along - self.start) * direction[k])
    }

    /// Each cell that the line crosses, with the coordinates at which it enters and leaves.
    fn spans(&self, mesh: &Mesh) -> Vec<(usize, [f64; 2])> {
        let (([u, v], reach), origin) = (self.direction(), self.line[0]);
        let local = |p: Point| {
            let (x, y) = (p[0] - origin[0], p[1] - origin[1]);
            [x * u + y * v, y * u - x * v]
        };
        let left: Vec<bool> = mesh.points().iter().map(|&point| local(point)[1] > 0.0).collect();
        let span = |cell: usize| {
            let vertices = mesh.cell(cell);
            let side = |corner: usize| left[vertices[corner % 3] as usize];
            let corner = |corner: usize| local(mesh.corner(cell, corner % 3));
            let [enters, leaves] = if mesh.dim() == 1 {
                extent([corner(0)[0], corner(1)[0]])
            } else {
                extent((0..3).filter(|&i| side(i) != side(i + 1)).map(|i| {
                    let (a, b) = (corner(i), corner(i + 1));
                    a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1])
                }))
            };
            let ends = [enters.max(0.0), leaves.min(reach)];
            (ends[0] < ends[1]).then(|| (cell, ends.map(|end| self.start + end)))
        };
        (0..mesh.cell_count()).filter_map(span).collect()
    }

    /// A function of a cell and barycentric coordinates, against the coordinate along the cut.
    /// A hole in the mesh is a point of NaN.
    pub fn trace(&self, value: impl Fn(usize, [f64; 3]) -> f64) -> Vec<Point> {
        let point =
            |probe: &Option<Probe>| probe.map_or([f64::NAN; 2], |p| [p.along, value(p.cell, p.at)]);
        self.probes.iter().map(point).collect()
    }

    /// The sand on its support, with a frame for each state.
    pub fn pile(&self, title: &str, states: &[State]) -> Chart {
        self.pile_by(title, states, |mesh, scalar| self.trace(|c, at| scalar.at(mesh, c, at)))
    }

    /// The same, but continuous even if the scheme's surface is not.
    pub fn smooth_pile(&self, title: &str, states: &[State]) -> Chart {
        if states[0].solution.location == Location::Vertex {
            return self.pile(title, states);
        }
        self.pile_by(title, states, |mesh, scalar| {
            let recovered = Recovered::new(mesh, &scalar);
            self.trace(|cell, at| recovered.at(cell, at))
        })
    }

    fn pile_by(
        &self,
        title: &str,
        states: &[State],
        trace: impl Fn(&Mesh, Scalar) -> Vec<Point>,
    ) -> Chart {
        let support = trace(states[0].mesh, states[0].support());
        let surface = |state: &State| {
            let depths = trace(state.mesh, state.thickness()).into_iter();
            depths.zip(&support).map(|([along, depth], base)| [along, base[1] + depth]).collect()
        };
        let surfaces = states.iter().map(surface).collect();
        sand_on_ground([title, self.label, "height"], support, surfaces, None)
    }

    /// |q|, with a frame for each state.
    pub fn flux(&self, title: &str, states: &[State]) -> Chart {
        let trace = |state: &State| {
            self.trace(|cell, at| length(state.solution.flux_at(state.mesh, cell, at)))
        };
        Chart::new(title, self.label, Quantity::Flux.label()).curve(Curve::moving(
            "",
            Style::Line,
            states.iter().map(trace).collect(),
        ))
    }
}
