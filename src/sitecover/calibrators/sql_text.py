"""Names, text and numbers, written so that SQLite, DuckDB, PostgreSQL and Spark all read them alike."""

import json
import re
from functools import cache

import duckdb

from sitecover import InputError

# Spark reads a backslash as an escape and a doubled quote as nothing. All four take the first character of these alike.
SPELLED = {"\\": "substr('\\\\', 1, 1)", "'": "substr('''\\''--'\n, 1, 1)"}
# What another engine reserves, and DuckDB does not.
RESERVED = {
    *(
        "add",
        "alter",
        "autoincrement",
        "commit",
        "delete",
        "drop",
        "escape",
        "index",
        "insert",
        "nothing",
        "set",
        "user",
    ),
    *("current_catalog", "current_date", "current_role", "current_schema", "current_time", "current_timestamp"),
    *("current_user", "grant", "localtime", "localtimestamp", "session_user", "system_user", "transaction", "update"),
}


@cache
def _keywords() -> set[str]:
    with duckdb.connect() as db:
        rows = db.sql("select keyword_name from duckdb_keywords() where keyword_category <> 'unreserved'").fetchall()
    return RESERVED | {word for (word,) in rows}


def identifier(name: str) -> str:
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.lower() not in _keywords():
        return name
    if re.search(r"\$\{(\w+:|spark)|\\(\"|$)", name):
        raise InputError(f"Spark cannot take {name!r} as a column's name. Rename it, and freeze again.")
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """It is also cut wherever Spark or Jinja would see the start of a substitution."""
    pieces = [piece for piece in re.split(r"(['\\])|(?<=[${])(?=[{%#])", text) if piece] or [""]
    joined = " || ".join(SPELLED.get(piece, f"'{piece}'") for piece in pieces)
    return f"({joined})" if len(pieces) > 1 else joined


def number(value: float) -> str:
    """With an exponent, which makes it a double."""
    text = repr(float(value))
    return text if "e" in text else f"{text.removesuffix('.0')}e0"


def in_comment(text: str) -> str:
    return json.dumps(text).replace("{", "\\u007b")
