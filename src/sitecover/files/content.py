"""A file's bytes, unpacked, if they fit in memory and are in a format that can be read."""

import gzip
import io
import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from sitecover import InputError

SAMPLE_BYTES = 1 << 24
TOO_LARGE = "Leave out columns, or read it in a dbt project, which does not hold it in memory: see `sitecover init`."
EXPORT = "Export it as CSV or Parquet."
OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password. Save it as plain xlsx or CSV.",
    rb"(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*\"|\[\s*[\"\d]|\[\s*\]\s*$)": f"JSON. {EXPORT}",
    rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table))": f"XML or HTML, whatever its name. {EXPORT}",
    rb"%PDF": "a PDF. Export the table itself, as CSV or Parquet.",
    rb"SQLite format 3|.{8}DUCK|.{4}Standard (Jet|ACE) DB": "a database. Export the table of stays as CSV or Parquet.",
    rb"RD[ABX]\d\n|X\n\0\0\0": f"R data. {EXPORT}",
    rb"\x89HDF|MATLAB \d": f"HDF5 or MATLAB data. {EXPORT}",
    rb"Obj\x01|ORC[\0-\x1f]": f"Avro or ORC. {EXPORT}",
    rb"\x80[\x02-\x05]": f"a Python pickle. {EXPORT}",
    rb"\*\*COMPRESSED\*\*": f"a SAS CPORT file. {EXPORT}",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!|.{257}ustar": (
        "a bzip2, xz, zstd, 7z, rar or tar archive. Unpack it, or use gzip or zip."
    ),
}


def unpacked(path: Path) -> bytes:
    """The bytes inside any gzip or zip around them. A workbook, which is a zip too, stays whole."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(4)
        file.seek(0)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(file) as packed:
                sample = packed.read(SAMPLE_BYTES)
                _require_memory_for(path, size * len(sample) // file.tell(), sample)
                packed.seek(0)
                content = packed.read()
        elif start == b"PK\x03\x04":
            content = _from_zip(path)
        else:
            _require_memory_for(path, size, file.read(SAMPLE_BYTES))
            file.seek(0)
            content = file.read()
    for mark, words in OTHER_FORMATS.items():
        if re.match(mark, content[:1000], re.DOTALL):
            raise InputError(f"The file is {words}")
    return content


def _from_zip(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not re.search(r"(^|/)(\.|__MACOSX)", m.filename)]
        names = [member.filename for member in members]
        if "xl/workbook.bin" in names or "mimetype" in names:
            raise InputError("The file is an xlsb or OpenDocument workbook. Save it as xlsx or CSV.")
        if "[Content_Types].xml" in names:
            require_memory(path, sum(member.file_size for member in members), 0)
            return path.read_bytes()
        if len(members) != 1:
            raise InputError(f"The zip archive holds {len(members)} files. Unpack it, and give the one with the stays.")
        if members[0].flag_bits & 1:
            raise InputError("The zip archive has a password. Unpack it first.")
        with archive.open(members[0]) as member:
            _require_memory_for(path, members[0].file_size, member.read(SAMPLE_BYTES))
        content = archive.read(members[0])
    return gzip.GzipFile(fileobj=io.BytesIO(content)).read() if content.startswith(b"\x1f\x8b") else content


def _require_memory_for(path: Path, n_bytes: int, sample: bytes) -> None:
    n_fields = sum(sample.count(separator) for separator in b",;\t|\n")
    require_memory(path, n_bytes, n_fields * n_bytes // max(len(sample), 1))


def require_memory(path: Path, n_bytes: int, n_cells: int) -> None:
    """Reading holds the bytes, their fields and the typed columns at once."""
    needed = 5 * n_bytes // 2 + 16 * n_cells
    if (available := available_memory()) and needed > available:
        raise InputError(
            f"{path} holds about {n_bytes / 1e9:.1f} GB of data. Reading it takes about {needed / 1e9:.1f} GB of "
            f"memory, and {available / 1e9:.1f} GB is available. {TOO_LARGE}"
        )


def available_memory() -> int | None:
    """The least of the limits that this system tells of."""
    limits = []
    with suppress(AttributeError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name, pattern, unit in [
        ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
        ("/proc/self/limits", r"Max address space\s*(\d+)", 1),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
    ]:
        with suppress(OSError):
            limits += [int(found) * unit for found in re.findall(pattern, Path(name).read_text())]
    return min(limits, default=None)
