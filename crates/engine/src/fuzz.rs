//! Seeded damage for the tests of readers.

use std::time::{Duration, Instant};

/// `quick` rounds, or as many as fit in `SANDFLUX_FUZZ_SECONDS` if that is set.
pub fn rounds(quick: usize) -> impl Iterator<Item = usize> {
    let seconds = std::env::var("SANDFLUX_FUZZ_SECONDS").ok().map(|s| s.parse().unwrap());
    let end = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    (0..).take_while(move |&round| end.map_or(round < quick, |end| Instant::now() < end))
}

pub struct Mutator(u64);

impl Mutator {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound.max(1)
    }

    /// Flips, cuts, copies and overwrites a few parts, and swaps numbers for extreme ones.
    pub fn mutate(&mut self, original: &[u8]) -> Vec<u8> {
        let numbers = ["0", "-1", "1", "1e308", "1e-308", "NaN", "inf", "99999999999", "1e-59"];
        let words = ["(", ")", "[", "]", "{", "\"", "/*", "é", "r#\"", ",", "\\", "None", "\n"];
        let mut bytes = original.to_vec();
        for _ in 0..=self.below(3) {
            let start = self.below(bytes.len());
            let end = bytes.len().min(start + self.below(24));
            let numeric = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
            let (range, new) = match self.below(8) {
                0 => (start..bytes.len().min(start + 1), vec![self.below(256) as u8]),
                1 => (start..end, Vec::new()),
                2 => (start..start, bytes[start..end].to_vec()),
                3 => (start..end, vec![[0, 255][self.below(2)]; end - start]),
                4 => (start..start, words[self.below(words.len())].into()),
                _ => {
                    let start = start + bytes[start..].iter().take_while(|b| !numeric(b)).count();
                    let end = start + bytes[start..].iter().take_while(numeric).count();
                    (start..end, numbers[self.below(numbers.len())].into())
                }
            };
            bytes.splice(range, new);
        }
        bytes
    }
}
