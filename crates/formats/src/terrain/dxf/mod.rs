//! DXF drawings in text. [`draw`] gives their points, lines and faces, whatever those are for.

mod blocks;
mod curves;
mod entity;
mod hatch;
mod placement;
mod shapes;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use self::blocks::{Block, Insert};
pub(super) use self::curves::polyline;
use self::entity::{Entity, Fault, entities, number, unescape};
use self::placement::Placement;
use super::crs::{System, Unit};
use super::drawing::{Drawing, Figure, Layer, Role, Shape};
use super::found::Found;
use super::options::Options;
use super::sidecars::Sidecars;
use super::topography;
use crate::{Error, Limits, Result};

/// Entities whose shape only the program that made them can read.
const OPAQUE: [&str; 5] = ["3DSOLID", "BODY", "SURFACE", "ACAD_PROXY_ENTITY", "POINTCLOUD"];

/// A drawing starts with a section, after any comments.
pub(super) fn is_dxf(text: &str) -> bool {
    let mut lines = text.trim_start().lines().map(str::trim);
    let first =
        std::iter::from_fn(|| lines.next().zip(lines.next())).find(|(code, _)| *code != "999");
    first == Some(("0", "SECTION"))
}

/// What a drawing is read for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Its hatches are decoration, and a flat block is the symbol of a shot.
    #[default]
    Ground,
    /// Its hatches are areas, and every block is drawn wherever it is inserted.
    Outlines,
}

#[derive(Default)]
struct Reader<'a> {
    purpose: Purpose,
    section: &'a str,
    units: i64,
    layers: Vec<Layer>,
    /// Those that are frozen. An insert on one hides all of its block, whatever layers that is on.
    frozen: HashSet<usize>,
    /// The index of each layer, by its name as it is written, and in lower case.
    spellings: HashMap<&'a str, usize>,
    names: HashMap<String, usize>,
    model: Block,
    blocks: HashMap<String, Block>,
    /// The block that is being defined.
    open: (String, Block),
    /// How many points of lines, and how many triangles, there have been.
    counts: [u64; 2],
}

impl<'a> Reader<'a> {
    fn layer(&mut self, spelling: &'a str) -> usize {
        *self.spellings.entry(spelling).or_insert_with(|| {
            let name = unescape(spelling);
            *self.names.entry(name.to_lowercase()).or_insert_with(|| {
                self.layers.push(Layer { name, hidden: false });
                self.layers.len() - 1
            })
        })
    }

    fn visit(&mut self, entity: &Entity<'a>, parts: &[Entity<'a>], most: usize) -> Fault {
        let name = entity.text(2).unwrap_or_default();
        match (self.section, entity.kind) {
            (_, "SECTION") => {
                self.section = name;
                let units = entity.groups.windows(2).find(|pair| pair[0] == (9, "$INSUNITS"));
                self.units = units.map_or(Ok(self.units as f64), |pair| number(pair[1].1))? as i64;
            }
            ("TABLES", "LAYER") => {
                // The first flag freezes a layer, and a negative colour turns it off.
                let layer = self.layer(name);
                let is_frozen = entity.integer(70)? & 1 != 0;
                self.frozen.extend(is_frozen.then_some(layer));
                self.layers[layer].hidden = is_frozen || entity.integer(62)? < 0;
            }
            ("BLOCKS", "BLOCK") => {
                let (base, external) =
                    (entity.corner(0).unwrap_or_default(), entity.integer(70)? & 4 != 0);
                self.open = (name.to_lowercase(), Block { base, external, ..Block::default() });
            }
            ("BLOCKS", "ENDBLK") => self.blocks.extend([std::mem::take(&mut self.open)]),
            (_, "ENDSEC" | "SEQEND") => {}
            ("BLOCKS" | "ENTITIES", _) => self.add(entity, parts, most)?,
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, entity: &Entity<'a>, parts: &[Entity<'a>], most: usize) -> Fault {
        let (layer, line) = (self.layer(entity.text(8).unwrap_or("0")), entity.line as u32);
        let figure = |shape, role, points| Figure { shape, role, layer, line, points };
        let block = if self.section == "BLOCKS" { &mut self.open.1 } else { &mut self.model };
        let kind = || {
            format!(
                "{} object",
                entity.kind.chars().filter(char::is_ascii_graphic).take(40).collect::<String>()
            )
        };
        let first = block.figures.len();
        if entity.text(67) == Some("1") {
            block.figures.push(figure(
                Shape::Point,
                Role::Unread("paper-space object".into()),
                vec![],
            ));
        } else if entity.text(60) == Some("1") {
            block.figures.push(figure(
                Shape::Point,
                Role::Unread("invisible object".into()),
                vec![],
            ));
        } else if entity.kind == "INSERT" {
            block.inserts.push(Insert::of(
                entity,
                parts,
                figure(Shape::Point, Role::Symbol, vec![]),
            )?);
            self.counts[0] += 1;
        } else if self.purpose == Purpose::Outlines && matches!(entity.kind, "HATCH" | "MPOLYGON") {
            for (number, points) in hatch::loops(entity, most)?.into_iter().enumerate() {
                block.figures.push(figure(Shape::Line, Role::Hatch(number), points));
            }
        } else if let Some((shape, all)) = shapes::of(entity, parts, most)? {
            // A line with a thickness is drawn as a wall.
            let rise = entity.number_or(39, 0.0)?;
            for points in all.into_iter().filter(|points| !points.is_empty()) {
                if rise != 0.0 && shape == Shape::Line {
                    let up = Placement::of_object(entity)?.normal();
                    let top =
                        points.iter().map(|p| [0, 1, 2].map(|k| p[k] + rise * up[k])).collect();
                    block.figures.push(figure(shape, Role::Unread("extruded wall".into()), top));
                }
                block.figures.push(figure(shape, Role::Plain, points));
            }
        } else if OPAQUE.iter().any(|end| entity.kind.ends_with(end)) {
            block.figures.push(figure(Shape::Point, Role::Opaque(kind().into()), vec![]));
        } else {
            let (shape, points) = shapes::whereabouts(entity).unwrap_or((Shape::Point, Vec::new()));
            block.figures.push(figure(shape, Role::Unread(kind().into()), points));
        }
        for Figure { shape, points, .. } in &block.figures[first..] {
            match shape {
                Shape::Face => self.counts[1] += points.len().saturating_sub(3).max(1) as u64,
                _ => self.counts[0] += points.len().max(1) as u64,
            }
        }
        Ok(())
    }
}

