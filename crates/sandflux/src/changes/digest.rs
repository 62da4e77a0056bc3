//! Names an array by its content.

use sha2::{Digest, Sha256};

/// The start of the SHA-256 digest of some numbers.
pub(super) fn digest(numbers: impl IntoIterator<Item = f64>) -> String {
    let mut hasher = Sha256::new();
    numbers.into_iter().for_each(|number| hasher.update(number.to_le_bytes()));
    format!("{:.32x}", hasher.finalize())
}
