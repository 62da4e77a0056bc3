//! What an inserted block is: a part of the drawing, or the symbol of a shot.

use std::collections::HashMap;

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
    /// Whether it is repeated in rows or columns.
    array: bool,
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
        let array = entity.integer(70)? > 1 || entity.integer(71)? > 1;
        Ok(Self {
            block: entity.text(2).unwrap_or_default().to_lowercase(),
            placement,
            array,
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

/// The figures of the model space. A block that is inserted once, and is more than a flat symbol,
/// is drawn in its place. Any other insert is a shot, so nothing is ever copied. What a block has
/// on the layer `inherited` goes on that of its insert.
pub(super) fn explode(
    model: Block,
    mut blocks: HashMap<String, Block>,
    inherited: usize,
    hidden: &dyn Fn(usize) -> bool,
) -> Vec<Figure> {
    let mut uses = HashMap::<String, usize>::new();
    for insert in blocks.values().chain([&model]).flat_map(|block| &block.inserts) {
        *uses.entry(insert.block.clone()).or_default() += 1 + usize::from(insert.array);
    }
    let lids: HashMap<String, _> =
        blocks.iter().filter_map(|(name, block)| Some((name.clone(), block.lid()?))).collect();
    let (mut figures, mut open) = (Vec::new(), vec![(model, Placement::WORLD, inherited)]);
    while let Some((block, outer, layer)) = open.pop() {
        let placed = |mut figure: Figure| {
            figure.points.iter_mut().for_each(|point| *point = outer.place(*point));
            if figure.layer == inherited || (layer != inherited && hidden(layer)) {
                figure.layer = layer;
            }
            figure
        };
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
