//! Real and complex balls, and certified roots of polynomials.
