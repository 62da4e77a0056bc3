//! A setup in the spaces of a pair: all that no step changes.

use ndarray::{Array1, Array2, Axis};
use sandflux_nonlinearity::vector::norm;
use sandflux_nonlinearity::{Bound, Law, Place, PowerLaw, SlopeBound, layer};
use sandflux_scheme::{Boundary, Clock, Error, Location, Mesh, Point, Setup};
use sandflux_spaces::{Basis, Scalar, Space, Vector, quadrature};

use crate::pair::{self, Pair};
use crate::support::{self, not_finite};

/// A node sees the repose from this share of the way to its cell's centre. So a jump along the
/// side of a cell leaves each cell its own value.
const INSET: f64 = 1e-9;

/// The spaces, the support and the material of a mixed scheme.
#[non_exhaustive]
pub struct Discretization {
    /// Vʰ, at the nodes of the pair's rule.
    pub flux: Basis<Vector>,
    /// Sʰ, at the same nodes.
    pub surface: Basis<Scalar>,
    /// Pʰw0, in Sʰ.
    pub support: Array1<f64>,
    /// The discrete gradient G of the support, at each node.
    pub support_gradient: Array2<Point>,
    /// The slope of repose k0, or a typical value if it varies.
    pub repose: f64,
    /// The setup's ε; without one, the greatest of those that make a cell's Péclet number 2.
    pub epsilon: f64,
    /// The ε that each node takes.
    pub(crate) epsilons: Array2<f64>,
    /// M_ε.
    pub bound: &'static dyn Bound,
    /// The law |q|^(r−2)·q.
    pub power: PowerLaw,
    /// The whole law of the flux, with the repose as it varies, and diffusion.
    pub law: Law,
    /// The unknowns of the flux through walls, which are zero.
    pub walls: Vec<usize>,
    /// Those of the flux through `Outflow` facets, which are not negative.
    pub outlets: Vec<usize>,
    /// Where each node lies, and Pʰw0 there.
    pub(crate) sites: Array2<(Place, f64)>,
    pub(crate) clock: Clock,
}

impl Discretization {
    /// Puts a setup into the spaces of a pair.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the support is not finite, or is steep while ε is zero, and
    /// [`Error::Broken`] if the pair's spaces do not fit each other.
    pub fn new<P: Pair>(setup: &Setup) -> Result<Self, Error> {
        let mesh = &setup.mesh;
        let flux = Basis::new(Space::new(mesh.clone(), P::FLUX), P::RULE);
        let surface = Basis::new(Space::new(mesh.clone(), P::SURFACE), P::RULE);
        pair::check(flux.space(), surface.space(), P::RULE)?;
        let is_curved = match P::CURVED_SUPPORT {
            true => support::resolved_cells(setup, flux.space(), P::RULE)?,
            false => vec![false; mesh.cell_count()],
        };
        let height = |cell: usize, at| match is_curved[cell] {
            true => setup.support_at(cell, at),
            false => Location::Vertex.evaluate(mesh, &setup.support, cell, at),
        };
        let support_gradient = support::gradient(flux.space(), P::RULE, &height)?;
        let support = support::project(surface.space(), 2, &height)?;
        let sites = surface.sample(|cell, at| {
            let (node, centre) = (quadrature::position(mesh, cell, at), mesh.centre(cell));
            let point = [0, 1].map(|k| node[k] + INSET * (centre[k] - node[k]));
            (Place { cell, point }, surface.space().evaluate(&support, cell, at).value)
        });
        let epsilons = epsilons(setup, &support_gradient)?;
        Ok(Self {
            support,
            sites,
            law: setup.law(),
            clock: setup.clock.clone(),
            epsilon: epsilons.iter().copied().fold(0.0, f64::max),
            epsilons,
            walls: unknowns_on(setup, flux.space(), Boundary::Wall),
            outlets: unknowns_on(setup, flux.space(), Boundary::Outflow),
            flux,
            surface,
            support_gradient,
            repose: setup.repose,
            bound: P::BOUND,
            power: PowerLaw::new(setup.r),
        })
    }

