//! The bound on the remainder, against sums with far more terms.

use midrad::Matrix;

use super::forecast::Truncation;
use super::{Irregular, Place, Plan};
use crate::context::Context;
use crate::{Equation, Number};

const BITS: u64 = 200;

/// The sums of one packet on the half-plane around a phase, from so many terms or else enough.
fn sums(point: &Irregular, place: &Place, (packet, phase): (usize, f64), terms: u64) -> Matrix {
    let own = &point.packets[packet];
    let plan = Plan(vec![Truncation {
        packet,
        phase,
        terms: vec![(terms, 0); own.series.len()],
    }]);
    let columns = Vec::from_iter(own.places.clone());
    let sums = point.sums(place, &plan, &columns, BITS, &Context::default());
    sums.unwrap().series
}

/// The greatest share of its bound that the remainder of a value takes, for 2 to 12 terms. No
/// remainder may exceed its bound.
fn share(text: &str, (at, offset): (&str, &str), packet: usize, tilt: f64) -> f64 {
    let ctx = &Context::default();
    let atlas = text.parse::<Equation>().unwrap().atlas(ctx).unwrap();
    let point = atlas.irregular_at(&at.parse().unwrap(), ctx);
    let (point, offset) = (point.unwrap().unwrap(), offset.parse::<Number>().unwrap());
    let angle = point.sign() as f64 * offset.ball(64, ctx).unwrap().to_c64().arg();
    let place = point.place(offset, angle, ctx).unwrap();
    let half_plane = (packet, point.level.to_f64() * angle + tilt);
    let fine = sums(point, &place, half_plane, 40);
    let mut greatest = 0.0_f64;
    for terms in 2..=12 {
        let coarse = sums(point, &place, half_plane, terms);
        for (at, (coarse, fine)) in coarse.entries().iter().zip(fine.entries()).enumerate() {
            let (error, bound) = (coarse.midpoint().sub(fine, BITS), coarse.rad());
            assert!(fine.rad().mul_2exp(10) < bound, "{text}: no reference");
            assert!(coarse.overlaps(fine), "{text}: entry {at} of {terms} terms");
            greatest = greatest.max((error.abs_lower() / bound).to_f64());
        }
    }
    greatest
}

#[test]
fn the_bound_on_the_remainder_is_nearly_reached() {
    const EULER: &str = "z^3*Dz^2 + (z^2+z)*Dz - 1";
    // A complex ball's radius is √2 times the error of each part.
    let shares = [
        (EULER, ("0", "1/4096"), 0, 0.6),
        ("Dz^2 - z", ("inf", "256"), 0, 0.6),
        ("z*Dz^2 + Dz + z", ("inf", "4096"), 0, 0.6),
        ("z^2*(1-z)*Dz - 1", ("0", "1/16"), 0, 0.55),
        ("z^2*(1-z)^2*Dz - 1 - 3*z^2", ("0", "1/16"), 0, 0.5),
    ]
    .map(|(text, place, packet, least)| (share(text, place, packet, 0.0), least));
    assert!(
        shares.iter().all(|(share, least)| share > least),
        "{shares:?}"
    );
}

#[test]
fn the_bound_holds_near_singular_directions_and_with_logarithms() {
    for (text, place, packet, tilt) in [
        ("z^3*Dz^2 + (z^2+z)*Dz - 1", ("0", "-1/256"), 0, 0.2),
        ("z^3*Dz^2 + (z^2+z)*Dz - 1", ("0", "-1/256"), 0, -0.75),
        ("Dz^2 - z", ("inf", "36"), 1, 0.45),
        ("z*(theta+1)^3 - theta^2", ("0", "-1/512"), 1, 0.0),
        ("z*(theta+1)^4 - theta^3", ("0", "i/4096"), 1, 0.2),
        ("z^2*(Dz+1)^2*Dz + Dz + 1/3", ("inf", "300*i"), 1, 0.0),
        ("Dz^2 - z^2 - 3*z", ("inf", "20"), 0, 0.0),
    ] {
        assert!(share(text, place, packet, tilt) > 0.0, "{text}");
    }
}
