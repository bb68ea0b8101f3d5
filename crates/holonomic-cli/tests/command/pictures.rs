//! What the pictures hold.

use super::*;

fn picture(args: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("picture.svg");
    assert_eq!(
        text(&[args, &["--plot", file.to_str().unwrap()]].concat()),
        text(args)
    );
    std::fs::read_to_string(file).unwrap()
}

#[test]
fn a_square_path_is_drawn_square() {
    let svg = picture(&["transition", "z*Dz - 1/2", "--path", "1,i,-1,-i,1"]);
    let attribute = |line: &str, name: &str| -> i32 {
        line.split(name)
            .nth(1)
            .unwrap()
            .split('"')
            .nth(1)
            .unwrap()
            .parse()
            .unwrap()
    };
    let dots = svg
        .lines()
        .filter(|line| line.starts_with("<circle") && attribute(line, " r=") == 4);
    // The first is in the legend.
    let places: Vec<_> = dots
        .skip(1)
        .map(|line| (attribute(line, "cx="), attribute(line, "cy=")))
        .collect();
    let [top, left, bottom, right] = places[..] else {
        panic!("{places:?}");
    };
    assert!(
        right.0 - left.0 > 300 && (right.0 - left.0).abs_diff(bottom.1 - top.1) <= 2,
        "{places:?}"
    );
}

#[test]
fn a_cluster_is_magnified() {
    let svg = picture(&["local", "z*(z-1)*(z-1-10^-25)*Dz + 1"]);
    assert!(svg.contains("A: magnified") && svg.contains("in units of 1e-2"));
    assert!(!picture(&["monodromy", ELLIPTIC, "--base", "1/2"]).contains("magnified"));
}

#[test]
fn samples_add_a_graph_at_any_scale() {
    for (init, at) in [
        ("0", "1"),
        ("10^-400", "1"),
        ("10^400", "i"),
        ("1", "10^-400"),
    ] {
        let svg = picture(&[
            "eval",
            "Dz - 1",
            "--init",
            init,
            "--at",
            at,
            "--samples",
            "9",
        ]);
        assert!(svg.contains("at 9 points") && !svg.contains("NaN"));
    }
}

#[test]
fn a_ray_is_named_and_an_irregular_end_shows_its_directions() {
    let svg = picture(&[
        "transition",
        "Dz^2 - z",
        "--path",
        "i*inf,1",
        "--digits",
        "5",
    ]);
    assert!(svg.contains("from ∞") && svg.contains("singular direction"));
    let svg = picture(&["transition", "(1+z^2)*Dz^2 + 2*z*Dz", "--path", "0,inf"]);
    assert!(svg.contains("to ∞") && !svg.contains("singular direction"));
}
