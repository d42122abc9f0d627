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
    """The value under each decimal mark that can read the text. `<0.5` is a bound, and is read as 0.5."""

    values: dict[str, float]
    is_bound: bool

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def parse(text: str) -> Number | None:
    bound = BOUND.match(text)
    digits = text[bound.end() if bound else 0 :].translate(PLAIN)
    values = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    return Number(values, bound is not None) if values else None


def marks_shown(numbers: Iterable[Number]) -> set[str]:
    """The decimal marks that some value cannot be read without."""
    return {mark for number in numbers if len(number.values) == 1 for mark in number.values}


def of_codes(codes: set[str]) -> list[float]:
    """The missing-value codes that are numbers."""
    return [next(iter(number.values.values())) for code in codes if (number := parse(code)) and not number.is_bound]
