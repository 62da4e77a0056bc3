//! What an inserted block is: a part of the drawing, or the symbol of a shot.

use std::collections::{HashMap, HashSet};

use super::entity::{Entity, Fault};
use super::placement::Placement;
use crate::terrain::drawing::{Figure, Role, Shape};
use crate::terrain::fields;
use crate::terrain::grid::{bounds, range};

/// The tags of an attribute that gives the height of a symbol drawn at zero.
const HEIGHT_TAGS: [&str; 12] = [
    "ELEV",
    "ELEV2",
    "ELEVATION",
    "EL",
    "LEVEL",
    "RL",
    "Z",
    "HOEHE",
    "HÖHE",
    "COTA",
    "QUOTA",
    "ALT",
];

/// Blocks that lie deeper within one another than this insert themselves.
const DEEPEST: usize = 32;

/// The content of a block, or of the model space.
#[derive(Default)]
pub(super) struct Block {
    pub base: [f64; 3],
    /// Whether the content is in another file.
    pub external: bool,
    pub figures: Vec<Figure>,
    pub inserts: Vec<Insert>,
}

pub(super) struct Insert {
    block: String,
    placement: Placement,
    /// In how many columns and rows it is repeated, and the steps between them in the block.
    counts: [u32; 2],
    steps: [f64; 2],
    /// Its point, as a shot.
    shot: Figure,
}

impl Insert {
    /// `shot` has all but its point.
    pub fn of(entity: &Entity, attributes: &[Entity], mut shot: Figure) -> Fault<Self> {
        let placement = Placement::of_insert(entity)?;
        let [x, y, z] = placement.place([0.0; 3]);
        let labelled = attributes.iter().find_map(|attribute| {
            HEIGHT_TAGS.contains(&&*attribute.text(2)?.to_uppercase()).then_some(())?;
            fields::number(attribute.text(1)?).map(|(z, _)| z).filter(|z| z.abs() < 1e30)
        });
        shot.points = vec![[x, y, labelled.filter(|_| z == 0.0).unwrap_or(z)]];
        let counts = [entity.integer(70)?, entity.integer(71)?].map(|n| n.clamp(1, 32767) as u32);
        // The steps are turned with the block, but not scaled.
        let step =
            |code: u16| Fault::Ok(entity.number_or(code + 3, 0.0)? / entity.number_or(code, 1.0)?);
        Ok(Self {
            block: entity.text(2).unwrap_or_default().to_lowercase(),
            placement,
            counts,
            steps: [step(41)?, step(42)?],
            shot,
        })
    }
}

impl Block {
    /// The top of the box round its content, unless that is flat, as a symbol is.
    fn lid(&self) -> Option<Vec<[f64; 3]>> {
        let figures = self.figures.iter().chain(self.inserts.iter().map(|insert| &insert.shot));
        let points: Vec<[f64; 3]> =
            figures.flat_map(|figure| figure.points.iter().copied()).collect();
        let ([[west, south], [east, north]], [low, top]) =
            (bounds(&points), range(points.iter().map(|point| point[2])));
        (low < self.base[2] - 1e-6 || top > self.base[2] + 1e-6).then(|| {
            vec![[west, south, top], [east, south, top], [east, north, top], [west, north, top]]
        })
    }
}

/// How the figures of a block come by their layers.
pub(super) struct Layering {
    /// What a block has on this layer goes on that of its insert.
    pub inherited: usize,
    /// So does all of it, if the insert is on one of these.
    pub frozen: HashSet<usize>,
}

impl Layering {
    /// A figure of a block that is inserted on a layer.
    fn place(&self, mut figure: Figure, placement: &Placement, layer: usize) -> Figure {
        figure.points.iter_mut().for_each(|point| *point = placement.place(*point));
        if figure.layer == self.inherited
            || (layer != self.inherited && self.frozen.contains(&layer))
        {
            figure.layer = layer;
        }
        figure
    }
}

