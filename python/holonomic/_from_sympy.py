"""SymPy's expressions as text. The notation reads what SymPy prints, but for the cases here."""

from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from . import _literals


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Integer(self, number: Any) -> str:
        return _literals.integer(int(number.p))

    def _print_Rational(self, number: Any) -> str:
        return _literals.ratio(int(number.p), int(number.q))

    def _print_Float(self, number: Any) -> str:
        negative, mantissa, exponent, _ = number._mpf_
        return f"({_literals.dyadic(int(-mantissa if negative else mantissa), int(exponent))})"

    def _print_NaN(self, number: Any) -> str:
        raise _literals.not_finite(number)

    def _print_Catalan(self, _: Any) -> str:
        return "catalan"

    def _print_GoldenRatio(self, _: Any) -> str:
        return "((1 + sqrt(5))/2)"

    def _print_AlgebraicNumber(self, number: Any) -> str:
        return f"({self._print(number.as_expr())})"

    def _print_ComplexRootOf(self, number: Any) -> str:
        coefficients = [int(c) for c in reversed(number.poly.all_coeffs())]
        # By Cauchy's bound, a root is less than twice the largest coefficient.
        size_bits = max(map(abs, coefficients)).bit_length() + 1
        return _literals.root(
            coefficients, lambda bits: self._print(number.evalf((bits + size_bits) // 3 + 5))
        )

    def _print_Order(self, order: Any) -> str:
        return f"O({self._print(order.expr)})"

    def _print_Subs(self, value: Any) -> str:
        inner = value.expr
        if isinstance(inner, sympy.Derivative) and inner.expr.args == value.variables:
            primes = "'" * int(inner.derivative_count)
            return f"{inner.expr.func}{primes}({self._print(value.point[0])})"
        return str(super()._print_Subs(value))


def formula(value: Any) -> str:
    return str(_Printer({"order": "none"}).doprint(value))
