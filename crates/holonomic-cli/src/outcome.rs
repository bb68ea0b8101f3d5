//! What a job has found.

use holonomic::{
    Answer, Complex, Equation, Evaluation, LocalSolution, Loop, Matrix, Monomial, Number,
    PointKind, Recurrence, Sample, SingularPoint, Stats, Stokes, Term,
};

pub struct Report {
    pub outcome: Outcome,
    pub notes: Vec<String>,
    pub stats: Stats,
}

#[non_exhaustive]
pub enum Outcome {
    Value(Complex),
    /// The name of the parameter, and a value for each of its powers.
    Series(String, Vec<(i64, Complex)>),
    Term(Term),
    Recurrence(Box<Recurrence>),
    /// A result that belongs to places in an equation's plane.
    InPlane(Box<Setting>, Finding),
}

pub struct Setting {
    pub equation: Equation,
    /// The path, or the one point that a basis or loops are at. Empty for the singular points.
    pub path: Vec<Number>,
}

#[non_exhaustive]
pub enum Finding {
    Evaluation(Evaluation),
    Samples(Vec<Sample>),
    Transition(Matrix),
    Loops(Vec<Loop>),
    Stokes(Vec<Stokes>),
    Points(Vec<SingularPoint>, Infinity),
    Basis(Vec<LocalSolution>),
    /// The name of the parameter, and a finding for each of its powers. There is at least one.
    Series(String, Vec<(i64, Finding)>),
}

/// What is known of the point at infinity.
pub struct Infinity {
    /// `None` if it is ordinary.
    pub kind: Option<PointKind>,
    /// The marked monomials, if they can be had.
    pub monomials: Vec<Monomial>,
}

impl Infinity {
    pub fn kind_name(&self) -> String {
        self.kind.map_or("ordinary".into(), |kind| kind.to_string())
    }
}

impl Report {
    pub fn new<T>(answer: Answer<T>, outcome: impl FnOnce(T) -> Outcome) -> Self {
        Self {
            notes: answer.notes().to_vec(),
            stats: answer.stats().clone(),
            outcome: outcome(answer.into_value()),
        }
    }
}
