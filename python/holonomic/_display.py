"""Short text and tables, for a terminal or a notebook."""

import html
import re
from collections.abc import Sequence


def shortened(text: str, kept: int) -> str:
    """The text with at most about `kept` digits of each long number."""

    def cut(digits: re.Match[str]) -> str:
        return f"{digits[0][:kept]}<{len(digits[0]) - kept - 5} digits>{digits[0][-5:]}"

    return re.sub(rf"\d{{{kept + 25},}}", cut, text)


def text_table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def html_table(rows: Sequence[Sequence[str]], heading: Sequence[str] = ()) -> str:
    """The cells are HTML, and the heading is text."""
    lines = ["".join(f"<th>{html.escape(name)}</th>" for name in heading)] if heading else []
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
