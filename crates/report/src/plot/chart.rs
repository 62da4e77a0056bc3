//! Charts of curves, on linear or logarithmic axes.

use sandflux_mesh::Point;

use super::legend::Legend;
use super::{Axes, Axis, Curve, Style, widened};
use crate::colour::MUTED;
use crate::drawing::{Figure, Mark};
use crate::number::{extent, rounded};

/// The curves give up at most this share of a plot's height to its legend. Then the plot grows.
const LEGEND_SHARE: f64 = 0.4;

/// Curves on one pair of axes, with a legend.
#[derive(Debug, Clone)]
pub struct Chart {
    title: String,
    labels: [String; 2],
    logarithmic: [bool; 2],
    size: Point,
    curves: Vec<Curve>,
    slopes: Vec<f64>,
    ticks: Vec<f64>,
    span: Option<f64>,
}

impl Chart {
    /// An empty chart on linear axes.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            labels: [x_label.into(), y_label.into()],
            logarithmic: [false; 2],
            size: [270.0, 220.0],
            curves: Vec::new(),
            slopes: Vec::new(),
            ticks: Vec::new(),
            span: None,
        }
    }

    /// Makes both axes logarithmic.
    #[must_use]
    pub fn log_log(self) -> Self {
        Self { logarithmic: [true; 2], ..self }
    }

    /// Sets the width and height of the plot, in CSS pixels.
    #[must_use]
    pub fn sized(self, width: u16, height: u16) -> Self {
        Self { size: [width, height].map(|side| side.max(40).into()), ..self }
    }

    /// Adds a curve, over those added before.
    #[must_use]
    pub fn curve(mut self, mut curve: Curve) -> Self {
        curve.family.get_or_insert(self.curves.len());
        self.curves.push(curve);
        self
    }

    /// Adds to a log-log chart a reference line y ∝ xᵖ, just under the curve most like it.
    #[must_use]
    pub fn slope(mut self, power: f64) -> Self {
        if !self.slopes.contains(&power) {
            self.slopes.push(power);
        }
        self
    }

    /// Marks these values on the x axis in place of round ones, if there is room for them.
    #[must_use]
    pub fn ticks(self, values: Vec<f64>) -> Self {
        Self { ticks: values, ..self }
    }

    /// Sets the length of a linear y axis in its own units, which fixes its scale. The curves lie
    /// in the middle of it. The legend is left out, having no room.
    pub(crate) fn spanning(self, span: f64) -> Self {
        Self { span: Some(span), ..self }
    }

    /// Draws the chart.
    pub fn figure(mut self) -> Figure {
        let styles = [Style::Dashed, Style::Dotted].into_iter().cycle();
        let references = self.slopes.iter().zip(styles);
        let references: Vec<_> = references.filter_map(|(&p, s)| self.reference(p, s)).collect();
        self.curves.extend(references);

        let mut axes = Axes { x: self.axis(0), y: self.axis(1) };
        axes.x.mark(&self.ticks);
        let listed = if self.span.is_none() { &self.curves[..] } else { &[] };
        let mut legend = Legend::new(listed, axes.x.length);
        let corner = legend.free_corner(&axes).unwrap_or_else(|| {
            let (corner, band) = legend.spread(axes.x.length);
            let kept = (axes.y.length - band).max((1.0 - LEGEND_SHARE) * axes.y.length);
            axes.y = axes.y.raised(&self.labels[1], kept, band);
            corner
        });
        let mut figure = Figure::default();
        axes.grid(&mut figure);
        for curve in &self.curves {
            let drawn = curve.frames.iter().map(|points| {
                let mut frame = Figure::default();
                curve.draw(&mut frame, axes.pieces(points), axes.y.length);
                frame
            });
            let mut drawn: Vec<Figure> = drawn.collect();
            let still = drawn.len() == 1;
            figure.add(if still {
                Mark::Inset([0.0; 2], drawn.remove(0))
            } else {
                Mark::Frames(drawn)
            });
        }
        axes.frame(&mut figure, &self.title);
        legend.draw(&mut figure, corner);
        figure
    }

    /// The points of a curve that have a place, in the axes' own measure.
    fn scaled<'a>(&'a self, curve: &'a Curve) -> impl Iterator<Item = Point> + 'a {
        let scale =
            |p: Point| [0, 1].map(|k| if self.logarithmic[k] { p[k].log10() } else { p[k] });
        curve.points().map(scale).filter(|p| p[0].is_finite() && p[1].is_finite())
    }

    fn axis(&self, k: usize) -> Axis {
        let range = extent(self.curves.iter().flat_map(|curve| self.scaled(curve)).map(|p| p[k]));
        let marked = |curve: &Curve| matches!(curve.style, Style::Marked | Style::Hollow);
        let margin = if k == 1 || self.curves.iter().any(marked) { 0.06 } else { 0.0 };
        let padded =
            |[low, high]: [f64; 2]| [low - margin * (high - low), high + margin * (high - low)];
        if self.logarithmic[k] {
            Axis::logarithmic(&self.labels[k], padded(range), self.size[k], k == 0)
        } else if let Some(span) = self.span.filter(|_| k == 1) {
            let ends = [-0.5, 0.5].map(|share| range[0].midpoint(range[1]) + share * span);
            Axis::linear(&self.labels[k], ends, self.size[k], false)
        } else {
            Axis::linear(&self.labels[k], padded(widened(range)), self.size[k], k == 0)
        }
    }

    fn reference(&self, power: f64, style: Style) -> Option<Curve> {
        let misfit = |points: &[Point]| {
            let (first, last) = (points[0], points[points.len() - 1]);
            ((last[1] - first[1]) / (last[0] - first[0]) - power).abs()
        };
        let nearest = (self.curves.iter())
            .map(|curve| self.scaled(curve).collect::<Vec<_>>())
            .filter(|points| points.len() > 1 && misfit(points).is_finite())
            .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))?;
        let offset = extent(nearest.iter().map(|p| p[1] - power * p[0]))[0] - 0.15;
        let ends = extent(nearest.iter().map(|p| p[0]));
        let line = ends.map(|x| [x, offset + power * x].map(|v| 10_f64.powf(v)));
        let label = format!("slope {}", rounded(power, 3));
        Some(Curve::new(&label, style, line.to_vec()).coloured(MUTED))
    }
}
