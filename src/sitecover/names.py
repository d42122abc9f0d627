"""Find a column by a name that the user may spell another way."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from sitecover import InputError


def loosely(name: str) -> str:
    """A column name without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFC", name).casefold())


def find_column(names: Iterable[str], wanted: str) -> str:
    names = list(names)
    matches = [name for name in names if name == wanted] or [name for name in names if loosely(name) == loosely(wanted)]
    if len(matches) > 1:
        raise InputError(f"{wanted!r} could be any of the columns {matches}. Spell it as the file does.")
    if not matches:
        raise InputError(
            f"The column {wanted!r} is missing from the file.{suggestion(wanted, names)} "
            f"Its columns are: {', '.join(names)[:600]}"
        )
    return matches[0]


def suggestion(wanted: str, names: Iterable[str]) -> str:
    by_spelling = {loosely(name): name for name in names}
    return "".join(
        f" Did you mean {by_spelling[n]}?" for n in difflib.get_close_matches(loosely(wanted), by_spelling, 1)
    )
