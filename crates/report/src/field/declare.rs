//! Figures as a study declares them.

use std::f64::consts::TAU;

use sandflux_mesh::Point;
use serde::Deserialize;

use super::Quantity;
use crate::escape::file_stem;

const MOST_PANELS: usize = 12;

/// A figure of a study's results: panels side by side, under one caption.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Declaration {
    /// The name of its files.
    pub name: String,
    /// What it shows.
    #[serde(default)]
    pub caption: String,
    sweep: Option<String>,
    scheme: Option<String>,
    at: Option<f64>,
    time: Option<f64>,
    /// The number of panels in a row.
    #[serde(default = "three")]
    pub columns: usize,
    /// Its panels.
    pub panels: Vec<Panel>,
}

fn three() -> usize {
    3
}

/// Which state of a study a panel shows. What is absent is the caller's to choose.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Choice<'a> {
    /// The name of a sweep.
    pub sweep: Option<&'a str>,
    /// The label of one of its series.
    pub scheme: Option<&'a str>,
    /// The value of the parameter that it varies.
    pub at: Option<f64>,
    /// A time that it keeps.
    pub time: Option<f64>,
}

/// One view of one field.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    pub(super) view: View,
    #[serde(default)]
    pub(super) field: Quantity,
    pub(super) title: Option<String>,
    pub(super) sweep: Option<String>,
    pub(super) scheme: Option<String>,
    pub(super) at: Option<f64>,
    pub(super) time: Option<f64>,
    pub(super) centre: Option<Point>,
    pub(super) line: Option<[Point; 2]>,
    pub(super) window: Option<[Point; 2]>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) contours: Option<Quantity>,
    #[serde(default)]
    pub(super) arrows: bool,
    #[serde(default)]
    pub(super) exact_edge: bool,
    #[serde(default)]
    pub(super) circles: Vec<Circle>,
    pub(super) azimuth: Option<f64>,
    pub(super) elevation: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub(super) enum View {
    Radial,
    Section,
    #[default]
    Map,
    Relief,
    Mesh,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Circle {
    centre: Point,
    radius: f64,
}

impl Declaration {
    /// Checks all that can be checked without a solution.
    ///
    /// # Errors
    /// Says which key is at fault, and why.
    pub fn check(&self) -> Result<(), String> {
        let stem = file_stem(&self.name);
        if stem != self.name {
            return Err(format!("a figure's name is also its file's; call it {stem:?}"));
        }
        if !(1..=MOST_PANELS).contains(&self.panels.len()) || self.columns == 0 {
            return Err(format!("a figure has 1 to {MOST_PANELS} panels, in one column or more"));
        }
        let check = |(index, panel): (usize, &Panel)| {
            panel.check().map_err(|cause| format!("panel {}: {cause}", index + 1))
        };
        self.panels.iter().enumerate().try_for_each(check)
    }

    /// The state that a panel asks for, by its own keys or else by the figure's.
    pub fn choice<'a>(&'a self, panel: &'a Panel) -> Choice<'a> {
        Choice {
            sweep: panel.sweep.as_deref().or(self.sweep.as_deref()),
            scheme: panel.scheme.as_deref().or(self.scheme.as_deref()),
            at: panel.at.or(self.at),
            time: panel.time.or(self.time),
        }
    }
}

impl Panel {
    /// The declared circles, as closed lines.
    pub(super) fn rings(&self) -> impl Iterator<Item = Vec<Point>> + '_ {
        self.circles.iter().map(|&Circle { centre, radius }| {
            let around = (0..=360).map(|step| (TAU * f64::from(step) / 360.0).sin_cos());
            around.map(|(y, x)| [centre[0] + radius * x, centre[1] + radius * y]).collect()
        })
    }

    pub(super) fn check(&self) -> Result<(), String> {
        use View::{Map, Mesh, Radial, Relief, Section};
        let keys: [(&str, bool, &[View]); 10] = [
            ("centre", self.centre.is_some(), &[Radial]),
            ("line", self.line.is_some(), &[Section]),
            ("window", self.window.is_some(), &[Map, Relief, Mesh]),
            ("range", self.range.is_some(), &[Map, Relief]),
            ("contours", self.contours.is_some(), &[Map]),
            ("arrows", self.arrows, &[Map]),
            ("exact_edge", self.exact_edge, &[Map]),
            ("circles", !self.circles.is_empty(), &[Map, Relief]),
            ("azimuth", self.azimuth.is_some(), &[Relief]),
            ("elevation", self.elevation.is_some(), &[Relief]),
        ];
        if let Some((key, ..)) = keys.iter().find(|key| key.1 && !key.2.contains(&self.view)) {
            return Err(format!("`{key}` means nothing to a {:?}", self.view));
        }
        let ascends = |low: f64, high: f64| low < high && (high - low).is_normal();
        let placed = |point: Point| point.iter().all(|v| v.abs() < 1e100);
        let rules = [
            (self.centre.is_none_or(placed), "`centre` must be finite"),
            (
                self.line.is_none_or(|[a, b]| placed(a) && placed(b) && a != b),
                "`line` must be two different finite points",
            ),
            (
                self.window.is_none_or(|[a, b]| {
                    placed(a) && placed(b) && ascends(a[0], b[0]) && ascends(a[1], b[1])
                }),
                "`window` must be a lower left corner and an upper right one",
            ),
            (self.range.is_none_or(|[a, b]| ascends(a, b)), "`range` must be finite and ascending"),
            (
                self.circles.iter().all(|c| placed(c.centre) && ascends(0.0, c.radius)),
                "each of `circles` needs a finite centre and a positive radius",
            ),
            (self.azimuth.is_none_or(f64::is_finite), "`azimuth` must be finite"),
            (
                self.elevation.is_none_or(|degrees| (10.0..=75.0).contains(&degrees)),
                "`elevation` must be from 10 to 75 degrees",
            ),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
    }
}
