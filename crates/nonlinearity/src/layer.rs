//! Whether a mesh resolves the film of sand that M_ε leaves on steep ground.

/// The greatest cell Péclet number (k1 − k0)·h/ε at which the film does not oscillate.
const RESOLVED: f64 = 2.0;

/// The default ε: the least that resolves the film, where (k1 − k0)·h is `layer`. The `rise`
/// k0·h stands in for a smaller one.
pub fn default_epsilon(layer: f64, rise: f64) -> f64 {
    layer.max(rise) / RESOLVED
}

/// What to change after a failure, if ε is too small for the greatest (k1 − k0)·h.
pub fn advice(layer: f64, epsilon: f64) -> Option<String> {
    (layer > RESOLVED * epsilon).then(|| {
        format!(
            "the cell Péclet number (k1 - k0)·h/ε is {:.1}: raise `epsilon` towards {:.2e}, or lower `h`",
            layer / epsilon,
            layer / RESOLVED
        )
    })
}
