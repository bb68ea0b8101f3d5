//! The name of a piece of work: SHA-256 of all that determines it.

use std::fmt;
use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub(super) [u8; 32]);

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// `Hash` may feed other bytes on another platform. That only makes a unit be computed again.
#[derive(Clone)]
pub(crate) struct KeyMaker(Sha256);

impl KeyMaker {
    /// `kind` names what the unit's numbers mean. A change of that meaning needs a new name, or
    /// the files of an earlier release would be misread.
    pub fn new(kind: &str) -> Self {
        Self(Sha256::new()).with(kind)
    }

    #[must_use]
    pub fn with(mut self, data: impl Hash) -> Self {
        data.hash(&mut self);
        self
    }

    pub fn key(self) -> Key {
        Key(self.0.finalize().into())
    }
}

impl Hasher for KeyMaker {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        let Key(bytes) = self.clone().key();
        u64::from_le_bytes(std::array::from_fn(|at| bytes[at]))
    }
}
