//! From the coordinates of an entity or a block to those round it.

use super::entity::{Entity, Fault};

type Vector = [f64; 3];

/// The map p ↦ origin + Σ pₖ·axesₖ.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    axes: [Vector; 3],
    origin: Vector,
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j): (usize, usize)| a[i] * b[j] - a[j] * b[i])
}

fn unit(vector: Vector) -> Vector {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    vector.map(|x| x / length)
}

impl Placement {
    pub const WORLD: Self =
        Self { axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] };

    /// An entity's object coordinates, by DXF's arbitrary axis algorithm: with the extrusion N,
    /// the x axis is along Y × N if N is within 1/64 of the vertical, and otherwise along Z × N.
    pub fn of_object(entity: &Entity) -> Fault<Self> {
        let [x, y, z] =
            [(210, 0.0), (220, 0.0), (230, 1.0)].map(|(code, k)| entity.number_or(code, k));
        let normal = unit([x?, y?, z?]);
        if !normal.iter().all(|x| x.is_finite()) {
            return Ok(Self::WORLD);
        }
        let upright = normal[0].abs().max(normal[1].abs()) < 1.0 / 64.0;
        let across = unit(cross(Self::WORLD.axes[if upright { 1 } else { 2 }], normal));
        Ok(Self { axes: [across, cross(normal, across), normal], origin: [0.0; 3] })
    }

    /// Where an INSERT puts the offsets from its block's base point: scaled, turned and moved.
    pub fn of_insert(entity: &Entity) -> Fault<Self> {
        let [x, y, z] = [41, 42, 43].map(|code| entity.number_or(code, 1.0));
        let (x, y, (sin, cos)) = (x?, y?, entity.number_or(50, 0.0)?.to_radians().sin_cos());
        let axes = [[x * cos, x * sin, 0.0], [-y * sin, y * cos, 0.0], [0.0, 0.0, z?]];
        Ok(Self::of_object(entity)?.after(&Self { axes, origin: entity.corner(0)? }))
    }

    /// The map that takes `base` where this one takes the origin.
    pub fn based_at(&self, base: Vector) -> Self {
        Self { origin: self.place(base.map(|x| -x)), ..*self }
    }

    pub fn after(&self, inner: &Self) -> Self {
        let turn = Self { origin: [0.0; 3], ..*self };
        Self { axes: inner.axes.map(|axis| turn.place(axis)), origin: self.place(inner.origin) }
    }

    pub fn normal(&self) -> Vector {
        self.axes[2]
    }

    pub fn place(&self, [x, y, z]: Vector) -> Vector {
        let [a, b, c] = self.axes;
        [0, 1, 2].map(|k| self.origin[k] + x * a[k] + y * b[k] + z * c[k])
    }
}
