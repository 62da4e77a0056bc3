//! The rise of every node under one dose, by a sweep from the top down and another back up.
//!
//! A node at the repose rises with those below it, and so does all that is at the repose above it.
//! So the sweep down gathers at each node the sand R of its catchment, and the area B that rises
//! with it. The sweep up gives the rises:
//!
//! | State | Passes on R, B | Rises by |
//! |---|---|---|
//! | `Holds`: it stays under the repose | nothing | R/B |
//! | `Follows`: it is at the repose | R − B·gap, B | gap + Σ θ_n·δ_n |
//! | `Slides`: it is too steep for any sand | R + B·depth, 0 | −depth |
//!
//! Both sweeps use the same shares θ, so Σ a·δ is the dose less the spill, whatever the states.
//! They depend on the rises below, which are first taken as zero, and then from the last try.

use sandflux_mesh::plane::minus;

use super::drain::Shed;
use super::region::{Plot, Region};
use super::slide::Sheet;
use super::ways::{Exit, Ways};

/// How well the states are found.
#[derive(Debug, Clone, Copy)]
pub struct Care {
    /// They are found again while they misplace over this share of the sand that moves.
    pub misplaced: f64,
    /// The most tries at them.
    pub tries: usize,
}

impl Care {
    /// For a collapse, where misplaced sand crosses valleys from heap to heap, and stays there.
    pub const COLLAPSE: Self = Self { misplaced: 1e-3, tries: 20 };
}

impl Default for Care {
    /// For a pour. The next dose moves what the last try leaves too steep.
    fn default() -> Self {
        Self { misplaced: 0.03, tries: 5 }
    }
}

/// A sink rises at most this far over the repose, in units of k0·h. The rest of its sand waits.
const OVERFILL: f64 = 1.0;
/// No node counts for more than this in the mean rise, in units of k0·h: a small pit would.
const MOST_RISE: f64 = 4.0;
/// Heights that differ by less than this share of k0·h are equal.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Holds,
    Follows,
    Slides,
}

/// What the sweep down brings to a node.
#[derive(Clone, Copy, Default)]
struct Catch {
    /// R.
    sand: f64,
    /// B.
    area: f64,
    /// The positive parts of the sand from other nodes.
    inflow: f64,
}

/// What the sweep up brings to a node.
#[derive(Clone, Copy, Default)]
struct Answer {
    /// δ.
    rise: f64,
    /// The share of its sand that found no room, and stays where it came from.
    refused: f64,
    /// Σ θ_n·δ_n.
    below: f64,
    /// The volume that it took from its own source.
    taken: f64,
}

/// What became of a dose.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dose {
    pub spilled: f64,
    pub shed: Shed,
    /// The mean rise of the nodes at which its sand stopped, in units of k0·h.
    pub rise: f64,
    /// The volume that nodes lacked to sink as far as was reckoned, since none digs.
    pub overdrawn: f64,
    /// The volume that is still to be poured.
    pub left: f64,
}

#[derive(Default)]
pub struct Sweep {
    pub care: Care,
    states: Vec<State>,
    catches: Vec<Catch>,
    answers: Vec<Answer>,
    /// The volume that has reached each node, and has neither stayed nor gone on.
    passing: Vec<f64>,
    sheet: Sheet,
}

impl Sweep {
    /// Pours a share of the sand that is left.
    pub fn pour(&mut self, region: &mut Region, ways: &mut Ways, share: f64) -> Dose {
        let count = region.plots.len();
        self.states.resize(count, State::Holds);
        self.answers.resize(count, Answer::default());
        self.passing.resize(count, 0.0);
        self.sheet.clear(count);
        let mut dose = Dose::default();
        for tries in 0..self.care.tries {
            self.down(region, ways, share, tries == 0);
            if self.up(region, ways, share, &mut dose) {
                break;
            }
        }
        self.raise(region, ways, &mut dose);
        dose
    }

    fn down(&mut self, region: &Region, ways: &mut Ways, share: f64, is_first: bool) {
        let own = |plot: &Plot| Catch { sand: share * plot.left, area: plot.area, inflow: 0.0 };
        self.catches.clear();
        self.catches.extend(region.plots.iter().map(own));
        for node in ways.order.iter().map(|&node| node as usize) {
            let (exit, plot, catch) = (&ways.exits[node], &region.plots[node], self.catches[node]);
            let last = (!is_first).then(|| (self.states[node], self.answers[node].below));
            self.states[node] = state(exit, plot, &catch, last);
            let (sand, area) = match self.states[node] {
                State::Holds => continue,
                State::Follows => (catch.sand - catch.area * exit.gap, catch.area),
                State::Slides => (catch.sand + catch.area * plot.depth, 0.0),
            };
            let links = &mut ways.links[exit.links()];
            if is_first && exit.slides && sand > 0.0 {
                self.sheet.aim(region, node, links, sand);
            }
            for link in links {
                let next = &mut self.catches[link.end as usize];
                next.sand += link.share * sand;
                next.area += link.share * area;
                next.inflow += link.share * sand.max(0.0);
            }
        }
    }

