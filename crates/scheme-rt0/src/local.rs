//! The equations of the cells of a pack: what they tell the edges, their blocks of the
//! Jacobian, and their own unknowns.

use sandflux_linalg::Block;
use sandflux_nonlinearity::lanes::{LANES, Lanes};
use sandflux_nonlinearity::vector::{Vector, dot, norm, scale};
use sandflux_nonlinearity::{PowerLaw, SlopeBound};
use sandflux_stepping::Ground;

use crate::corner::{Corner, Linearization, Vectors};
use crate::form::Form;
use crate::iterate::Stage;
use crate::law::{Friction, Half, Row};
use crate::pack::Pack;
use crate::problem::StepProblem;

/// The linearized equations of a pack.
#[derive(Clone, Copy, Default)]
pub(crate) struct Local {
    /// For each facet, the fields of its `Half`: height, smooth, dual and sliding.
    facets: [[Lanes; 4]; 3],
    pub frictions: [Friction; LANES],
    /// ν·M, the greatest flux that is diffusion alone.
    threshold: Lanes,
    pub misfit: Lanes,
    /// ∂aᵢ/∂Fₖ = (H·φₖ, φᵢ)ʰ is symmetric: its diagonal, and the entry without each facet.
    diagonal: [Lanes; 3],
    cross: [Lanes; 3],
}

impl Local {
    /// One cell's side of one of its facets.
    #[inline(always)]
    pub fn half(&self, lane: usize, slot: usize) -> Half {
        let [height, smooth, dual, sliding] = &self.facets[slot];
        Half {
            height: height.0[lane],
            smooth: smooth.0[lane],
            dual: dual.0[lane],
            sliding: sliding.0[lane],
            friction: self.frictions[lane],
        }
    }

    /// Writes each cell's part of the Jacobian, given the rows of the edges.
    #[inline(always)]
    pub fn assemble(&self, pack: &Pack, rows: &[(Row, f64)], blocks: &mut [Block; LANES]) {
        for (i, sign) in pack.signs.into_iter().enumerate() {
            let [mut bound, mut by_thickness, mut by_flux] = [Lanes::ZERO; 3];
            for k in 0..LANES {
                if let Some((row, _)) = rows.get(pack.edges[k][i] as usize) {
                    let side = usize::from(sign.0[k] < 0.0);
                    (bound.0[k], by_thickness.0[k], by_flux.0[k]) =
                        (row.bounds[side], row.by_thickness[side], row.by_flux);
                }
            }
            let (friction, loss) = (sign * bound, pack.drain * by_thickness);
            for (j, other) in pack.signs.into_iter().enumerate() {
                let entry = if i == j {
                    other * (friction * self.diagonal[i] - loss) + 0.5 * (1.0 + sign) * by_flux
                } else {
                    other * (friction * self.cross[3 - i - j] - loss)
                };
                for (block, entry) in blocks.iter_mut().zip(entry.0) {
                    block[i][j] = entry;
                }
            }
        }
    }
}

/// The laws that the equations are made of.
#[derive(Clone, Copy)]
pub(crate) struct Laws<'a> {
    ground: &'a Ground,
    pub form: Form,
    power: PowerLaw,
    linearization: Linearization,
    /// 1/(d·(d + 1)), which turns `Pack::moment` into (s, φᵢ)ʰ.
    weight: f64,
}

impl<'a> Laws<'a> {
    pub fn of(problem: &StepProblem<'a>) -> Self {
        let StepProblem { ground, form, linearization, .. } = *problem;
        let weight = 1.0 / (ground.mesh.dim() * ground.mesh.corners()) as f64;
        Self { ground, form, power: ground.law.power, linearization, weight }
    }

    /// Linearizes at the flux of the patch, and the directions and expansions of these cells.
    #[inline(always)]
    pub fn linearize(
        self,
        stage: Stage,
        pack: &Pack,
        flux: &[f64],
        directions: &[[Vector; 3]],
        expansions: &[f64],
        local: &mut Local,
    ) {
        let (outflows, share) = (pack.outflows(flux), self.weight * pack.density);
        let thickness = pack.thickness(outflows);
        let mut model_error = Lanes::ZERO;
        let varies = self.ground.law.depends_on_surface();
        for (k, &expansion) in expansions.iter().enumerate() {
            let (depth, epsilon) = (thickness.0[k], pack.bounds[k].width(stage.epsilon));
            (local.frictions[k], model_error.0[k]) = if varies {
                self.varying_friction(pack.indices[k] as usize, depth, expansion, epsilon)
            } else {
                self.friction(pack.bounds[k], depth, expansion, epsilon)
            };
        }
        let diffusion = self.ground.law.diffusion;
        if diffusion > 0.0 {
            local.threshold = diffusion * Lanes::from_fn(|k| local.frictions[k].bound.value);
        }
        let [mut smooth, mut dual, mut sliding] = [[[Lanes::ZERO; 2]; 3]; 3];
        let (mut diagonal, mut wrong) = ([Lanes::ZERO; 3], Lanes::ZERO);
        for j in 0..3 {
            let (corner, z) = (self.corner(stage, pack, local, outflows, j), gather(directions, j));
            let ([a, b], weighted) = (pack.arms(j), scale(Lanes::splat(stage.newton_weight), z));
            let (along_a, along_b) = (corner.tangent(weighted, a), corner.tangent(weighted, b));
            diagonal[(j + 1) % 3] += share * dot(along_a, a);
            diagonal[(j + 2) % 3] += share * dot(along_b, b);
            local.cross[j] = share * dot(along_a, b);
            (smooth[j], dual[j]) = (corner.law, corner.dual(z));
            sliding[j] = corner.sliding(z);
            wrong = wrong.max(corner.squared_misfit(z, pack.compliance));
        }
        for (i, facet) in local.facets.iter_mut().enumerate() {
            let along = self.weight * pack.signs[i];
            let dual = along * pack.moment(&dual, i);
            let sliding = if diffusion > 0.0 { along * pack.moment(&sliding, i) } else { dual };
            *facet = [thickness + pack.rises[i], along * pack.moment(&smooth, i), dual, sliding];
        }
        (local.diagonal, local.misfit) = (diagonal, wrong.sqrt().max(model_error));
    }

