//! Why a ring or a map could not be built.

/// The data given for a ring or a map do not define one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RingError {
    /// A polynomial modulus has degree less than 1.
    #[error("the modulus is constant; it needs degree 1 or more")]
    ConstantModulus,
    /// A polynomial modulus does not have leading coefficient 1.
    #[error("the modulus is not monic; scale the generator so that it is integral")]
    NotMonic,
    /// An integer modulus is zero or negative.
    #[error("the modulus must be a positive integer")]
    NonPositiveModulus,
    /// The image chosen for a generator is not a root of its modulus.
    #[error("the image of the generator is not a root of the modulus")]
    NotARoot,
    /// A multiplication table has no basis, or a product with the wrong number of coordinates.
    #[error("the table needs rank 1 or more, and as many coordinates in each product as in 1")]
    TableShape,
    /// The element given as 1 changes a basis element.
    #[error("the element given as 1 changes basis element {index}")]
    #[non_exhaustive]
    NotUnital {
        /// The place of that element in the basis.
        index: usize,
    },
    /// The product of three basis elements depends on the brackets.
    #[error("the table is not associative on basis elements {indices:?}")]
    #[non_exhaustive]
    NotAssociative {
        /// Their places in the basis.
        indices: [usize; 3],
    },
}
