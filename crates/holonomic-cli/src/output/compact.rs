//! Balls without their radii, for a matrix that a person reads on a terminal.

use midrad::Decimal;

/// Without zeros at the end of its decimals.
pub fn trimmed(number: &str) -> &str {
    if number.contains('.') && !number.contains('e') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}

/// The centre, marked with a tilde unless the ball is exact.
fn centre(ball: &Decimal) -> String {
    let mark = if ball.rad() == "0" { "" } else { "~" };
    let (re, im) = (trimmed(ball.re()), trimmed(ball.im()));
    match (re, im, im.strip_prefix('-')) {
        (_, "0", _) => format!("{mark}{re}"),
        ("0", ..) => format!("{mark}{im}*i"),
        (.., Some(size)) => format!("{mark}{re} - {size}*i"),
        _ => format!("{mark}{re} + {im}*i"),
    }
}

/// Orders radii, which may lie far outside the range of floats.
fn log10(radius: &str) -> f64 {
    let (mantissa, exponent) = radius.split_once('e').unwrap_or((radius, "0"));
    let parse = |text: &str| text.parse().unwrap_or(f64::INFINITY);
    parse(mantissa).log10() + parse(exponent)
}

/// The centres, and a line that says how far they may be off, if any is.
pub fn centres(balls: &[Decimal]) -> (Vec<String>, Option<String>) {
    let radii = balls
        .iter()
        .map(Decimal::rad)
        .filter(|radius| *radius != "0");
    let widest = radii.max_by(|a, b| log10(a).total_cmp(&log10(b)));
    let legend = widest.map(|radius| format!("~: within {radius} of the true value"));
    (balls.iter().map(centre).collect(), legend)
}

#[cfg(test)]
mod tests {
    use midrad::{Complex, Mag};

    use super::*;

    #[test]
    fn only_exact_balls_lack_the_mark_and_the_widest_radius_is_named() {
        let near = |re: i64, im: i64, bits: i64| {
            Complex::new(re.into(), im.into()).with_error(Mag::pow2(-bits))
        };
        let balls = [
            Complex::from(10),
            near(0, 0, 4000),
            near(-5, 0, 3990),
            near(1, -20, 4100),
            near(0, 3, 4000),
        ];
        let balls = balls.map(|ball| ball.to_decimal(1300));
        let (cells, legend) = centres(&balls);
        assert_eq!(cells, ["10", "~0", "~-5", "~1 - 20*i", "~3*i"]);
        assert!(legend.unwrap().contains(balls[2].rad()));
        assert_eq!(centres(&balls[..1]).1, None);
    }
}
