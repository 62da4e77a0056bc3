//! Settles the units of what was found, and refuses coordinates that are not lengths on the ground.

use std::path::Path;

use sandflux_mesh::Point;

use super::advice;
use super::crs::{Declared, Kind, System, Unit};
use super::found::{Content, Found};
use super::geotags::GeoTags;
use super::grid::Grid;
use super::markers::NODATA;
use super::options::Options;
use super::reading::{ASSUMED, Reading, brief};
use crate::{Error, Result};

/// A projection draws a warning if it changes lengths by more than the first share, and so
/// volumes by about twice that. It is refused beyond the second.
const STRETCH: [f64; 2] = [0.005, 0.1];

/// What results carry, so that they lie where the input does.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Frame {
    /// The tags of a GeoTIFF; without them, results are ASCII grids.
    pub tags: Option<GeoTags>,
    /// The text of a coordinate system, for a file beside each.
    pub system: Option<String>,
    /// The unit of a GeoTIFF's band.
    pub label: Option<String>,
    /// The system in which results lie.
    pub stated: System,
    /// The middle of the site, in metres.
    pub centre: Point,
}

impl Frame {
    /// Makes the tags those of another grid.
    pub fn place_on(&mut self, grid: &Grid) {
        if let Some(tags) = &mut self.tags {
            let ([[west, _], [_, north]], [width, height]) = (grid.bounds(), grid.cell);
            tags.set_transform([west, width, 0.0, north, 0.0, -height]);
            tags.reversed = [false, true];
        }
    }
}

/// A file whose units are being settled.
pub(super) struct Evidence<'a> {
    pub path: &'a Path,
    pub found: &'a Found,
    pub options: &'a Options,
    pub bounds: [Point; 2],
    /// The greatest stored value less the least.
    pub relief: f64,
    /// A value that was taken for no data, though the file does not declare it.
    pub marker: Option<f64>,
}

