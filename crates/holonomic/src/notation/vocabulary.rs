//! The names that have a fixed meaning.

use crate::elementary::{CircularKind, Trigonometric};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ConstantName {
    I,
    Named(crate::Constant),
}

/// Another way to write the constant that prints as `name`.
pub(crate) fn other_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "i" => "I",
        "pi" => "Pi",
        "e" => "E",
        "euler_gamma" => "EulerGamma",
        "log2" => "log(2)",
        "zeta3" => "zeta(3)",
        "catalan" => "Catalan",
        _ => return None,
    })
}

pub(super) fn constant(name: &str) -> Option<ConstantName> {
    Some(match name {
        "i" | "I" | "j" => ConstantName::I,
        "pi" | "Pi" | "PI" => ConstantName::Named(crate::Constant::Pi),
        "e" | "E" => ConstantName::Named(crate::Constant::E),
        "euler_gamma" | "EulerGamma" | "eulergamma" | "Euler" | "gamma" => {
            ConstantName::Named(crate::Constant::EulerGamma)
        }
        "log2" => ConstantName::Named(crate::Constant::Log2),
        "zeta3" => ConstantName::Named(crate::Constant::Zeta3),
        "catalan" | "Catalan" => ConstantName::Named(crate::Constant::Catalan),
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Sqrt,
    Cbrt,
    Exp,
    Log,
    Gamma,
    Factorial,
    Trigonometric(Trigonometric),
    /// One over the function, as the secant is; for an inverse, the function of one over its argument.
    Reciprocal(Trigonometric),
    Zeta,
    Polygamma,
    /// A polynomial and a point near the root.
    Root,
    /// Mathematica's `Root`: a polynomial and the number of the root.
    IndexedRoot,
    /// A defined name whose formula is the tree's number with this index.
    Defined(u32),
    Conjugate,
    RealPart,
    ImaginaryPart,
    /// A numerator and a denominator.
    Fraction,
    /// A real and an imaginary part.
    Complex,
    /// A conversion that changes nothing here.
    Identity,
    Derivative,
    Substitution,
    Equality,
    /// A command whose first argument holds the statements.
    Solver,
    /// Mathematica's `Function`, whose last argument does.
    Lambda,
    /// SymPy's `HolonomicFunction`.
    Holonomic,
    /// A function that is neither rational nor available for numbers.
    Unsupported,
}

pub(super) fn function(name: &str) -> Option<Function> {
    Some(match name {
        "sqrt" | "Sqrt" => Function::Sqrt,
        "cbrt" | "CubeRoot" => Function::Cbrt,
        "exp" | "Exp" => Function::Exp,
        "log" | "Log" | "ln" => Function::Log,
        "gamma" | "Gamma" | "GAMMA" => Function::Gamma,
        "factorial" | "Factorial" => Function::Factorial,
        "root" | "RootOf" => Function::Root,
        "conj" | "conjugate" | "Conjugate" => Function::Conjugate,
        "re" | "Re" => Function::RealPart,
        "im" | "Im" => Function::ImaginaryPart,
        "frac" | "Rational" | "Fraction" => Function::Fraction,
        "Complex" | "complex" => Function::Complex,
        "Integer" | "Matrix" | "matrix" | "QQ" | "ZZ" => Function::Identity,
        "diff" | "Diff" | "Derivative" | "derivative" => Function::Derivative,
        "subs" | "Subs" => Function::Substitution,
        "Eq" | "Equal" => Function::Equality,
        "DifferentialRoot" | "DifferenceRoot" | "DSolve" | "DSolveValue" | "NDSolve"
        | "NDSolveValue" | "RSolve" | "RSolveValue" | "RecurrenceTable" | "dsolve" | "rsolve"
        | "DESol" | "RESol" | "rectoproc" | "HolonomicSequence" => Function::Solver,
        "Function" => Function::Lambda,
        "HolonomicFunction" => Function::Holonomic,
        "sin" | "cos" | "tan" | "cot" | "sinh" | "cosh" | "tanh" | "arctan" | "atan" | "Sin"
        | "Cos" | "Tan" => return trigonometric(name),
        "abs" | "binomial" | "floor" | "Abs" | "Binomial" | "Floor" => Function::Unsupported,
        _ => return None,
    })
}

/// The function that a name calls when a bracket follows it. Those that [`function`] does not know
/// may elsewhere name a variable or the unknown.
pub(super) fn function_before_bracket(name: &str) -> Option<Function> {
    Some(match name {
        "Root" => Function::IndexedRoot,
        "zeta" | "Zeta" | "ζ" => Function::Zeta,
        "polygamma" | "PolyGamma" | "digamma" => Function::Polygamma,
        _ => return function(name).or_else(|| trigonometric(name)),
    })
}

/// `sec`, `arcsinh`, `arsinh`, `asinh`, `ArcSinh` and all that are built like them.
fn trigonometric(name: &str) -> Option<Function> {
    let name = (3..=7)
        .contains(&name.len())
        .then(|| name.to_ascii_lowercase())?;
    let (stem, hyperbolic) = name
        .strip_suffix('h')
        .map_or((&*name, false), |stem| (stem, true));
    let (prefix, base) = stem.split_at_checked(stem.len().checked_sub(3)?)?;
    let inverse = match prefix {
        "" => false,
        "a" | "arc" => true,
        "ar" if hyperbolic => true,
        _ => return None,
    };
    let shape = match (base, inverse) {
        ("sin" | "csc", false) => CircularKind::Sin,
        ("cos" | "sec", false) => CircularKind::Cos,
        ("tan", false) => CircularKind::Tan,
        ("cot", false) => CircularKind::Cot,
        ("sin" | "csc", true) => CircularKind::Asin,
        ("cos" | "sec", true) => CircularKind::Acos,
        ("tan" | "cot", true) => CircularKind::Atan,
        _ => return None,
    };
    let function = Trigonometric { shape, hyperbolic };
    Some(
        if matches!(base, "sec" | "csc") || base == "cot" && inverse {
            Function::Reciprocal(function)
        } else {
            Function::Trigonometric(function)
        },
    )
}

/// Words of a sentence that only separate its formulas.
pub(super) fn is_connective(word: &str) -> bool {
    const WORDS: [&str; 27] = [
        "all",
        "also",
        "and",
        "condition",
        "conditions",
        "conjecture",
        "conjectured",
        "empirical",
        "for",
        "given",
        "if",
        "initial",
        "let",
        "otherwise",
        "recurrence",
        "relation",
        "satisfies",
        "starting",
        "subject",
        "then",
        "thereafter",
        "to",
        "values",
        "when",
        "where",
        "with",
        "holonomic",
    ];
    word.len() > 1 && WORDS.iter().any(|own| own.eq_ignore_ascii_case(word))
}

/// Whether the word spells a Greek letter that is used as a symbol.
pub(super) fn is_greek(word: &str) -> bool {
    "alpha beta delta epsilon eps zeta eta theta kappa lambda rho sigma tau phi chi psi omega"
        .split(' ')
        .any(|letter| letter.eq_ignore_ascii_case(word))
}

pub(super) fn is_reserved(name: &str) -> bool {
    constant(name).is_some() || function(name).is_some()
}

/// Whether the name cannot be the variable. The unknown may still be called `inf`.
pub(super) fn is_value(name: &str) -> bool {
    is_reserved(name) || is_infinity(name)
}

pub(super) fn is_infinity(name: &str) -> bool {
    let spellings = ["inf", "infinity", "infty", "oo"];
    spellings.iter().any(|own| own.eq_ignore_ascii_case(name))
}

/// Whether the name is a single letter, perhaps with a number: `z`, `x1`, `t_2`.
pub(super) fn is_letter(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(char::is_alphabetic) && chars.all(|c| c.is_ascii_digit() || c == '_')
}

/// The letters that a reader takes for the variable without being told, best first.
pub(super) const USUAL_VARIABLES: [&str; 3] = ["x", "z", "t"];
