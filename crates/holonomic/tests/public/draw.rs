//! Random problems, each a function of its seed.

use holonomic::{Accuracy, Options};
use quickcheck::{Arbitrary, Gen};

use crate::ALGORITHMS;

/// A property of a random problem. It panics if it fails.
pub type Trial = fn(&mut Draw);

pub struct Draw {
    source: Gen,
    /// The accuracy to ask for.
    pub bits: u64,
}

/// Runs a trial on the first seeds.
pub fn repeat(trial: Trial, count: u64) {
    (0..count).for_each(|seed| trial(&mut Draw::new(seed)));
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        let source = Gen::from_size_and_seed(100, seed);
        let mut draw = Self { source, bits: 0 };
        draw.bits = draw.pick(&[0, 4, 20, 53, 100, 250]);
        draw
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.source.choose(choices).unwrap()
    }

    /// Both ends are included.
    pub fn int(&mut self, low: i64, high: i64) -> i64 {
        self.pick(&Vec::from_iter(low..=high))
    }

    pub fn nonzero(&mut self, most: i64) -> i64 {
        self.int(1, most)
            * if bool::arbitrary(&mut self.source) {
                1
            } else {
                -1
            }
    }

    pub fn one_in(&mut self, count: i64) -> bool {
        self.int(1, count) == 1
    }

    /// The accuracy, by any algorithm.
    pub fn options(&mut self) -> Options {
        Options::from(Accuracy::Bits(self.bits)).algorithm(self.pick(&ALGORITHMS))
    }

    fn coefficient(&mut self, complex: bool) -> String {
        let im = if complex { self.int(-2, 2) } else { 0 };
        format!("({}+({im})*i)", self.int(-4, 4))
    }

    pub fn polynomial(&mut self, variable: &str, degree: i64, complex: bool) -> String {
        let terms = (0..=degree).map(|k| format!("{}*{variable}^{k}", self.coefficient(complex)));
        format!("({})", terms.collect::<Vec<_>>().join("+"))
    }

    /// A point off the axes and the singular points: short, long or irrational.
    pub fn point(&mut self) -> String {
        let (re, im) = (2 * self.int(-8, 7) + 1, 2 * self.int(-8, 7) + 1);
        let tail = self.pick(&["", "", "", "", "+1/3^50", "+pi/100", "+i*sqrt(2)/100"]);
        format!("({re}/8+1/101+({im})*i/8+i/67{tail})")
    }

    pub fn path(&mut self) -> Vec<String> {
        (0..self.int(2, 3)).map(|_| self.point()).collect()
    }

    /// An operator with regular and irregular points, rational or not, of modulus below 4.
    pub fn operator(&mut self) -> String {
        if self.one_in(3) {
            return self.operator_at_zero();
        }
        let (order, complex) = (self.int(1, 3), self.one_in(4));
        let leading = self.pick(&[
            "1",
            "(z-1)",
            "z*(z-1)",
            "(z^2+1)",
            "(z^2-2)",
            "(z^2+z+1)",
            "(z^3-2)",
            "(z+1)^2",
            "(z^2+2)*(2*z-1)",
            "(z^2-2*z+2)*(z^2+4)",
            "(z-i)*(z+2)",
            "(z^2-i)",
            "(z^2+1)^2",
        ]);
        let lower: String = (0..order)
            .map(|k| {
                let degree = self.int(0, 2);
                format!("+{}*Dz^{k}", self.polynomial("z", degree, complex))
            })
            .collect();
        format!("{leading}*Dz^{order}{lower}")
    }

    /// An operator that is regular singular at 0, often with logarithms or a stride.
    pub fn operator_at_zero(&mut self) -> String {
        let (mut order, mut indicial) = (0, String::from("1"));
        for _ in 0..self.int(1, 3) {
            let (factor, degree) = self.pick(&[
                ("theta", 1),
                ("theta", 1),
                ("(theta-1)", 1),
                ("(theta+2)", 1),
                ("(theta-6)", 1),
                ("(theta-1/2)", 1),
                ("(theta+3/2)", 1),
                ("(theta-1-1/10^9)", 1),
                ("(theta-i)", 1),
                ("(theta^2-2)", 2),
                ("(theta^2+theta+1)", 2),
            ]);
            if order + degree <= 4 {
                order += degree;
                indicial += &format!("*{factor}");
            }
        }
        let (stride, complex) = (self.pick(&[1, 1, 2, 3]), self.one_in(5));
        let (first, second) = (self.int(0, order - 1), self.int(0, order - 1));
        let first = self.polynomial("theta", first, complex);
        let second = self.polynomial("theta", second, complex);
        let (top, far) = (self.int(-1, 1), self.int(0, 1));
        format!(
            "{indicial}+z^{stride}*(({top})*theta^{order}+{first})+{far}*z^{}*{second}",
            2 * stride
        )
    }

    pub fn system(&mut self) -> String {
        let (size, complex) = (self.int(1, 3), self.one_in(4));
        let below = self.pick(&["1", "(z-1)", "(z^2+1)", "(z*(z+2))"]);
        let mut row = |_| {
            let entries =
                (0..size).map(|_| format!("{}/(2*{below})", self.polynomial("z", 1, complex)));
            format!("[{}]", entries.collect::<Vec<_>>().join(","))
        };
        format!(
            "[{}]",
            (0..size).map(&mut row).collect::<Vec<_>>().join(",")
        )
    }

    /// An upper triangular matrix with some of these eigenvalues.
    pub fn triangular(&mut self, size: usize, eigenvalues: &[&str]) -> Vec<Vec<String>> {
        let mut rows = vec![vec![String::from("0"); size]; size];
        for (at, row) in rows.iter_mut().enumerate() {
            row[at] = self.pick(eigenvalues).into();
            row[at + 1..].fill_with(|| self.int(-1, 1).to_string());
        }
        rows
    }

    /// An equation and a path, which may start at a regular singular point.
    pub fn problem(&mut self) -> (String, Vec<String>) {
        let mut path = self.path();
        let text = match self.int(0, 5) {
            0 => self.system(),
            1 | 2 => {
                path[0] = "0".into();
                self.operator_at_zero()
            }
            _ => self.operator(),
        };
        (text, path)
    }
}