impl Evidence<'_> {
    pub fn settle(&self) -> Result<(Reading, Frame)> {
        let system = self.found.system.clone().unwrap_or_default();
        let mut reading = Reading {
            format: self.found.format.clone(),
            columns: self.found.columns.clone(),
            system: system.name.clone(),
            warnings: self.found.warnings.clone(),
            ..Reading::default()
        };
        let asked = self.options.unit.as_deref().and_then(Unit::named);
        self.check_kind(&system, asked.is_some())?;
        let plan = (asked.map(|unit| unit.declared_by("`unit`")))
            .or(system.plan.clone())
            .or(system.height.clone())
            .or(self.found.label.clone())
            .unwrap_or(Unit::METRE.declared_by(ASSUMED));
        (reading.unit, reading.unit_name) = (plan.unit.symbol().into(), plan.unit.name());
        (reading.metres, reading.unit_source) = (plan.unit.metres(), plan.source.clone());

        let overruled = system.plan.as_ref().filter(|declared| !declared.unit.is_like(plan.unit));
        if let Some(Declared { unit, source }) = overruled {
            let (said, used) = (unit.name(), plan.unit.name());
            reading
                .warnings
                .push(format!("`unit` makes the unit the {used}, but {source} says the {said}"));
        } else {
            self.check_stretch(&system, plan.unit, &mut reading)?;
        }
        if let Some(doubt) = system.doubt.as_ref().filter(|_| asked.is_none()) {
            reading.warnings.push(match &*plan.source {
                ASSUMED => format!("{doubt}, so metres are assumed; `unit` settles it"),
                _ => format!("{doubt}, so its scale at the site was not checked"),
            });
        }
        let settled = [asked.is_some(), self.options.height_scale.is_some()];
        let open = system.conflicts.iter().zip(settled).filter(|(_, settled)| !settled);
        reading.warnings.extend(open.filter_map(|(conflict, _)| conflict.clone()));
        // Heights in the unit of the coordinates follow them where `unit` changes it.
        let follows = |height: &Declared| {
            asked.is_some() && system.plan.as_ref().is_some_and(|own| own.unit.is_like(height.unit))
        };
        let height = system.height.as_ref().filter(|height| !follows(height));
        let factor = self.convert(&plan, height, system.downward, &mut reading);
        let overruled = overruled.is_some();
        let mut frame = self.frame(system, &plan, factor != 1.0 || overruled);
        if overruled {
            frame.stated = System::default();
        }
        Ok((reading, frame))
    }

    /// Sets the scale and offset of heights, and returns the factor that is not the file's own.
    fn convert(
        &self,
        plan: &Declared,
        height: Option<&Declared>,
        downward: bool,
        reading: &mut Reading,
    ) -> f64 {
        let Reading { conversions, warnings, .. } = reading;
        let ([scale, offset], source) = self.found.scaling.unwrap_or(([1.0, 0.0], ""));
        if [scale, offset] != [1.0, 0.0] {
            conversions.push(format!("scale {scale} and offset {offset} from {source}"));
        }
        let ratio = |unit: Unit| unit.metres() / plan.unit.metres();
        let used = height.unwrap_or(plan);
        let factor = self.options.height_scale.unwrap_or(ratio(used.unit));
        if self.options.height_scale.is_some() {
            conversions.push(format!("multiplied by {factor}, from `height_scale`"));
        } else {
            let Declared { unit, source } = used;
            if factor != 1.0 {
                conversions.push(format!(
                    "converted from the {} ({}) of {source}",
                    unit.name(),
                    unit.symbol()
                ));
            }
            if let Some(label) =
                self.found.label.as_ref().filter(|label| !label.unit.is_like(*unit))
            {
                warnings.push(format!(
                    "{} is the {} ({}), but {source} gives the {} ({}), in which the heights were \
                     read; `height_scale: {:.7}` converts them, and `height_scale: {factor}` confirms them",
                    label.source, label.unit.name(), label.unit.symbol(), unit.name(), unit.symbol(), ratio(label.unit)
                ));
            }
            if downward {
                warnings.push(format!(
                    "its vertical system measures depths, but the values were read as heights; if \
                     they grow downwards, pass `height_scale: -{factor}`"
                ));
            }
        }
        (reading.scale, reading.offset) = (scale * factor, offset * factor);
        factor
    }

    /// Results hold heights in the unit of the coordinates, so they lose a vertical system that
    /// says otherwise.
    fn frame(&self, mut system: System, plan: &Declared, flatten: bool) -> Frame {
        let mut tags = self.found.tags.clone();
        tags.iter_mut().filter(|_| flatten).for_each(|tags| tags.keys.flatten());
        if let Some([whole, flat]) = system.texts.as_mut().filter(|_| flatten) {
            whole.clone_from(flat);
        }
        let text = system.texts.clone().map(|[whole, _]| whole);
        let text = text.filter(|text| !text.is_empty() && !self.found.keyed_system);
        let (name, metres) = (plan.unit.name(), plan.unit.metres());
        let local = (tags.is_none() && plan.unit != Unit::METRE)
            .then(|| format!(r#"LOCAL_CS["Site",UNIT["{name}",{metres}]]"#));
        let label = (plan.source != ASSUMED)
            .then(|| if plan.unit == Unit::FOOT { "foot".into() } else { name });
        let centre = self.centre().map(|x| x * metres);
        Frame { tags, system: text.or(local), label, stated: system, centre }
    }

    /// The middle of the site, which a stray point does not move.
    fn centre(&self) -> Point {
        let Content::Shots(shots) = &self.found.content else {
            return [0, 1].map(|k| self.bounds[0][k].midpoint(self.bounds[1][k]));
        };
        [0, 1].map(|k| {
            let sample = shots.points.iter().step_by(shots.points.len() / 1000 + 1);
            let mut values: Vec<f64> = sample.map(|point| point[k]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values[values.len() / 2]
        })
    }

    /// With no system stated, a site is taken to be in degrees if it fits on the globe and is ten
    /// times as high as it is wide.
    fn check_kind(&self, system: &System, unit_given: bool) -> Result<()> {
        let [low, high] = self.bounds;
        let width = (high[0] - low[0]).max(high[1] - low[1]);
        let on_globe = low[0].abs() <= 360.0 && low[1].abs() <= 180.0;
        let scale = self.found.scaling.map_or(1.0, |([scale, _], _)| scale)
            * self.options.height_scale.unwrap_or(1.0);
        let steep = width > 0.0 && width < 10.0 && self.relief * scale.abs() > 10.0 * width;
        let message = match system.kind {
            Kind::Degrees if on_globe || !unit_given => format!(
                "its coordinates are in degrees of longitude and latitude, and must be lengths; {}",
                self.reproject(system, "", self.centre())
            ),
            Kind::Unknown if on_globe && steep && !unit_given && system.plan.is_none() => format!(
                "its coordinates look like degrees, and must be lengths (if they are, say so with `unit`); {}",
                self.reproject(system, "-s_srs EPSG:4326 ", self.centre())
            ),
            Kind::Geocentric => {
                "its coordinates are geocentric, so z is no height; project them to a map".into()
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(self.path, message))
    }

    fn check_stretch(&self, system: &System, unit: Unit, reading: &mut Reading) -> Result<()> {
        let Some(projection) = &system.projection else { return Ok(()) };
        let name = system.name.as_deref().unwrap_or("unnamed");
        let Some((angles, stretch)) = projection.at(self.centre().map(|x| x * unit.metres()))
        else {
            reading.warnings.push(format!(
                "the scale of its projection ({name}) is not known at this site; lengths on the \
                 map were taken for lengths on the ground"
            ));
            return Ok(());
        };
        reading.stretch = Some(stretch);
        let cause = format!(
            "its projection ({name}) stretches lengths {} times at this site",
            brief(stretch)
        );
        let remedy = self.reproject(system, "", angles);
        match (stretch - 1.0).abs() {
            share if share > STRETCH[1] => {
                return Err(Error::invalid(self.path, format!("{cause}; {remedy}")));
            }
            share if share > STRETCH[0] => {
                reading
                    .warnings
                    .push(format!("{cause}, which distorts slopes and volumes; {remedy}"));
            }
            _ => {}
        }
        Ok(())
    }

    /// How to take the file to the UTM zone of this longitude and latitude. Heights stay as they
    /// are stored, so the new system names their unit.
    fn reproject(&self, system: &System, source: &str, angles: Point) -> String {
        let zone = advice::utm_zone(angles);
        if matches!(self.found.content, Content::Shots(_)) {
            return format!(
                "project the points to UTM (EPSG:{zone}), so that x, y and z have one unit"
            );
        }
        let unit = system
            .height
            .as_ref()
            .or(system.plan.as_ref())
            .map_or(Unit::METRE, |height| height.unit);
        let (vertical, then) = match unit {
            Unit::METRE => (String::new(), String::new()),
            Unit::FOOT => ("+8228".into(), String::new()),
            Unit::SURVEY_FOOT => (
                format!("+{}", system.vertical_code.filter(|&code| code == 5702).unwrap_or(6360)),
                String::new(),
            ),
            _ => (
                String::new(),
                format!(", and pour on that with `height_scale: {}`", unit.metres()),
            ),
        };
        let mut options = source.to_owned();
        if self.found.hidden_system {
            options += &format!("-s_srs {} ", advice::quoted(&self.path.with_extension("prj")));
        }
        let by_default = self.found.tags.is_none().then_some(NODATA);
        if let Some(marker) = self.marker.or(by_default).filter(|_| !self.found.has_nodata) {
            options += &format!("-srcnodata {marker} ");
        }
        options += &format!("-t_srs EPSG:{zone}{vertical} ");
        format!("reproject it with {}{then}", advice::warp(self.path, &options, "utm.tif"))
    }
}
