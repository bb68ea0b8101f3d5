use super::assert_read;
use crate::Equation;
use crate::exact::Poly;
use crate::local::Form;

const ARCTAN: &str = "(x^2 + 1)*y''(x) + (2*x)*y'(x) = 0";
const ARCTAN_SOLVED: &str = "(x^2 + 1)*y''(x) + (2*x)*y'(x) = 0, y(0) = 0, y'(0) = 1";
const AIRY: &str = "y''(x) + (-x)*y(x) = 0";

#[track_caller]
fn read(expected: &str, texts: &[&str]) {
    assert_read::<Equation>(expected, texts);
}

fn notes(text: &str) -> String {
    text.parse::<Equation>().unwrap().notes().join("\n")
}

#[test]
fn coefficients_run_from_low_to_high() {
    let equation: Equation = "(3*t + 1)*u'' - 5*u = t^2".parse().unwrap();
    let coefficients = vec![
        Poly::from_integers([-5]),
        Poly::zero(),
        Poly::from_integers([1, 3]),
    ];
    let right_side = Poly::from_integers([0, 0, 1]);
    assert_eq!(
        equation.form,
        Form::Scalar {
            coefficients: coefficients.into_iter().map(Into::into).collect(),
            right_side: right_side.into()
        }
    );
    assert_eq!((equation.order(), equation.variable()), (2, "t"));
}

#[test]
fn operators() {
    read(
        ARCTAN,
        &[
            "(1+x^2)*Dx^2 + 2*x*Dx",
            "(x**2 + 1)*Dx**2 + 2*x*Dx",
            "(x^2+1)*D^2+2*x*D",
            "(x^2+1)D^2+2xD",
            "(x^2+1)Dx^2+2xDx = 0",
            "Dx*(1+x^2)*Dx",
            "(x^2+1)*D_x^2 + 2*x*D_{x}",
            "(x^2+1)*dx^2 + 2*x*dx",
            "(0.1*x^2 + 1e-1)*Dx^2 + .2*x*Dx",
            "Dx^2 + 2*x/(1+x^2)*Dx",
            "Dx^2 + 2*x*(1+x^2)^-1*Dx",
            "(x+i)*(x-I)*Dx^2 + sqrt(4)*x*Dx",
            "L = (1+x^2)*Dx^2 + 2*x*Dx",
            "sage: dop = (1+x^2)*Dx^2 + 2*x*Dx",
            "L := (1+x^2)*Dx^2 + 2*x*Dx:",
            "DE := (1+x^2)*Dx^2 + 2*x*Dx;",
            "ODE = (1+x^2)*Dx^2 + 2*x*Dx",
            "(1+x²)∂ₓ² + 2x∂ₓ",
            "(1+x²)∂x² + 2x∂x",
            r"(1+x^2)\partial_x^2 + 2x\,\partial_{x}",
            r"$\frac{d}{dx}\left(1+x^2\right)\frac{d}{dx}$",
            "(1+x^2)*(d/dx)^2 + 2*x*d/dx",
            "((1+x^2)*D^2 + 2*x*D)*y = 0",
            "[(1+x^2) Dx^2 + 2x Dx] y(x) = 0",
            "HolonomicFunction((2*x)*Dx + (x**2 + 1)*Dx**2, x)",
        ],
    );
    read("(U^2 + 1)*y'(U) + (U)*y(U) = 0", &["(U^2+1)*DU + U"]);
    read("(y)*f'(y) + f(y) = 0", &["y*Dy + 1", "y*D + 1", "D*y"]);
    read("(x_1)*y'(x_1) + y(x_1) = 0", &["x_1*Dx_1 + 1"]);
    read("(λ)*y'(λ) + y(λ) = 0", &["λ*Dλ + 1"]);
    read(
        "(rho)*y'(rho) + y(rho) = 0",
        &["rho*Drho + 1", r"\rho\partial_\rho + 1"],
    );
    read(
        "(x^3)*y''(x) + (-2*x^2)*y'(x) + (2*x)*y(x) = 0",
        &["x^4*Dx^2*(1/x)"],
    );
}

