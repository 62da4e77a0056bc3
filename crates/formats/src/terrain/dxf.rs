//! Triangulations in DXF drawings: 3DFACE entities, polyface and polygon meshes, and MESH.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::crs::{System, Unit};
use super::found::{Content, Found, Shots};
use super::markers::is_missing;
use super::options::Options;
use super::reading::listed;
use super::sidecars::Sidecars;
use crate::error::quote;
use crate::{Error, Limits, Result};

type Fault<T = ()> = std::result::Result<T, String>;

/// The flags of a POLYLINE that make it a grid of vertices, or a list of vertices and faces.
const POLYGON_MESH: i64 = 16;
const POLYFACE: i64 = 64;

/// A drawing starts with a section, after any comments.
pub(super) fn is_dxf(text: &str) -> bool {
    let mut lines = text.trim_start().lines().map(str::trim);
    let first =
        std::iter::from_fn(|| lines.next().zip(lines.next())).find(|(code, _)| *code != "999");
    first == Some(("0", "SECTION"))
}

/// An entity, as its groups: each a code and a value.
#[derive(Default)]
struct Entity<'a> {
    kind: &'a str,
    line: usize,
    groups: Vec<(u16, &'a str)>,
}

fn number(text: &str) -> Fault<f64> {
    let value = text.parse().ok().filter(|&value| !is_missing(value, None));
    value.ok_or_else(|| format!("{} is not a number", quote(text)))
}

impl<'a> Entity<'a> {
    fn text(&self, code: u16) -> Option<&'a str> {
        self.groups.iter().find(|group| group.0 == code).map(|group| group.1)
    }

    fn integer(&self, code: u16) -> Fault<i64> {
        Ok(self.text(code).map_or(Ok(0.0), number)? as i64)
    }

    fn corner(&self, index: u16) -> Fault<[f64; 3]> {
        let [x, y, z] = [10, 20, 30].map(|code| self.text(code + index));
        let (x, y) = x.zip(y).ok_or_else(|| format!("a {} lacks a coordinate", self.kind))?;
        Ok([number(x)?, number(y)?, z.map_or(Ok(0.0), number)?])
    }
}

#[derive(Default)]
struct Drawing<'a> {
    wanted: Option<&'a str>,
    section: &'a str,
    units: i64,
    /// The faces, with each vertex once, and the points that stand alone.
    mesh: Shots,
    vertices: HashMap<[u64; 3], u32>,
    loose: Shots,
    /// How many faces and points each layer has.
    layers: BTreeMap<&'a str, [usize; 2]>,
    /// Whether a block has faces, and whether any block is inserted.
    blocks: [bool; 2],
    /// The POLYLINE whose vertices are being read, and those so far.
    polyline: Option<(Entity<'a>, Vec<[f64; 3]>)>,
}

impl<'a> Drawing<'a> {
    fn visit(&mut self, entity: Entity<'a>) -> Fault {
        let layer = entity.text(8).unwrap_or("0");
        let meshed =
            entity.kind == "POLYLINE" && entity.integer(70)? & (POLYGON_MESH | POLYFACE) != 0;
        match (self.section, entity.kind) {
            (_, "SECTION") => {
                self.section = entity.text(2).unwrap_or_default();
                let units = entity.groups.windows(2).find(|pair| pair[0] == (9, "$INSUNITS"));
                self.units = units.map_or(Ok(self.units as f64), |pair| number(pair[1].1))? as i64;
            }
            ("BLOCKS", kind) => self.blocks[0] |= meshed || kind == "3DFACE" || kind == "MESH",
            // What is on a sheet of paper is not on the site.
            ("ENTITIES", _) if entity.text(67) == Some("1") => {}
            ("ENTITIES", "INSERT") => self.blocks[1] = true,
            ("ENTITIES", "3DFACE") => {
                let corners = 0..3 + u16::from(entity.text(13).is_some());
                self.face(layer, &corners.map(|k| entity.corner(k)).collect::<Fault<Vec<_>>>()?);
            }
            ("ENTITIES", "POINT") if self.count(layer, 1) => {
                self.loose.points.push(entity.corner(0)?);
                self.loose.lines.push(entity.line as u32);
            }
            ("ENTITIES", "POLYLINE") => self.polyline = meshed.then_some((entity, Vec::new())),
            ("ENTITIES", "VERTEX" | "SEQEND") => self.vertex(&entity)?,
            ("ENTITIES", "MESH") => self.subdivision(layer, &entity)?,
            _ => {}
        }
        Ok(())
    }