    /// Says whether the states were about right.
    fn up(&mut self, region: &Region, ways: &Ways, share: f64, dose: &mut Dose) -> bool {
        let (mut moved, mut misplaced, mut held, mut rises, mut spilled) =
            (0.0, 0.0, 0.0, 0.0, 0.0);
        for node in ways.order.iter().rev().map(|&node| node as usize) {
            let (exit, plot, catch) = (&ways.exits[node], &region.plots[node], self.catches[node]);
            let (mut below, mut refused) = (0.0, 0.0);
            for link in &ways.links[exit.links()] {
                let next = &self.answers[link.end as usize];
                (below, refused) =
                    (below + link.share * next.rise, refused + link.share * next.refused);
            }
            let (level, is_sink) = (catch.sand / catch.area, exit.links().is_empty());
            let (rise, back) = match self.states[node] {
                State::Follows => {
                    (exit.gap + below, refused * (catch.sand - catch.area * exit.gap))
                }
                State::Slides => (-plot.depth, refused * (catch.sand + catch.area * plot.depth)),
                State::Holds if exit.is_outlet => {
                    spilled += catch.sand;
                    (0.0, 0.0)
                }
                State::Holds => {
                    held += catch.sand.max(0.0);
                    rises += catch.sand.max(0.0) * (level / plot.fall).min(MOST_RISE);
                    let most = exit.gap.max(0.0) + OVERFILL * plot.fall;
                    let is_full = is_sink && level > most;
                    if is_full { (most, catch.sand - catch.area * most) } else { (level, 0.0) }
                }
            };
            moved += plot.area * rise.abs();
            if !is_sink {
                misplaced +=
                    plot.area * (rise - level.min(exit.gap + below).max(-plot.depth)).abs();
            }
            let (own, back) = (share * plot.left, back.max(0.0));
            let refused = if back > 0.0 { (back / (catch.inflow + own)).min(1.0) } else { 0.0 };
            let taken = own + refused * catch.inflow - back;
            self.answers[node] = Answer { rise, refused, below, taken };
        }
        dose.spilled = spilled;
        dose.rise = if held > 0.0 { rises / (held + spilled.max(0.0)) } else { 0.0 };
        misplaced <= self.care.misplaced * moved
    }

    /// Raises the nodes, and carries along the links what each passes on.
    fn raise(&mut self, region: &mut Region, ways: &Ways, dose: &mut Dose) {
        let Region { sites, plots, transport, .. } = region;
        for node in ways.order.iter().map(|&node| node as usize) {
            let (plot, Answer { rise, taken, .. }) = (&mut plots[node], self.answers[node]);
            dose.overdrawn -= plot.area * (plot.depth + rise).min(0.0);
            plot.depth = (plot.depth + rise).max(0.0);
            plot.left = (plot.left - taken).max(0.0);
            dose.left += plot.left;
            sites[node].height = plot.floor + plot.depth;
            self.passing[node] += taken - plot.area * rise;
            if self.states[node] == State::Holds {
                continue;
            }
            let outflow = std::mem::take(&mut self.passing[node]);
            for link in &ways.links[ways.exits[node].links()] {
                let (end, flow) = (link.end as usize, link.share * outflow);
                self.passing[end] += flow;
                if self.states[node] == State::Slides {
                    let drop = plots[node].floor - plots[end].floor;
                    dose.shed.fall += flow * drop / plots[node].fall;
                } else if self.states[end] == State::Slides {
                    dose.shed.volume += flow;
                    dose.shed.moment += flow * plots[node].floor;
                }
                let half = minus(sites[end].point, sites[node].point).map(|x| x * flow / 2.0);
                for near in [node, end] {
                    transport[near] = [transport[near][0] + half[0], transport[near][1] + half[1]];
                }
            }
        }
    }
}

/// The state of a node, given its state and the rise below it in the `last` try. One that slid is
/// first tried as following: its own sand may be what raised the nodes below.
#[inline]
fn state(exit: &Exit, plot: &Plot, catch: &Catch, last: Option<(State, f64)>) -> State {
    let (last, below) = last.unwrap_or_default();
    let (lift, rounding) = (exit.gap + below, ROUNDING * plot.fall);
    if exit.links().is_empty() {
        State::Holds
    } else if lift < -plot.depth - rounding || (exit.slides && lift <= 0.0) {
        if catch.sand >= -catch.area * plot.depth { State::Slides } else { State::Holds }
    } else if last == State::Slides || catch.sand > catch.area * (lift + rounding) {
        State::Follows
    } else {
        State::Holds
    }
}
