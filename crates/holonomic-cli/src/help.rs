//! The examples under each command's help.

pub const MAIN: &str = r#"Examples:
  holonomic eval "y'' = x*y, y(0)=1, y'(0)=0" --at 1/3 --digits 1000
  holonomic monodromy "z*(1-z)*Dz^2 + (1-2*z)*Dz - 1/4" --base 1/2
  holonomic term "a(n) = a(n-1) + a(n-2), a(0)=0, a(1)=1" --index 1000

A printed ball [mid +/- rad] contains the true value. The exit status is 0 for a result, 1 for valid
input that has no answer here, and 2 for input that is wrong or past a limit."#;

pub const EVAL: &str = r#"Examples:
  holonomic eval "(1+x^2)*y'' + 2*x*y' = 0, y(0)=0, y'(0)=1" --at 1/3 --digits 1e4
  holonomic eval "z*Dz^2 + Dz + z" --init 0,1 --at "sqrt(2)" --derivatives 2
  holonomic eval "z*Dz^2 + Dz" --init 0,1 --path 1,i,-1,-i,1
  holonomic eval "[[0, 1], [-1, 0]]" --init 0,1 --at pi/6
  holonomic eval "y'' = x*y, y(0)=1, y'(0)=0" --at -10 --samples 200 --plot airy.svg"#;

pub const TRANSITION: &str = r#"Examples:
  holonomic transition "Dz^2 - z" --path 0,1+i --digits 50
  holonomic transition "theta^4 - 5*z*(5*theta+1)*(5*theta+2)*(5*theta+3)*(5*theta+4)" --path 0,1/3125
  holonomic transition "(1-z)*Dz^2 - Dz" --path 0,2 --detour left --json"#;

pub const MONODROMY: &str = r#"Loops are counterclockwise and in travel order: M_n ... M_1 is one turn around them all.

Examples:
  holonomic monodromy "z*(1-z)*Dz^2 + (1-2*z)*Dz - 1/4" --base 0 --digits 10
  holonomic monodromy "(z^3-2)*Dz^2 + z" --base 0 --plot loops.svg --json"#;

pub const STOKES: &str = r#"Each matrix S has Y- = Y+ S, for the rows of Borel sums at a slightly smaller and greater arg t.

Examples:
  holonomic stokes "Dz^2 - z" --at inf --digits 10
  holonomic stokes "z^3*Dz^2 + (z^2+z)*Dz - 1" --plot directions.svg --json"#;

pub const LOCAL: &str = r#"Examples:
  holonomic local "z*(1-z)*Dz^2 + (1-2*z)*Dz - 1/4"
  holonomic local "z*Dz^2 + Dz + z" --at 0 --terms 6"#;

pub const RECURRENCE: &str = r#"Examples:
  holonomic recurrence "Dz^2 - z"
  holonomic recurrence "y' = y, y(0)=1" | holonomic term - --index 10"#;

pub const TERM: &str = r#"Examples:
  holonomic term "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2), a(0)=1, a(1)=1" --index 1e4
  holonomic term "Sn - (n+1)" --init 1 --index 1e5 --modulus 10^9+7"#;

pub const SUM: &str = r#"Examples:
  holonomic sum "(n+1)*a(n+1) = a(n), a(0)=1" --digits 100
  holonomic sum "(n+1)^2*a(n+1) = n^2*a(n), a(1)=1"
  holonomic sum "a(n) = 2^(-n)/(n+eps)" --expand eps --through 3"#;

pub const CONST: &str = r#"Examples:
  holonomic const pi --digits 1e5
  holonomic const zeta3 --bits 256 --json"#;

pub const BATCH: &str = r#"The jobs may also be one JSON array.
Each result line has the job's `id`, then its keys or `error`. The exit status is 1 if a job failed.

Examples:
  echo '{"id": "pi", "args": ["const", "pi", "--digits", "50"]}' | holonomic batch
  holonomic batch jobs.jsonl --threads 8 --max-memory 16G > results.jsonl"#;

pub const COMPLETIONS: &str = r#"Examples:
  holonomic completions bash > ~/.local/share/bash-completion/completions/holonomic
  holonomic completions fish > ~/.config/fish/completions/holonomic.fish"#;
