//! Sorts the points of a lidar cloud by their class into the ground and the rest.

use super::omissions::Account;
use super::reading::listed;

/// The ground, the key points that a model of it keeps, and the ground beside breaklines.
const GROUND: [u8; 3] = [2, 8, 20];
const ROAD: u8 = 11;
/// Vegetation, noise and wires, which hold no sand.
const NO_OBSTACLE: [u8; 8] = [3, 4, 5, 7, 13, 14, 16, 18];
/// Buildings and towers.
const STRUCTURES: [u8; 2] = [6, 15];
/// At most so many points are kept of a class that is left out, to tell where it lies.
const MOST_KEPT: usize = 1 << 20;

/// The name of a class, as the ASPRS has it.
fn title(class: u8) -> String {
    let name = match class {
        0 | 1 => "unclassified",
        2 => "ground",
        3..=5 => "vegetation",
        6 => "building",
        7 | 18 => "noise",
        8 => "key point",
        9 => "water",
        10 => "rail",
        11 => "road surface",
        12 => "overlap",
        13 | 14 | 16 => "wire",
        15 => "tower",
        17 => "bridge deck",
        _ => return class.to_string(),
    };
    format!("{class} ({name})")
}

pub(super) struct Cloud<'a> {
    /// The classes that the user takes for the ground, if any.
    chosen: &'a [u8],
    counts: [usize; 256],
    points: Vec<Vec<[f64; 3]>>,
}

impl<'a> Cloud<'a> {
    pub fn new(chosen: &'a [u8]) -> Self {
        Self { chosen, counts: [0; 256], points: vec![Vec::new(); 256] }
    }

    pub fn add(&mut self, class: u8, point: impl FnOnce() -> [f64; 3]) {
        self.counts[usize::from(class)] += 1;
        let needed = match self.chosen {
            [] => !NO_OBSTACLE.contains(&class),
            chosen => chosen.contains(&class),
        };
        if needed {
            self.points[usize::from(class)].push(point());
        }
    }

    fn has(&self, class: u8) -> bool {
        self.counts[usize::from(class)] > 0
    }

    /// Whether nothing says which points are the ground.
    pub fn is_raw(&self) -> bool {
        self.chosen.is_empty() && !GROUND.iter().any(|&class| self.has(class))
    }

    /// The points of the ground, and their classes in words. The others go on the account.
    pub fn ground(self, account: &mut Account) -> (Vec<[f64; 3]>, String) {
        let raw = self.is_raw();
        let (mut ground, mut classes) = (Vec::new(), Vec::new());
        for (class, (mut points, count)) in (0..=255).zip(self.points.into_iter().zip(self.counts))
        {
            let is_ground = !self.chosen.is_empty()
                || class == ROAD
                || GROUND.contains(&class)
                || (raw && !STRUCTURES.contains(&class));
            let kind = format!("point(s) of class {}", title(class));
            if points.is_empty() {
                account.count(&kind, count);
            } else if is_ground {
                classes.push(title(class));
                // The longer list stays where it is.
                if points.len() > ground.len() {
                    std::mem::swap(&mut points, &mut ground);
                }
                ground.append(&mut points);
            } else {
                let sample = points.into_iter().step_by(count.div_ceil(MOST_KEPT));
                account
                    .doubt(&kind, count, "`classes` names the classes that are ground")
                    .points
                    .extend(sample);
            }
        }
        (ground, listed(classes.into_iter()))
    }
}
