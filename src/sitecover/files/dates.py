"""Dates in the spellings that spreadsheets use."""

import re
import warnings

import pandas as pd

TIME = r"\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|[-+]\d{2}:?\d{0,2})?"
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DAY_AND_MONTH = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](?:\d{4}|\d{2})(?!\d)")
DAYS = (
    r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}",
    DAY_AND_MONTH.pattern,
    rf"\d{{1,2}}[-/ ]?{MONTH}[-/, ]*\d{{2,4}}",
    rf"{MONTH} \d{{1,2}},? \d{{4}}",
)
DATE = re.compile(rf"(?:[a-z]{{3,9}}, )?(?:{'|'.join(DAYS)})(?:[t,: ]+{TIME})?|{TIME}", re.IGNORECASE)


def is_date(text: str) -> bool:
    return DATE.fullmatch(text) is not None


def parse(texts: list[str], order: str | None) -> pd.Series | None:
    """The times in UTC, or None unless every one has a single reading. `order` is dmy or mdy."""
    pairs = [(int(match[1]), int(match[2])) for text in texts if (match := DAY_AND_MONTH.match(text))]
    possible = {"dmy", "mdy"} if order is None else {order}
    possible -= {name for day, month in pairs for name, value in (("mdy", day), ("dmy", month)) if value > 12}
    if not possible or (len(possible) > 1 and any(first != second for first, second in pairs)):
        return None
    if any(re.fullmatch(TIME, text, re.IGNORECASE) for text in texts):
        return None
    if possible == {"dmy"}:
        texts = [
            DAY_AND_MONTH.sub(lambda m: f"{m[2]}/{m[1]}/{m[0][m.end(2) + 1 :]}", t, 1) if DAY_AND_MONTH.match(t) else t
            for t in texts
        ]
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(pd.Series(texts, dtype=object), format="mixed", utc=True, errors="coerce")
    return None if times.isna().any() else times.dt.tz_localize(None)


def from_serials(name: str, numbers: dict[str, float]) -> dict[str, pd.Timestamp]:
    """Excel's day numbers as times, if the column is named like a date and they all fall from 1970 to 2064."""
    if not re.search("date|admitted|discharged", name, re.IGNORECASE) or not all(
        25569 <= n < 60000 for n in numbers.values()
    ):
        return {}
    return {text: (pd.Timestamp("1899-12-30") + pd.Timedelta(days=n)).round("s") for text, n in numbers.items()}