    /// Moves the directions and expansions of these cells along with a change in the flux.
    #[inline(always)]
    pub fn update(
        self,
        stage: Stage,
        pack: &Pack,
        local: &Local,
        [flux, change]: [&[f64]; 2],
        directions: &mut [[Vector; 3]],
        expansions: &mut [f64],
    ) {
        let (outflows, changes) = (pack.outflows(flux), pack.outflows(change));
        let thickness =
            pack.thickness(outflows) - pack.drain * (changes[0] + changes[1] + changes[2]);
        let epsilon = Lanes::from_fn(|k| pack.bounds[k].width(stage.epsilon));
        for (expansion, wanted) in expansions.iter_mut().zip((thickness / epsilon).0) {
            *expansion = wanted;
        }
        let newton_weight = Lanes::splat(stage.newton_weight);
        for j in 0..3 {
            let (corner, z) = (self.corner(stage, pack, local, outflows, j), gather(directions, j));
            let [x, y] = corner.next_direction(scale(newton_weight, z), pack.at_corner(changes, j));
            for (k, directions) in directions.iter_mut().enumerate().take(LANES) {
                directions[j] = [x.0[k], y.0[k]];
            }
        }
    }

    /// The greatest |q|^(r−1)·|z| at a corner of each cell.
    pub fn steepest(
        self,
        stage: Stage,
        pack: &Pack,
        local: &Local,
        flux: &[f64],
        directions: &[[Vector; 3]],
    ) -> Lanes {
        let outflows = pack.outflows(flux);
        let size =
            |j| norm(self.corner(stage, pack, local, outflows, j).dual(gather(directions, j)));
        size(0).max(size(1)).max(size(2))
    }

    #[inline(always)]
    fn corner(
        self,
        stage: Stage,
        pack: &Pack,
        local: &Local,
        outflows: [Lanes; 3],
        j: usize,
    ) -> Corner {
        let flux = pack.at_corner(outflows, j);
        Corner::new(self.power, self.linearization, flux, stage.mu, local.threshold)
    }

    /// A cell's friction, linearized about `expansion`·ε, and the error of that.
    #[inline(always)]
    fn friction(
        self,
        bound: SlopeBound,
        thickness: f64,
        expansion: f64,
        epsilon: f64,
    ) -> (Friction, f64) {
        let actual = self.form.friction(bound, thickness, epsilon);
        if self.linearization == Linearization::Picard || (expansion >= 1.0 && thickness >= epsilon)
        {
            return (Friction::steady(actual.bound.value, 0.0), 0.0);
        }
        let about = expansion * epsilon;
        let friction =
            Friction { offset: thickness - about, ..self.form.friction(bound, about, epsilon) };
        (friction, friction.model_error(actual))
    }

    /// Likewise, for a repose that depends on the surface.
    fn varying_friction(
        self,
        cell: usize,
        thickness: f64,
        expansion: f64,
        epsilon: f64,
    ) -> (Friction, f64) {
        let at = |thickness| self.form.varying_friction(self.ground, cell, thickness, epsilon);
        let about = expansion * epsilon;
        // Only a film thins in proportion when ε falls.
        let is_thick = self.form.continues_epsilon() && expansion >= 1.0;
        if is_thick || (thickness - about).abs() <= 1e-9 * epsilon {
            return (at(thickness), 0.0);
        }
        let friction = Friction { offset: thickness - about, ..at(about) };
        (friction, friction.model_error(at(thickness)))
    }
}

/// The direction at corner j of each cell.
#[inline(always)]
fn gather(directions: &[[Vector; 3]], j: usize) -> Vectors {
    let z = |k: usize| directions[k.min(directions.len() - 1)][j];
    [Lanes::from_fn(|k| z(k)[0]), Lanes::from_fn(|k| z(k)[1])]
}
