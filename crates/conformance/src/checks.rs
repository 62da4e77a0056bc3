//! Each thing that is checked: its name, its limit, and what a failure means.

/// One thing that is checked.
#[derive(Clone, Copy)]
pub struct Check {
    pub name: &'static str,
    /// The most that its measure may be.
    pub limit: f64,
    /// What it means if the measure is more.
    pub fault: &'static str,
}

pub const SURFACE: Check = Check {
    name: "surface error",
    limit: 0.06,
    fault: "the surface is far from the exact solution",
};
pub const FLUX: Check = Check {
    name: "flux error",
    limit: 0.2,
    fault: "the flux is far from the exact one, though the scheme declares a pointwise flux",
};
pub const WEAK_FLUX: Check = Check {
    name: "weak flux error",
    limit: 0.06,
    fault: "even the flux's mean against a smooth field is wrong; check its sign and scale",
};
pub const SLOPE: Check =
    Check { name: "slope", limit: 0.1, fault: "the sand stands steeper than its slope of repose" };

pub const LOSS: Check = Check {
    name: "volume balance",
    limit: 1e-6,
    fault: "it loses sand: what is kept and spilled is less than what was poured",
};
pub const GAIN: Check =
    Check { fault: "it makes sand: what is kept and spilled is more than what was poured", ..LOSS };
pub const LEAK: Check = Check {
    name: "nothing spills",
    limit: 1e-4,
    fault: "it reports sand crossing a wall, or a boundary that the pile has not reached",
};
pub const INFLOW: Check =
    Check { name: "nothing enters", limit: 1e-4, fault: "it draws sand in over the boundary" };
pub const REST: Check = Check {
    name: "rest",
    limit: 1e-4,
    fault: "the surface moves with no source, where no sand is too steep",
};
pub const START: Check = Check {
    name: "initial pile",
    limit: 0.01,
    fault: "its first state does not hold the volume of the setup's initial pile",
};
pub const RISE: Check = Check {
    name: "even rise",
    limit: 0.01,
    fault: "the surface in a closed silo does not end up rising at rate / area",
};

pub const REPEATED: Check = Check {
    name: "repeatability",
    limit: 1e-9,
    fault: "two runs of one problem give different results",
};
pub const RESTORED: Check = Check {
    name: "save and restore",
    limit: 1e-4,
    fault: "a run resumed from `save` differs; some of the state is not saved",
};
pub const RENUMBERED: Check = Check {
    name: "renumbering",
    limit: 1e-3,
    fault: "the result depends on the numbering or orientation of vertices and cells",
};
pub const ROTATED: Check = Check {
    name: "rotation",
    limit: 1e-3,
    fault: "the result depends on the direction of the axes",
};

pub const PILE: Check =
    Check { name: "pile error", limit: 0.1, fault: "the pile is far from the exact one" };
pub const DRIFT: Check = Check {
    name: "drift",
    limit: 1.0,
    fault: "its stream leaves the fall line, so the pile lies to one side",
};