#[test]
fn euler_operators() {
    read(
        "(z^4 + z^2)*y''(z) + (2*z^3)*y'(z) = 0",
        &[
            "(1+z^2)*theta^2 + (z^2-1)*theta",
            "θ(θ-1) + z²θ(θ+1)",
            "ϑ(ϑ−1) + z²ϑ(ϑ+1)",
            "θ_z(θ_z-1) = -z^2 θ_z(θ_z+1)",
            "Tz*(Tz-1) + z^2*Tz*(Tz+1)",
            r"\theta^{2}-\theta+z^{2}\left(\theta^2+\theta\right)",
            r"\[ \mathcal{L} = \vartheta^2-\vartheta + z\cdot z\,\vartheta\bigl(\vartheta+1\bigr). \]",
            r"\[Theta] (\[Theta] - 1) + z^2 \[Theta] (\[Theta] + 1)",
            "(theta - 1)*theta + z*(theta - 1)*z*(theta + 1)",
        ],
    );
    read(
        "y''(theta) + (theta)*y(theta) = 0",
        &[
            "y''(θ) + θ y(θ) = 0",
            "diff(y(theta),theta$2) + theta*y(theta)",
            "Dtheta^2 + theta",
        ],
    );
    read(
        "theta''(x) + theta(x) = 0, theta(0) = 1",
        &["θ'' + θ = 0, θ(0) = 1"],
    );
}

#[test]
fn primes_and_differentials() {
    read(
        AIRY,
        &[
            "y'' = x*y",
            "y''=xy",
            "y'' - xy",
            "y''(x) = x y(x)",
            "y'' = y*x",
            "y\" = x*y",
            "y″ = x·y",
            "y” = x×y",
            "y´´ = x⋅y",
            "y^(2) = x*y",
            "y⁽²⁾ = xy",
            "ÿ = xy",
            "𝑦′′ = 𝑥𝑦",
            "y_{xx} = x y",
            "y''\u{a0}=\u{202f}x\u{200b}*y",
            "\"y'' = x*y\"",
            "'y'' = x*y'",
            "(y')' = x*y",
            "d^2y/dx^2 = x*y",
            "d²y/dx² − xy = 0",
            "(d^2 y(x))/(dx^2) = x y(x)",
            "d/dx(dy/dx) = x*y",
            "D^2 y = x y",
            "D2y = x*y",
            r"y^{\prime\prime} = xy",
            r"y^{(2)}(x) = x\,y(x)",
            r"\ddot{y} = x y",
            r"\frac{d^2y}{dx^2} - xy = 0",
            r"\dfrac{\mathrm{d}^{2} y}{\mathrm{d}x^{2}} = x y",
            r"\frac{{\rm d}^2}{{\rm d}x^2} y(x) = x y(x)",
            r"\frac{\partial^2 y}{\partial x^2} = x y",
            r"\begin{equation} y'' &= x y \label{eq:airy} \end{equation}",
            r"- x y{\left(x \right)} + \frac{d^{2}}{d x^{2}} y{\left(x \right)} = 0",
            "Airy equation: y'' = x*y.",
        ],
    );
    read(
        ARCTAN,
        &[
            "((1+x^2)*y')' = 0",
            "(1+x^2)y''+2xy'=0",
            r"y'' + \frac{2x}{1+x^2}y' = 0",
            r"\frac12 y'' + \frac x{1+x^2} y'",
        ],
    );
    read(
        "(x)*y'(x) = 1",
        &[
            "xy' = 1",
            "y' = 1/x",
            "y' - 1/x",
            "x*Dx = 1",
            "(y - x)' = 1/x - 1",
        ],
    );
    read(
        "y^(4)(x) + (-x^2)*y(x) = 0",
        &["y^(4) = x^(2)*y", "y'''' = x^2 y", "y⁗ = x²y"],
    );
    read(
        "x''(t) + (t)*x(t) = 0, x(0) = 1",
        &[r"\ddot x + t x = 0, x(0) = 1", "x'' + t*x = 0, x(0) = 1"],
    );
    read(
        "y'(x) + (-i*x)*y(x) = 0",
        &["y' = ix*y", "y' = 1j*x*y", "y' = I x y"],
    );
}