    /// The same on some cells, whose flux and surface keep their unknowns.
    pub(crate) fn on_cells(&self, cells: &[usize]) -> Self {
        Self {
            flux: self.flux.on_cells(cells),
            surface: self.surface.on_cells(cells),
            support: self.support.clone(),
            support_gradient: self.support_gradient.select(Axis(0), cells),
            epsilons: self.epsilons.select(Axis(0), cells),
            sites: self.sites.select(Axis(0), cells),
            law: self.law.clone(),
            walls: self.walls.clone(),
            outlets: self.outlets.clone(),
            clock: self.clock.clone(),
            ..*self
        }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        self.flux.space().mesh()
    }

    /// What a user can change when a step does not converge.
    pub(crate) fn advice(&self) -> String {
        layer::advice(layer(self.mesh(), self.repose, &self.support_gradient), self.epsilon)
            .unwrap_or("raise the option `max_iterations`".into())
    }

    /// Pʰf in Sʰ, for a source with the moments ∫_σ f λᵢ that a step gives. The linear
    /// function with those moments stands for f: Σᵢ (d + 1)·((d + 2)·λᵢ − 1)·∫_σ f λᵢ / |σ|.
    ///
    /// # Errors
    /// [`Error::Broken`] if the basis is not finite.
    pub fn project_source(&self, moments: &[f64]) -> Result<Array1<f64>, Error> {
        let (mesh, corners) = (self.mesh(), self.mesh().corners());
        let dual = |lambda: f64| corners as f64 * ((corners + 1) as f64 * lambda - 1.0);
        let of = |cell: usize| &moments[cell * corners..][..corners];
        let is_reached = |&cell: &usize| of(cell).iter().any(|&moment| moment != 0.0);
        let reached: Vec<usize> = (0..mesh.cell_count()).filter(is_reached).collect();
        if reached.is_empty() {
            return Ok(self.surface.space().zeros());
        }
        let surface = self.surface.on_cells(&reached);
        let f = surface.sample(|cell, at| {
            let terms = of(cell).iter().zip(at);
            terms.map(|(moment, lambda)| moment * dual(lambda)).sum::<f64>() / mesh.measure(cell)
        });
        let load = surface.linear(|eta, node| f[node] * eta.value);
        surface.project(load).map_err(not_finite)
    }

    /// div Q in Sʰ.
    ///
    /// # Errors
    /// [`Error::Broken`] if the basis is not finite.
    pub fn divergence(&self, flux: &Array1<f64>) -> Result<Array1<f64>, Error> {
        let q = self.flux.interpolate(flux);
        let load = self.surface.linear(|eta, node| q[node].divergence * eta.value);
        self.surface.project(load).map_err(not_finite)
    }
}

/// The greatest (k1 − k0)·h. Its ratio to ε is the cell Péclet number.
fn layer(mesh: &Mesh, repose: f64, gradient: &Array2<Point>) -> f64 {
    let layers = gradient.indexed_iter().map(|((cell, _), &gradient)| {
        SlopeBound::new(repose, norm(gradient)).steepness() * mesh.width(cell)
    });
    layers.fold(0.0, f64::max)
}

/// The ε of each node: the setup's, or else the least that resolves the film on the node's cell.
fn epsilons(setup: &Setup, gradient: &Array2<Point>) -> Result<Array2<f64>, Error> {
    let (mesh, repose) = (&*setup.mesh, setup.repose);
    let rise = repose * mesh.mean_width();
    let own = |(cell, _): (usize, usize)| {
        let steepest = gradient.row(cell).iter().map(|&slope| norm(slope)).fold(0.0, f64::max);
        layer::default_epsilon((steepest - repose) * mesh.width(cell), rise)
    };
    match setup.epsilon {
        Some(epsilon) if epsilon > 0.0 => Ok(Array2::from_elem(gradient.dim(), epsilon)),
        Some(_) if layer(mesh, repose, gradient) > 1e-9 * rise => Err(Error::Invalid(
            "on a support steeper than the sand this scheme needs `epsilon` above 0".into(),
        )),
        _ => Ok(Array2::from_shape_fn(gradient.dim(), own)),
    }
}

fn unknowns_on(setup: &Setup, space: &Space<Vector>, condition: Boundary) -> Vec<usize> {
    let facets = setup.mesh.boundary_facets().filter(|&facet| setup.boundary[facet] == condition);
    facets.flat_map(|facet| space.facet_unknowns(facet)).collect()
}
