//! Big-integer products and batched dot products by vectorised number-theoretic transforms.
