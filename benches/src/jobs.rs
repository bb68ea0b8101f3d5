//! Whole evaluations, from the text of the equation to decimal digits.

use holonomic::{Accuracy, Algorithm, Constant, Equation, Options, Stats, parse_numbers};

use crate::Outcome;

/// A constant, the value of one solution, or a transition matrix.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// Its name, which for a constant is all that is needed.
    pub name: &'static str,
    equation: &'static str,
    /// Empty for a matrix.
    coordinates: &'static str,
    path: &'static str,
}

const fn job(name: &'static str, [equation, coordinates, path]: [&'static str; 3]) -> Job {
    Job {
        name,
        equation,
        coordinates,
        path,
    }
}

const ARCTAN: &str = "(1+x^2)*y'' + 2*x*y' = 0";
const ERF: &str = "y'' + 2*x*y' = 0";
const BESSEL: &str = "x*y'' + y' + x*y = 0";
const QUINTIC: &str = "theta^4 - 5*z*(5*theta+1)*(5*theta+2)*(5*theta+3)*(5*theta+4)";
const APERY: &str = "theta^3 - z*(2*theta+1)*(17*theta^2+17*theta+5) + z^2*(theta+1)^3";
const HEUN: &str = "z*(z-1)*(z-3)*Dz^2 + (2*z^2-5*z+1)*Dz + z/4 - 1";

/// Every job. Those named `burst` end at a transcendental point. The other functions end at a
/// dyadic one, which a ball holds as exactly and as briefly as a fraction does.
pub const JOBS: &[Job] = &[
    job("pi", [""; 3]),
    job("e", [""; 3]),
    job("log2", [""; 3]),
    job("zeta3", [""; 3]),
    job("catalan", [""; 3]),
    job("euler_gamma", [""; 3]),
    job("exp", ["y' = y", "1", "0,5/16"]),
    job("exp burst", ["y' = y", "1", "0,pi/5"]),
    job("atan", [ARCTAN, "0,1", "0,5/16"]),
    job("atan burst", [ARCTAN, "0,1", "0,pi/5"]),
    job("erf", [ERF, "0,2/sqrt(pi)", "0,5/16"]),
    job("erf burst", [ERF, "0,2/sqrt(pi)", "0,pi/5"]),
    job("j0", [BESSEL, "0,1", "0,5/16"]),
    job("j0 burst", [BESSEL, "0,1", "0,pi/5"]),
    job("airy matrix", ["y'' = x*y", "", "0,1/3"]),
    job("heun value", [HEUN, "0,1", "0,1/3"]),
    job("heun path", [HEUN, "", "1/2,2+i,4"]),
    job("quintic", [QUINTIC, "", "0,1/3125"]),
    job("apery", [APERY, "", "0,17-12*sqrt(2)"]),
];

const DEEP: &str = "(z^12-7*z^5+3*z-40)*Dz^3 + (z^9+5)*Dz^2 + (11*z^7-z)*Dz + z^4 - 2";
const WIDE: &str = "theta^7 - z*(theta+1/3)^4*(theta^3+2) + z^2*(theta+1)^7/50";
const SYSTEM: &str = "[[1/(z-2), 1/z, 0], [0, 1/(3*z), 1/(z+1)], [1/(z-2), 0, 2/(z+1)]]";

/// Larger operators, which only the fit of the cost model needs.
pub const LARGE_JOBS: &[Job] = &[
    job("deep", [DEEP, "", "0,1+i/2"]),
    job("wide", [WIDE, "", "0,3/4"]),
    job("system", [SYSTEM, "", "1/2,1+i"]),
    job("algebraic", ["(z^3-2)*Dz^2 + z^2*Dz - 1", "", "0,2^(1/3)"]),
    job("airy burst", ["y'' = x*y", "", "0,2+i*pi/5"]),
    job(
        "gauss burst",
        ["z*(1-z)*Dz^2 + (5/4-2*z)*Dz - 3/32", "0,1", "0,pi/7"],
    ),
];

impl Job {
    /// The job of this name.
    pub fn named(name: &str) -> Outcome<Self> {
        let found = JOBS.iter().find(|job| job.name == name);
        Ok(*found.ok_or_else(|| format!("no job is named {name}"))?)
    }

    /// The real part of each ball in decimal, and the work that it took.
    pub fn run(self, digits: u64, algorithm: Algorithm) -> Outcome<(Vec<String>, Stats)> {
        let options = Options::from(Accuracy::Digits(digits)).algorithm(algorithm);
        let (stats, balls) = if self.equation.is_empty() {
            let answer = self.name.parse::<Constant>()?.eval(options)?;
            (answer.stats().clone(), vec![answer.into_value()])
        } else {
            let (equation, path) = (
                self.equation.parse::<Equation>()?,
                parse_numbers(self.path)?,
            );
            if self.coordinates.is_empty() {
                let answer = equation.transition(&path, options)?;
                (answer.stats().clone(), answer.into_value().into_entries())
            } else {
                let solution = equation.with_coordinates(parse_numbers(self.coordinates)?)?;
                let answer = solution.eval_along(&path, options)?;
                (
                    answer.stats().clone(),
                    vec![answer.into_value().into_value()],
                )
            }
        };
        let decimal = |ball: &holonomic::Complex| ball.to_decimal(digits as i64).re().to_owned();
        Ok((balls.iter().map(decimal).collect(), stats))
    }
}
