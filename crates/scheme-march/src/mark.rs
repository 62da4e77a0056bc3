//! What a pass of marching knows of one vertex.

/// Marks the absence of a vertex, an entry or a source.
pub const NONE: u32 = u32::MAX;
/// The bit that is set in the entry of a vertex that the cone has left dry.
const DRY: u32 = 1 << 31;

/// A pass looks at every neighbour of every vertex, so all that it needs of one lies together.
#[derive(Clone, Copy)]
pub struct Mark {
    entry: u32,
    /// The best distance on offer, while it has not joined.
    pub distance: f32,
    /// The source that this offer continues, if it has not been verified.
    pub source: u32,
    /// Its seed, if it has one.
    pub seed: u32,
}

impl Mark {
    /// That of a vertex that the pass has not met.
    pub const BLANK: Self = Self { entry: NONE, distance: f32::INFINITY, source: NONE, seed: NONE };

    /// Its entry if the cone covers it, and otherwise an index that no entry has.
    #[inline]
    pub fn covered(&self) -> u32 {
        self.entry
    }

    #[inline]
    pub fn is_covered(&self) -> bool {
        self.entry < DRY
    }

    /// Its last entry, covered or not.
    #[inline]
    pub fn known(&self) -> Option<u32> {
        (self.entry != NONE).then_some(self.entry & !DRY)
    }

    #[inline]
    pub fn cover(&mut self, entry: u32) {
        self.entry = entry;
    }

    #[inline]
    pub fn leave_dry(&mut self) {
        self.entry |= DRY;
    }
}
