//! Exact and truncated product trees over any ring.
