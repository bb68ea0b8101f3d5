//! A result as one JSON object.

use std::fmt::Display;
use std::io::{Result, Write};

use holonomic::{LocalSolution, Matrix, Monomial, SingularPoint};
use midrad::Decimal;

use super::Digits;
use crate::outcome::{Finding, Outcome, Setting};

pub fn write_object(out: &mut impl Write, outcome: &Outcome, digits: Digits) -> Result<()> {
    out.write_all(b"{")?;
    write_fields(out, outcome, digits)?;
    out.write_all(b"}\n")
}

/// The keys and values, without the braces around them.
pub fn write_fields(out: &mut impl Write, outcome: &Outcome, digits: Digits) -> Result<()> {
    let is_system = matches!(outcome, Outcome::InPlane(setting, _) if setting.equation.is_system());
    let json = &mut Json {
        out,
        digits,
        is_system,
    };
    match outcome {
        Outcome::Value(value) => json.raw(r#""value":"#)?.ball(&digits.one(value)),
        Outcome::Series(_, terms) => json.series(terms, |json, value| {
            json.raw(r#""value":"#)?.ball(&digits.one(value))
        }),
        Outcome::Term(term) => json.raw(r#""exact":"#)?.string(term),
        Outcome::Recurrence(recurrence) => json.raw(r#""recurrence":"#)?.string(recurrence),
        Outcome::InPlane(setting, finding) => json.finding(setting, finding),
    }
    .map(drop)
}

struct Json<'a> {
    out: &'a mut dyn Write,
    digits: Digits,
    is_system: bool,
}

impl Json<'_> {
    fn finding(&mut self, setting: &Setting, finding: &Finding) -> Result<&mut Self> {
        let digits = self.digits;
        match finding {
            Finding::Evaluation(evaluation) => {
                let components = digits.each(evaluation.components());
                self.raw(r#""value":"#)?.ball(&components[0])?;
                if setting.equation.is_system() {
                    self.raw(r#","values":"#)?.list(&components, Self::ball)?;
                }
                drop(components);
                if !evaluation.derivatives().is_empty() {
                    let derivatives = digits.each(evaluation.derivatives());
                    self.raw(r#","derivatives":"#)?
                        .list(&derivatives, Self::ball)?;
                }
                Ok(self)
            }
            Finding::Samples(samples) => {
                let rows = samples.iter().zip(digits.samples(samples));
                self.raw(r#""samples":"#)?
                    .list(rows, |json, (sample, (position, value))| {
                        json.raw(r#"{"point":"#)?.string(sample.point())?;
                        json.raw(r#","position":"#)?
                            .ball(&position)?
                            .raw(r#","value":"#)?;
                        match value {
                            Some(value) => json.ball(&value)?.raw("}"),
                            None => json.raw("null}"),
                        }
                    })
            }
            Finding::Transition(matrix) => self.raw(r#""matrix":"#)?.matrix(matrix),
            Finding::Loops(loops) => self.raw(r#""loops":"#)?.list(loops, |json, own| {
                json.raw(r#"{"singularity":"#)?
                    .ball(&digits.singularity(own, loops))?;
                json.raw(r#","path":"#)?.list(own.path(), Self::string)?;
                json.raw(r#","matrix":"#)?.matrix(own.matrix())?.raw("}")
            }),
            Finding::Stokes(all) => self.raw(r#""stokes":"#)?.list(all, |json, own| {
                json.raw(r#"{"direction":"#)?
                    .ball(&digits.one(own.direction()))?;
                json.raw(r#","matrix":"#)?.matrix(own.matrix())?.raw("}")
            }),
            Finding::Points(points, infinity) => {
                self.raw(r#""singular_points":"#)?
                    .list(points, Self::point)?;
                self.raw(r#","infinity":{"kind":"#)?
                    .string(infinity.kind_name())?;
                self.raw(r#","monomials":"#)?;
                self.list(&infinity.monomials, |json, monomial| {
                    json.raw("{")?.monomial(monomial)?.raw("}")
                })?
                .raw("}")
            }
            Finding::Basis(basis) => self.raw(r#""basis":"#)?.list(basis, Self::solution),
            Finding::Series(_, terms) => {
                self.series(terms, |json, finding| json.finding(setting, finding))
            }
        }
    }

    fn series<T>(
        &mut self,
        terms: &[(i64, T)],
        fields: impl for<'j> Fn(&'j mut Self, &T) -> Result<&'j mut Self>,
    ) -> Result<&mut Self> {
        self.raw(r#""series":"#)?
            .list(terms, |json, (power, term)| {
                fields(json.raw(format_args!(r#"{{"power":{power},"#))?, term)?.raw("}")
            })
    }

    fn point(&mut self, point: &SingularPoint) -> Result<&mut Self> {
        let digits = self.digits;
        self.raw(r#"{"point":"#)?.string(point.point())?;
        self.raw(r#","position":"#)?
            .ball(&digits.one(point.position()))?;
        self.raw(r#","kind":"#)?
            .string(point.kind())?
            .raw(r#","exponents":"#)?;
        self.list(point.exponents(), |json, exponent| {
            json.raw(r#"{"exact":"#)?.string(exponent.value())?;
            json.raw(r#","value":"#)?
                .ball(&digits.one(exponent.ball()))?;
            json.raw(r#","multiplicity":"#)?
                .raw(exponent.multiplicity())?
                .raw("}")
        })?
        .raw("}")
    }

    fn solution(&mut self, solution: &LocalSolution) -> Result<&mut Self> {
        let digits = self.digits;
        self.raw("{")?
            .monomial(solution.leading())?
            .raw(r#","terms":"#)?;
        self.list(solution.terms(), |json, term| {
            json.raw("{")?.monomial(term.monomial())?;
            json.raw(r#","coefficient":"#)?
                .ball(&digits.one(term.coefficient()))?;
            if let Some(exact) = term.exact() {
                json.raw(r#","exact":"#)?.string(exact)?;
            }
            json.raw("}")
        })?
        .raw("}")
    }

    fn monomial(&mut self, monomial: &Monomial) -> Result<&mut Self> {
        if !monomial.exponential().is_empty() {
            self.raw(r#""exponential":"#)?;
            self.list(monomial.exponential(), |json, (order, c)| {
                json.raw(r#"{"power":"#)?.string(-order.clone())?;
                json.raw(r#","coefficient":"#)?.string(c)?.raw("}")
            })?
            .raw(",")?;
        }
        self.raw(r#""exponent":"#)?.string(monomial.exponent())?;
        self.raw(r#","log_power":"#)?.raw(monomial.log_power())?;
        match self.is_system {
            true => self.raw(r#","component":"#)?.raw(monomial.component()),
            false => Ok(self),
        }
    }

    fn matrix(&mut self, matrix: &Matrix) -> Result<&mut Self> {
        let entries = self.digits.together(matrix.entries());
        self.list(entries.chunks(matrix.cols()), |json, row| {
            json.list(row, Self::ball)
        })
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<&mut Self>,
    ) -> Result<&mut Self> {
        self.raw("[")?;
        for (position, item) in items.into_iter().enumerate() {
            write(self.raw(if position > 0 { "," } else { "" })?, item)?;
        }
        self.raw("]")
    }

    fn ball(&mut self, ball: &Decimal) -> Result<&mut Self> {
        let (re, im, rad) = (ball.re(), ball.im(), ball.rad());
        self.raw(format_args!(r#"{{"re":"{re}","im":"{im}","rad":"{rad}"}}"#))
    }

    /// Quoted and escaped as it is written.
    fn string(&mut self, text: impl Display) -> Result<&mut Self> {
        serde_json::to_writer(&mut self.out, &format_args!("{text}"))?;
        Ok(self)
    }

    fn raw(&mut self, json: impl Display) -> Result<&mut Self> {
        write!(self.out, "{json}")?;
        Ok(self)
    }
}