#[test]
fn conditions_and_lines() {
    read("y'(rho) = rho", &["rho = y'(rho)", "(dy)/(d rho) = rho"]);
    read(
        ARCTAN_SOLVED,
        &[
            "(1+x^2)*y'' + 2*x*y' = 0, y(0)=0, y'(0)=1",
            "y'(0)=1; y(0)=0; (1+x^2)*y''+2*x*y'=0;",
            "(1+x^2)*y’’ + 2*x*y’ = 0 with y(0)=0 and y’(0)=1.",
            "(1+x^2)*Dx^2 + 2*x*Dx, y(0)=0, 1=y'(0), y(0)=0",
            "(1+x^2)*D2y + 2*x*Dy = 0, y(0)=0, Dy(0)=1",
            "(1+x^2)*y'' + 2*x*y' = 0, y(0)=0, dy/dx(0)=1",
            "# arctangent\n(1+x^2)*y''\n  + 2*x*y' = 0 # it's odd\n\ny(0) = 0\ny'(0) = 1\n",
            "(1+x^2)*y'' +\r\n2*x*y'\r\n=\r\n0,\r\ny(0) = 0\ry'(0) = 1",
            "(1+\nx^2)*y'' + 2 \\\n x y' = 0\u{2028}y(0) = 0\u{85}y'(0) = 1",
            r"(1+x^2)y''+2xy'=0, \quad y(0)=0 \qquad y'(0)=1",
            r"\begin{cases} (1+x^2)y''+2xy'=0 \\ y(0)=0 \text{ and } y^{(1)}(0)=1 \end{cases}",
        ],
    );
    read(
        "y'(x) + (-123456)*y(x) = 0",
        &["Dx - 123\\\n456", "Dx - 123\\ \r\n    456", "Dx - 123_456"],
    );
    read(
        "y''(x) = 0, y(1/2) = 3, y'(1/2) = 3",
        &["y''=0, y(0.5)=y'(1/2)=3"],
    );
    read("y'(x) = 0, y(pi) = e", &["y'=0, y(pi)=e", "Dx, y(Pi)=E"]);
    read(
        "y'(t) + (-t)*y(t) = 0, y(0) = 2",
        &["y' = t*y, y(0) = root(x^2-4, 1)"],
    );
}

#[test]
fn maple() {
    read(
        ARCTAN_SOLVED,
        &[
            "{(1+x^2)*diff(y(x),x,x) + 2*x*diff(y(x),x), y(0)=0, D(y)(0)=1}",
            "{2*x*(diff(y(x), x))+(x^2+1)*(diff(y(x), `$`(x, 2))), y(0) = 0, (D(y))(0) = 1};",
            "> deq := {diff((1+x^2)*diff(y(x),x),x) = 0, y(0)=0, D(y)(0)=1}:",
            "[(1+x^2)*Diff(y(x),[x$2]) + 2*x*D(y)(x), y(0)=0, D[1](y)(0)=1]",
            "dsolve({(D@@2)(y)(x)*(1+x^2) + 2*D(y)(x)*x, y(0)=0, D(y)(0)=1}, y(x));",
            "DESol({(1+x^2)*diff(diff(y(x),x),x)+2*x*diff(y(x),x)}, {y(x)}, {y(0)=0, D(y)(0)=1})",
        ],
    );
    for condition in [
        "(D@@2)(y)(0)",
        "((D@@2)(y))(0)",
        "`@@`(D,2)(y)(0)",
        "((`@@`(D, 2))(y))(0)",
        "D(D(y))(0)",
        "(D^(2))(y)(0)",
    ] {
        read(
            "y'''(x) + (-1)*y(x) = 0, y''(0) = 5",
            &[&format!("{{diff(y(x),x$3) - y(x), {condition} = 5}}")],
        );
    }
}

