//! Reads a position as `(x, y)`, or as a bare `x` in one dimension.

use std::fmt;

use sandflux_mesh::Point;
use serde::de::{Error, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

struct Position(Point);

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Coordinates).map(Self)
    }
}

struct Coordinates;

impl<'de> Visitor<'de> for Coordinates {
    type Value = Point;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a position (x, y), or a number x in one dimension")
    }

    fn visit_f64<E: Error>(self, x: f64) -> Result<Point, E> {
        Ok([x, 0.0])
    }

    fn visit_i64<E: Error>(self, x: i64) -> Result<Point, E> {
        self.visit_f64(x as f64)
    }

    fn visit_u64<E: Error>(self, x: u64) -> Result<Point, E> {
        self.visit_f64(x as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Point, A::Error> {
        let x = items.next_element()?.ok_or_else(|| Error::invalid_length(0, &self))?;
        let y = items.next_element()?.ok_or_else(|| Error::invalid_length(1, &self))?;
        match items.next_element::<IgnoredAny>()? {
            None => Ok([x, y]),
            Some(_) => Err(Error::invalid_length(3, &self)),
        }
    }
}

pub(super) fn one<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Point, D::Error> {
    Ok(Position::deserialize(deserializer)?.0)
}

pub(super) fn list<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Point>, D::Error> {
    Ok(Vec::<Position>::deserialize(deserializer)?.into_iter().map(|at| at.0).collect())
}

pub(super) fn path<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(f64, Point)>, D::Error> {
    let stops = Vec::<(f64, Position)>::deserialize(deserializer)?;
    Ok(stops.into_iter().map(|(time, at)| (time, at.0)).collect())
}