/// The model space of a drawing in world coordinates, and the code of its unit.
pub(super) fn draw(
    path: &Path,
    text: &str,
    purpose: Purpose,
    limits: &Limits,
) -> Result<(Drawing, i64)> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let (mut reader, mut entities) =
        (Reader { purpose, ..Reader::default() }, entities(text).peekable());
    let most = usize::try_from(limits.cells).unwrap_or(usize::MAX);
    while let Some(entity) = entities.next() {
        let (entity, mut parts) = (entity.map_err(refuse)?, Vec::new());
        let is_part = |next: &Fault<Entity>| {
            next.as_ref().is_ok_and(|next| matches!(next.kind, "VERTEX" | "ATTRIB"))
        };
        while let Some(Ok(part)) = entities.next_if(is_part) {
            parts.push(part);
            limits.check_cells(path, parts.len() as u64 / 2, "points or more")?;
        }
        let visited = reader.visit(&entity, &parts, most);
        visited.map_err(|cause| refuse(format!("line {}: {cause}", entity.line)))?;
        limits.check_cells(path, reader.counts[0], "points or more")?;
        limits.check_cells(path, reader.counts[1], "faces or more")?;
    }
    let inherited = reader.layer("0");
    let Reader { layers, model, blocks, units, frozen, .. } = reader;
    let layering = blocks::Layering { inherited, frozen };
    let figures = match purpose {
        Purpose::Ground => blocks::explode(model, blocks, &layering),
        Purpose::Outlines => blocks::copy(&model, &blocks, &layering, most).map_err(refuse)?,
    };
    Ok((Drawing { layers, figures }, units))
}

/// The drawing's unit. Templates set millimetres or inches whatever is drawn, so those are not
/// believed.
pub(super) fn system(units: i64, beside: Option<System>) -> System {
    let mut system = beside.unwrap_or_default();
    let unit = match units {
        2 => Unit::FOOT,
        6 => Unit::METRE,
        21 => Unit::SURVEY_FOOT,
        code => {
            let name = [(1, "inches"), (4, "millimetres"), (5, "centimetres")]
                .into_iter()
                .find(|unit| unit.0 == code);
            let name = name.map_or(format!("unit {code}"), |unit| unit.1.into());
            let doubt = format!("its $INSUNITS says {name}, as templates do whatever is drawn");
            system.doubt = system.doubt.or((code != 0 && system.plan.is_none()).then_some(doubt));
            return system;
        }
    };
    // A .prj file is made for the site, and so is surer.
    system.plan.get_or_insert(unit.declared_by("its $INSUNITS"));
    system
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let (drawing, units) = draw(path, text, Purpose::Ground, limits)?;
    let wanted = options.layer.as_deref().map(unescape);
    let found = topography::of(path, "DXF", drawing, wanted.as_deref(), limits)?;
    Ok(Found { system: Some(system(units, sidecars.system())), ..found })
}