    /// Counts a face or a point, and tells whether its layer is read.
    fn count(&mut self, layer: &'a str, kind: usize) -> bool {
        self.layers.entry(layer).or_default()[kind] += 1;
        self.wanted.is_none_or(|wanted| wanted.to_lowercase() == layer.to_lowercase())
    }

    fn face(&mut self, layer: &'a str, corners: &[[f64; 3]]) {
        if self.count(layer, 0) {
            let index = |&corner: &[f64; 3]| {
                *self.vertices.entry(corner.map(f64::to_bits)).or_insert_with(|| {
                    self.mesh.points.push(corner);
                    self.mesh.points.len() as u32 - 1
                })
            };
            let corners: Vec<u32> = corners.iter().map(index).collect();
            self.mesh.add_face(&corners);
        }
    }

    fn indexed(&mut self, layer: &'a str, vertices: &[[f64; 3]], corners: &[usize]) -> Fault {
        let corners: Option<Vec<_>> = corners.iter().map(|&k| vertices.get(k).copied()).collect();
        self.face(layer, &corners.ok_or("a face names a vertex that its mesh lacks")?);
        Ok(())
    }

    /// A VERTEX of a POLYLINE, or the SEQEND that closes it.
    fn vertex(&mut self, entity: &Entity<'a>) -> Fault {
        let Some((mesh, mut vertices)) = self.polyline.take() else { return Ok(()) };
        let (layer, polyface) = (mesh.text(8).unwrap_or("0"), mesh.integer(70)? & POLYFACE != 0);
        if entity.kind == "SEQEND" {
            let width = if polyface { usize::MAX } else { mesh.integer(72)?.max(1) as usize };
            for first in (0..vertices.len().saturating_sub(width)).filter(|k| (k + 1) % width != 0)
            {
                self.indexed(
                    layer,
                    &vertices,
                    &[first, first + 1, first + width + 1, first + width],
                )?;
            }
            return Ok(());
        }
        if polyface && entity.integer(70)? & POLYFACE == 0 {
            // Corners count from one, and a sign hides an edge.
            let corners = (71..75).map(|code| entity.integer(code)).collect::<Fault<Vec<_>>>()?;
            let corners = corners.iter().filter_map(|k| (k.unsigned_abs() as usize).checked_sub(1));
            self.indexed(layer, &vertices, &Vec::from_iter(corners))?;
        } else {
            vertices.push(entity.corner(0)?);
        }
        self.polyline = Some((mesh, vertices));
        Ok(())
    }

    /// A MESH lists its vertices after group 92, and after 93 each face's size and corners.
    fn subdivision(&mut self, layer: &'a str, entity: &Entity<'a>) -> Fault {
        let run = |after: u16, codes: &[u16]| {
            let groups = entity.groups.iter().skip_while(|group| group.0 != after);
            let groups = groups.skip_while(|group| !codes.contains(&group.0));
            groups
                .take_while(|group| codes.contains(&group.0))
                .map(|group| number(group.1))
                .collect::<Fault<Vec<f64>>>()
        };
        let (vertices, list) = (run(92, &[10, 20, 30])?, run(93, &[90])?);
        let list: Vec<usize> = list.into_iter().map(|value| value as usize).collect();
        let mut rest = &list[..];
        while let Some(&size) = rest.split_off_first() {
            let corners = rest.split_off(..size).ok_or("a MESH's list of faces is cut short")?;
            self.indexed(layer, vertices.as_chunks().0, corners)?;
        }
        Ok(())
    }

