#!/bin/sh
# Runs cargo, after installing the tools that GMP's build needs if they are missing.
#
#   ./x run --release -- const pi
#   ./x test --workspace         (with nothing after it, this checks the Python package too)
set -eu

have() { command -v "$1" >/dev/null 2>&1; }
say() { printf 'x: %s\n' "$*" >&2; }
stop() { say "$*"; exit 1; }

# rustup's folder is on the path only from the next login.
have cargo || PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"
have cargo || stop "cargo is missing; install Rust from https://rustup.rs"

missing=
have m4 || missing="$missing m4"
have make || missing="$missing make"
have cc || missing="$missing gcc libc6-dev"

if [ -n "$missing" ]; then
    say "building GMP needs m4, make and a C compiler; missing:$missing"
    have apt-get || stop "install that with your system's package manager, then run this again"
    as_root=
    if [ "$(id -u)" -ne 0 ]; then
        have sudo || stop "ask an administrator to run: apt-get install$missing"
        as_root=sudo
    fi
    # Standard output is kept for the program that cargo runs, and so is standard input.
    apt() { $as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y "$@" >&2 </dev/null; }
    say "running: ${as_root:+sudo }apt-get install$missing"
    # A fresh machine has no lists of packages, and one broken source must not stop the rest.
    # shellcheck disable=SC2086
    apt --no-install-recommends install $missing 2>/dev/null ||
        { apt update || true; apt --no-install-recommends install $missing; } ||
        stop "that failed; install$missing yourself, then run this again"
fi

if [ "$*" = "test --workspace" ]; then
    cargo "$@"
    exec "$(dirname "$0")/python/check"
fi
exec cargo "$@"
