"""How to read a file, and the limits on what is read."""

from dataclasses import dataclass

from sitecover import package

# The dbt package states the same limits, in macros/input/columns.sql and macros/checks/training.sql.
MAX_COLUMNS = 2000
MAX_LEVELS = 2000


@dataclass(frozen=True)
class Options:
    """`missing` and `kept` hold VALUE or COLUMN=VALUE. `ids`, `categories` and `unused` name columns that stay text.

    `expected` names columns by which to know the header. `outcomes` are the values declared for the outcome.
    `banded` names the columns that are cut into bands. If there are `only` or `optional` columns, no other is
    read, unless it holds only true and false and `with_truths` is set. In the columns of `results`, text among the
    numbers is missing. `own_units` names those of the `risks` that are read as any number is, so that 12% is 12.
    """

    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()
    outcomes: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    risks: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    expected: tuple[str, ...] = ()
    banded: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    results: tuple[str, ...] = ()
    own_units: tuple[str, ...] = ()
    with_truths: bool = False


def in_own_units(scales: dict[str, str]) -> tuple[str, ...]:
    """The scores that do not run from 0 to 1."""
    return tuple(name for name, scale in scales.items() if package.scales().get(scale, {}).get("range") != [0, 1])