    /// The layers that have faces, or points.
    fn names(&self, kinds: &[usize]) -> String {
        let layers =
            self.layers.iter().filter(|(_, counts)| kinds.iter().any(|&kind| counts[kind] > 0));
        listed(Vec::from_iter(layers.map(|(name, _)| quote(name))).into_iter())
    }

    /// The drawing's unit. Templates set millimetres or inches whatever is drawn, so those are
    /// not believed.
    fn system(&self, beside: Option<System>) -> System {
        let mut system = beside.unwrap_or_default();
        let unit = match self.units {
            2 => Unit::FOOT,
            6 => Unit::METRE,
            21 => Unit::SURVEY_FOOT,
            code => {
                let name = [(1, "inches"), (4, "millimetres"), (5, "centimetres")]
                    .into_iter()
                    .find(|unit| unit.0 == code);
                let name = name.map_or(format!("unit {code}"), |unit| unit.1.into());
                let doubt = format!("its $INSUNITS says {name}, as templates do whatever is drawn");
                system.doubt =
                    system.doubt.or((code != 0 && system.plan.is_none()).then_some(doubt));
                return system;
            }
        };
        // A .prj file is made for the site, and so is surer.
        system.plan.get_or_insert(unit.declared_by("its $INSUNITS"));
        system
    }
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let fault = |line: usize, cause: &str| Error::invalid(path, format!("line {line}: {cause}"));
    let mut drawing = Drawing { wanted: options.layer.as_deref(), ..Drawing::default() };
    let mut lines = text.lines().map(str::trim).zip(1..).skip_while(|(line, _)| line.is_empty());
    let mut entity = Entity::default();
    while entity.kind != "EOF" {
        let Some(((code, line), (value, _))) = lines.next().zip(lines.next()) else {
            return Err(Error::invalid(path, "the DXF has no EOF; is the file cut short?"));
        };
        match code
            .parse()
            .map_err(|_| fault(line, &format!("{} is not a DXF group code", quote(code))))?
        {
            0 => {
                let done = std::mem::replace(
                    &mut entity,
                    Entity { kind: value, line, groups: Vec::new() },
                );
                let line = done.line;
                drawing.visit(done).map_err(|cause| fault(line, &cause))?;
                let points = drawing.mesh.points.len().max(drawing.loose.points.len());
                limits.check_cells(path, points as u64, "points or more")?;
                limits.check_cells(path, drawing.mesh.faces.len() as u64, "faces or more")?;
            }
            code => entity.groups.push((code, value)),
        }
    }

    let faces = !drawing.mesh.faces.is_empty();
    let shots = std::mem::take(if faces { &mut drawing.mesh } else { &mut drawing.loose });
    let blocks =
        "some faces are in blocks, which are not read; explode the blocks that hold ground";
    let mut warnings = Vec::from_iter((drawing.blocks == [true; 2]).then(|| blocks.to_owned()));
    if shots.points.is_empty() {
        let cause = match drawing.wanted.filter(|_| !drawing.layers.is_empty()) {
            Some(name) => format!("it has no faces or points on the layer {}, only on {}", quote(name), drawing.names(&[0, 1])),
            None => warnings.pop().unwrap_or("the DXF has no 3DFACE, mesh or POINT entities; contours and lines are not read, so export the surface's triangles".into()),
        };
        return Err(Error::invalid(path, cause));
    }
    let layers = drawing.wanted.map_or_else(|| drawing.names(&[usize::from(!faces)]), quote);
    Ok(Found {
        format: format!(
            "DXF, layer {layers}: {} points and {} faces",
            shots.points.len(),
            shots.faces.len()
        ),
        content: Content::Shots(shots),
        system: Some(drawing.system(sidecars.system())),
        layered: true,
        warnings,
        ..Found::default()
    })
}
