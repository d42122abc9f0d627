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
SHORT_YEAR = re.compile(rf"\d{{1,2}}(?:[-/.]\d{{1,2}}[-/.]|[-/ ]?{MONTH}[-/, ]*)\d{{2}}(?!\d)", re.IGNORECASE)
ZONE = re.compile(r":\d{2}(?:[.,]\d+)?\s*(?:[ap]m)?\s*(?:z|utc|[-+]\d{2}:?\d{0,2})$", re.IGNORECASE)
DIGITS = re.compile(r"(?:19|20)\d{6}(?:\d{4}|\d{6})?")
DATE_NAME = re.compile("date|admitted|discharged|(^|_)dob($|_)", re.IGNORECASE)


def is_date(text: str) -> bool:
    return DATE.fullmatch(text) is not None


def parse(texts: list[str], order: str | None) -> pd.Series | None:
    """The times, or None unless every one has a single reading. They have a zone if all did. `order` is dmy or mdy."""
    pairs = [(int(match[1]), int(match[2])) for text in texts if (match := DAY_AND_MONTH.match(text))]
    possible = {"dmy", "mdy"} if order is None else {order}
    possible -= {name for day, month in pairs for name, value in (("mdy", day), ("dmy", month)) if value > 12}
    if not possible or (len(possible) > 1 and any(first != second for first, second in pairs)):
        return None
    has_zone, is_short = {bool(ZONE.search(text)) for text in texts}, [bool(SHORT_YEAR.match(text)) for text in texts]
    if len(has_zone) > 1 or any(re.fullmatch(TIME, text, re.IGNORECASE) for text in texts):
        return None
    if possible == {"dmy"}:
        texts = [
            DAY_AND_MONTH.sub(lambda m: f"{m[2]}/{m[1]}/{m[0][m.end(2) + 1 :]}", t, 1) if DAY_AND_MONTH.match(t) else t
            for t in texts
        ]
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(pd.Series(texts, dtype=object), format="mixed", utc=True, errors="coerce")
    is_ahead = pd.Series(is_short) & (times > pd.Timestamp.now("UTC") + pd.DateOffset(years=1))
    times = times.mask(is_ahead, times - pd.DateOffset(years=100))
    return None if times.isna().any() else times if True in has_zone else times.dt.tz_localize(None)


def are_half_converted(texts: list[str]) -> bool:
    """A spreadsheet in another country's order converts the dates that it can read its own way, and leaves the rest."""
    left = [max(int(found[1]), int(found[2])) for text in texts if (found := DAY_AND_MONTH.match(text))]
    days = [int(found[1]) for text in texts if (found := re.match(r"\d{4}-\d{2}-(\d{2})", text))]
    return min(len(left), len(days)) >= 3 and min(left) > 12 >= max(days)


def may_be_dates(name: str, numbers: list[str]) -> bool:
    return DATE_NAME.search(name) is not None or all(map(DIGITS.fullmatch, numbers))


def from_digits(name: str, texts: list[str]) -> dict[str, pd.Timestamp]:
    """20240125 and 20240125083000 as times, if all are, and the column's name or their number rules out chance."""
    if not all(map(DIGITS.fullmatch, texts)) or (len(texts) < 5 and not DATE_NAME.search(name)):
        return {}
    times = pd.to_datetime([text.ljust(14, "0") for text in texts], format="%Y%m%d%H%M%S", errors="coerce")
    return {} if times.isna().any() else dict(zip(texts, times, strict=True))


def from_serials(name: str, numbers: dict[str, float]) -> dict[str, pd.Timestamp]:
    """Excel's day numbers as times, if the column is named like a date and they all fall from 1970 to 2064."""
    if not DATE_NAME.search(name) or not all(25569 <= n < 60000 for n in numbers.values()):
        return {}
    return {text: (pd.Timestamp("1899-12-30") + pd.Timedelta(days=n)).round("s") for text, n in numbers.items()}