/// The figures of the model space in the file's order, with a copy of each block wherever it is
/// inserted. Fails past `most` points.
pub(super) fn copy(
    model: &Block,
    blocks: &HashMap<String, Block>,
    layering: &Layering,
    most: usize,
) -> Fault<Vec<Figure>> {
    let mut figures = Vec::new();
    let mut open = vec![(model, Placement::WORLD, layering.inherited, None, 0)];
    let mut count = 0;
    while let Some((block, outer, layer, line, depth)) = open.pop() {
        let placed = |figure: &Figure| Figure {
            line: line.unwrap_or(figure.line),
            ..layering.place(figure.clone(), &outer, layer)
        };
        figures.extend(block.figures.iter().map(placed));
        count += block.figures.iter().map(|figure| figure.points.len().max(1)).sum::<usize>();
        for insert in block.inserts.iter().rev() {
            let shot = placed(&insert.shot);
            let [columns, rows] = insert.counts;
            count += columns as usize * rows as usize;
            if count > most || depth > DEEPEST {
                return Err(format!(
                    "line {}: its blocks insert themselves, or give more than {most} points",
                    shot.line
                ));
            }
            let Some(inner) = blocks.get(&insert.block) else { continue };
            if inner.external {
                figures.push(Figure { role: Role::Opaque("external reference".into()), ..shot });
                continue;
            }
            for index in (0..columns * rows).rev() {
                let mut base = inner.base;
                for (k, place) in [index % columns, index / columns].into_iter().enumerate() {
                    base[k] -= if place > 0 { f64::from(place) * insert.steps[k] } else { 0.0 };
                }
                let placement = outer.after(&insert.placement.based_at(base));
                open.push((inner, placement, shot.layer, Some(shot.line), depth + 1));
            }
        }
        if count > most {
            return Err(format!("its blocks give more than {most} points"));
        }
    }
    figures.sort_by_key(|figure| figure.line);
    Ok(figures)
}

/// The figures of the model space. A block that is inserted once, and is more than a flat symbol,
/// is drawn in its place. Any other insert is a shot, so nothing is ever copied.
pub(super) fn explode(
    model: Block,
    mut blocks: HashMap<String, Block>,
    layering: &Layering,
) -> Vec<Figure> {
    let mut uses = HashMap::<String, usize>::new();
    for insert in blocks.values().chain([&model]).flat_map(|block| &block.inserts) {
        *uses.entry(insert.block.clone()).or_default() += 1 + usize::from(insert.counts != [1; 2]);
    }
    let lids: HashMap<String, _> =
        blocks.iter().filter_map(|(name, block)| Some((name.clone(), block.lid()?))).collect();
    let (mut figures, mut open) = (Vec::new(), vec![(model, Placement::WORLD, layering.inherited)]);
    while let Some((block, outer, layer)) = open.pop() {
        let placed = |figure: Figure| layering.place(figure, &outer, layer);
        figures.extend(block.figures.into_iter().map(placed));
        for Insert { block: name, placement, shot, .. } in block.inserts {
            let (shot, lid) = (placed(shot), lids.get(&name));
            let Some(inner) = blocks.get(&name) else {
                figures.push(shot);
                continue;
            };
            let placement = outer.after(&placement.based_at(inner.base));
            let is_part = || {
                lid.is_some()
                    || !inner.inserts.is_empty()
                    || inner.figures.iter().any(|figure| figure.shape == Shape::Face)
            };
            if inner.external {
                figures.push(Figure { role: Role::Opaque("external reference".into()), ..shot });
            } else if uses[&name] == 1 && shot.role == Role::Symbol && is_part() {
                open.extend(blocks.remove(&name).map(|inner| (inner, placement, shot.layer)));
            } else {
                figures.extend(lid.filter(|_| shot.role == Role::Symbol).map(|lid| Figure {
                    shape: Shape::Face,
                    role: Role::Unread("repeated 3D block".into()),
                    points: lid.iter().map(|&corner| placement.place(corner)).collect(),
                    ..shot
                }));
                figures.push(shot);
            }
        }
    }
    figures
}
