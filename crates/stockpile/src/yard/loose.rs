//! A yard's stock as marching sees it.
//!
//! Marching takes sand to lie no steeper than its repose, and lets streams run only on ground. So
//! the stock of a cell that stands steeper, such as a face that a gate has left, is *firm*: it
//! counts as ground. The rest is loose, and a thin load spreads over it as over its own pile.

use sandflux_raster::Raster;
use sandflux_scheme::Cancel;
use sandflux_scheme_march::{GridStars, Marching, Spout, Stars, Walls};

use crate::error::halted;
use crate::{Fault, sand};

/// A face is steep if its slope passes the repose by this share, which rounding in a file does not.
const STEEP: f64 = 1e-3;

pub(super) struct Loose {
    pub walls: Walls,
    marching: Marching<GridStars>,
    /// The loose thickness at each vertex before the present load.
    before: Vec<f64>,
    /// The vertices over which sand leaves the site.
    outlets: Vec<u32>,
    /// The cells that other operations have changed since the last load.
    stale: Vec<usize>,
    /// Whether it holds a load that the yard has yet to enter.
    is_ahead: bool,
}

/// What a load did.
pub(super) struct Poured {
    pub rises: Vec<(usize, f64)>,
    pub spilled: f64,
    /// Whether an area was poured from points.
    pub is_sampled: bool,
}

impl Loose {
    pub fn new(ground: &Raster, surface: &Raster, slope: f64, walls: Walls) -> Result<Self, Fault> {
        let marching = sand::marching(ground, slope, walls)?;
        let count = marching.pile.thickness.len();
        let outlets = (0..count as u32).filter(|&v| marching.pile.stars.is_outlet(v)).collect();
        let cells = 0..ground.values().len();
        let stale = cells.filter(|&cell| surface.values()[cell] > ground.values()[cell]).collect();
        Ok(Self { walls, marching, before: vec![0.0; count], outlets, stale, is_ahead: false })
    }

    pub fn stars(&self) -> &GridStars {
        &self.marching.pile.stars
    }

    /// Hears of the cells of a change that the yard has entered.
    pub fn follow(&mut self, cells: impl Iterator<Item = usize>) {
        if !std::mem::take(&mut self.is_ahead) {
            self.stale.extend(cells);
        }
        // Many draws may pass before the next load.
        if self.stale.len() > 2 * self.before.len() {
            self.stale.sort_unstable();
            self.stale.dedup();
        }
    }

    /// Takes up the yard's changes, and the repose of the next load.
    pub fn catch_up(&mut self, ground: &Raster, surface: &Raster, slope: f64) {
        let pile = &mut self.marching.pile;
        let easing = pile.repose - slope;
        if easing != 0.0 {
            // An outlet lies under its edge by the fall of the repose over half a cell.
            let shift = 0.5 * easing * pile.stars.spacing(0);
            self.outlets.iter().for_each(|&outlet| pile.ground[outlet as usize] += shift);
            pile.repose = slope;
        }
        let mut changed = Vec::new();
        for cell in self.stale.drain(..) {
            let vertex = sand::vertex(&pile.stars, cell);
            pile.ground[vertex as usize] = ground.values()[cell] - pile.datum;
            let depth = (surface.values()[cell] - ground.values()[cell]).max(0.0);
            pile.thickness[vertex as usize] = depth;
            self.before[vertex as usize] = depth;
            changed.push(vertex);
        }
        if easing > 0.0 {
            (0..self.before.len() as u32).for_each(|vertex| self.firm_if_steep(vertex));
            return;
        }
        let mut near = changed.clone();
        near.extend(changed.iter().flat_map(|&vertex| pile.stars.neighbours(vertex)));
        near.sort_unstable();
        near.dedup();
        near.into_iter().for_each(|vertex| self.firm_if_steep(vertex));
    }

    #[inline]
    fn firm_if_steep(&mut self, vertex: u32) {
        let pile = &mut self.marching.pile;
        if !pile.is_bare(vertex) && pile.slope_excess([vertex].into_iter()) > STEEP * pile.repose {
            pile.ground[vertex as usize] = pile.surface(vertex);
            pile.thickness[vertex as usize] = 0.0;
            self.before[vertex as usize] = 0.0;
        }
    }

    pub fn pour(&mut self, spouts: &[Spout], cancel: &Cancel) -> Result<Poured, Fault> {
        let marching = &mut self.marching;
        marching.pile.cancel = cancel.clone();
        let mut covered = Vec::new();
        let at_point = match *spouts {
            [spout] => marching.pour_point(spout, &mut covered).map_err(halted)?,
            _ => None,
        };
        let spilled = match at_point {
            Some(spilled) => spilled,
            None => {
                let spilled = marching.pour(spouts).map_err(halted)?;
                let pairs = (0..).zip(marching.pile.thickness.iter().zip(&self.before));
                covered.extend(pairs.filter(|(_, (now, before))| now != before).map(|(v, _)| v));
                spilled
            }
        };
        let pile = &marching.pile;
        let mut rises = Vec::with_capacity(covered.len());
        for vertex in covered {
            let now = pile.thickness[vertex as usize];
            let rise = now - std::mem::replace(&mut self.before[vertex as usize], now);
            let cell = pile.stars.grid().index(pile.stars.cell(vertex));
            rises.extend(cell.filter(|_| rise != 0.0).map(|cell| (cell, rise)));
        }
        self.is_ahead = true;
        Ok(Poured { rises, spilled, is_sampled: std::mem::take(&mut marching.has_sampled_an_area) })
    }
}
