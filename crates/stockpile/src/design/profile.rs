//! How the side of a design falls with the distance from its top.

/// Level berms in the sides of a pile, in the unit of the ground.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lifts {
    /// The fall H from the top to the first berm, and from each to the next.
    pub height: f64,
    /// The width W of a berm.
    pub berm: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub slope: f64,
    pub lifts: Option<Lifts>,
}

impl Profile {
    /// n·H + min(k0·s, H) at the distance d = n·(H/k0 + W) + s; k0·d without berms, or if d < 0.
    #[inline]
    pub fn fall(&self, run: f64) -> f64 {
        let Some(Lifts { height, berm }) = self.lifts.filter(|_| run > 0.0) else {
            return self.slope * run;
        };
        let period = height / self.slope + berm;
        let passed = (run / period) as u64 as f64;
        passed * height + (self.slope * (run - passed * period)).min(height)
    }

    /// Whether it is on a berm at a distance.
    #[inline]
    pub fn is_level(&self, run: f64) -> bool {
        self.lifts.is_some() && self.run(self.fall(run)) < run * (1.0 - 1e-9) && run > 0.0
    }

    /// The least distance at which it has fallen so far.
    #[inline]
    pub fn run(&self, fall: f64) -> f64 {
        let berms = |Lifts { height, berm }| berm * (fall / height - 1e-9) as u64 as f64;
        fall / self.slope + self.lifts.map_or(0.0, berms)
    }
}
