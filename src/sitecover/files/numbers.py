"""Numbers written with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from typing import NamedTuple

BOUND = re.compile(r"(?:[<>]=?|[≤≥])\s*")
PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " "})


class Number(NamedTuple):
    """The value under each decimal mark that can read the text. `bound` is the sign before it, as in `<0.5`."""

    values: dict[str, float]
    bound: str = ""
    is_percent: bool = False

    @property
    def is_bound(self) -> bool:
        return bool(self.bound)

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def parse(text: str) -> Number | None:
    """`90+` is a bound too."""
    bound = BOUND.match(text)
    digits, sign = text[bound.end() if bound else 0 :].translate(PLAIN), bound[0].strip() if bound else ""
    if is_percent := digits.endswith("%"):
        digits = digits[:-1].rstrip()
    elif not sign and re.fullmatch(r"\d{2,}\+", digits):  # Shorter ones are grades, such as a urine protein of 2+.
        digits, sign = digits[:-1], ">="
    values = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    return Number(values, sign, is_percent) if values else None


def marks_shown(numbers: Iterable[Number]) -> set[str]:
    """The decimal marks that some value cannot be read without."""
    return {mark for number in numbers if len(number.values) == 1 for mark in number.values}


def of_codes(codes: set[str]) -> list[float]:
    """The missing-value codes that are numbers."""
    return [next(iter(number.values.values())) for code in codes if (number := parse(code)) and not number.is_bound]
