//! Rings as values, with batched products that reuse transforms.