#[test]
fn mathematica() {
    read(
        ARCTAN_SOLVED,
        &[
            "{(1 + x^2) y''[x] + 2 x y'[x] == 0, y[0] == 0, y'[0] == 1}",
            "(1 + x^2) D[y[x], {x, 2}] + 2 x D[y[x], x] == 0 && y[0] == 0 && y'[0] == 1",
            "In[3]:= DSolve[{D[(1 + x^2) y'[x], x] == 0, y[0] == 0., y'[0] == 1.`20}, y[x], x] (* atan *)",
            r"eq = {(1 + x^2) (y^\[Prime]\[Prime])[x] + 2. x Derivative[1][y][x] \[Equal] 0, y[0] == 0, y'[0] == 1}",
            r"DifferentialRoot[Function[{\[FormalY], \[FormalX]}, {2 \[FormalX] Derivative[1][\[FormalY]][\[FormalX]] + (1 + \[FormalX]^2) Derivative[2][\[FormalY]][\[FormalX]] == 0, \[FormalY][0] == 0, Derivative[1][\[FormalY]][0] == 1}]][x]",
        ],
    );
    read(
        "(500)*y'(x) + (-1)*y(x) = 0",
        &["y'[x] == 2*^-3 y[x]", "y'[x] == Rational[1, 500] y[x]"],
    );
}

#[test]
fn python_and_maxima() {
    read(
        ARCTAN_SOLVED,
        &[
            "HolonomicFunction((2*x)*Dx + (x**2 + 1)*Dx**2, x, 0, [0, 1])",
            "dsolve(Eq((x**2 + 1)*y(x).diff(x, 2), -2*x*y(x).diff(x)), y(x), ics={y(0): 0, y(x).diff(x).subs(x, 0): 1})",
            "[(x**2 + 1)*Derivative(y(x), (x, 2)) + 2*x*Derivative(y(x), x), Eq(y(0), 0), Eq(Subs(Derivative(y(x), x), x, 0), 1)]",
        ],
    );
    read(
        AIRY,
        &[
            "Eq(-x*y(x) + Derivative(y(x), x, x), 0)",
            ">>> ode = y(x).diff(x).diff(x) - x*y(x)",
            "y.diff(x, 2) - S(1)*x*y",
            "diff(y, x, 2) == x*y",
            "diff(y, 2) == x.*y",
            "D[0, 0](y)(x) == x*y(x)",
            "(%o1) 'diff(y,x,2) = x*y",
        ],
    );
}

#[test]
fn denominators_are_cleared_and_written_factors_stay() {
    read(
        "(x^3 - x^2)*y''(x) + (x)*y'(x) + (x - 1)*y(x) = 0",
        &["y'' + y'/(x*(x-1)) + y/x^2"],
    );
    read("(x)*y'(x) + (x)*y(x) = 0", &["x*y' + x*y"]);
    read("y'(x) + (x + 1)*y(x) = 0", &["y' + (x^2-1)/(x-1)*y"]);
    read("(x + i)*y'(x) + (-i)*y(x) = 0", &["y' + y/(i*x - 1)"]);
    read(
        "(6*x + 3)*y'(x) + (4*x + 2)*y(x) = 3",
        &["y' + 2/3*y = 1/(2x+1)"],
    );
}

#[test]
fn systems() {
    read(
        "[[0, 1], [(-1)/(z), 0]]",
        &[
            "[[0,1],[-1/z,0]]",
            "A = [[0, 1],\n     [-1/z, 0]]",
            "{{0, 1}, {-z^-1, 0}}",
            "Matrix([[0, 1], [-1/z, 0]])",
            "Y' = [[0,1],[-1/z,0]]*Y",
            r"\begin{pmatrix} 0 & 1 \\ -\frac1z & 0 \\ \end{pmatrix}",
        ],
    );
    let system: Equation = "[[t]]".parse().unwrap();
    assert!(system.is_system());
    assert_eq!((system.order(), system.variable()), (1, "t"));
}

#[test]
fn doubtful_readings_get_notes() {
    read("(t)*y'(t) + (2)*y(t) = 0", &["D*t + 1"]);
    assert!(notes("D*t + 1").contains("D*t = t*D + 1"));
    assert!(notes("y' = k*y").contains("`k` is read as the variable"));
    assert!(notes("y'' + j*(j+1)*y").contains("imaginary unit"));
    assert!(notes("Dz = z").contains("right side"));
    assert!(notes("y' = 1/2x*y").contains("only `2` divides"));
    for text in [
        "Dx*(1+x^2)*Dx",
        "t*D + 1",
        "D*2 + t",
        "θ(θ+1) - z",
        "y'(k) = k*y(k)",
        "D*x*y = 0",
        "y' = x/2y",
    ] {
        assert_eq!(notes(text), "", "{text}");
    }
}
