"""Raw features as arrays, and the paper's preprocessing, learned from training data alone."""

import weakref
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover.temporary import private_folder

FLOAT32_MAX = float(np.finfo(np.float32).max)

# For each retained column, in order: {"name": ...}, with "levels" if it is a category.
Encoding = list[dict[str, Any]]


@dataclass(frozen=True)
class Features:
    """`values` is columns by stays, NaN where missing. A category holds positions in its sorted `levels`."""

    names: list[str]
    levels: dict[str, list[str]]
    stored: np.ndarray | Path

    @property
    def values(self) -> np.ndarray:
        return np.load(self.stored, mmap_mode="r") if isinstance(self.stored, Path) else self.stored

    def on_disk(self) -> "Features":
        """The same in a private file, which lasts as long as they do. No process then holds them while it fits."""
        held = ExitStack()
        with NamedTemporaryFile(dir=held.enter_context(private_folder()), suffix=".npy", delete=False) as file:
            features = replace(self, stored=Path(file.name))
            weakref.finalize(features, held.close)
            np.save(file, self.values)
        return features

    @classmethod
    def from_arrow(cls, table: pa.Table, names: list[str], order: np.ndarray | slice = slice(None)) -> "Features":
        """From the columns x_1, x_2, ..., which `names` names, with the stays in `order`."""
        levels = {}
        values = np.empty((len(names), table.num_rows), np.float32)
        for index, name in enumerate(names):
            column = table[f"x_{index + 1}"]
            if not pa.types.is_floating(column.type):
                levels[name] = sorted(column.unique().drop_null().to_pylist())
                column = pc.index_in(column, pa.array(levels[name], column.type)).cast(pa.float64())
            values[index] = np.clip(column.to_numpy()[order], -FLOAT32_MAX, FLOAT32_MAX)
        return cls(names, levels, values)


def learn_encoding(features: Features, rows: np.ndarray) -> Encoding:
    """Drop the columns that are constant or wholly missing in `rows`, and list the levels that occur there."""
    encoding: Encoding = []
    for name, column in zip(features.names, features.values, strict=True):
        observed = column[rows]
        observed = observed[~np.isnan(observed)]
        if not observed.size or observed.min() == observed.max():
            continue
        encoding.append({"name": name})
        if name in features.levels:
            encoding[-1]["levels"] = [features.levels[name][int(code)] for code in np.unique(observed)]
    return encoding


def encode(features: Features, rows: np.ndarray, encoding: Encoding) -> np.ndarray:
    """Stays by inputs. Numbers keep their NaN. Missing and unseen levels of a category share its last indicator."""
    columns = dict(zip(features.names, features.values, strict=True))
    inputs = np.zeros((sum(len(column.get("levels", [])) + 1 for column in encoding), len(rows)), np.float32)
    start = 0
    for column in encoding:
        values = columns[column["name"]][rows]
        if "levels" in column:
            known = {level: place for place, level in enumerate(column["levels"])}
            places = np.array(
                [known.get(level, len(known)) for level in features.levels[column["name"]]] + [len(known)]
            )
            inputs[start + places[np.nan_to_num(values, nan=-1).astype(int)], np.arange(len(rows))] = 1
        else:
            inputs[start] = values
        start += len(column.get("levels", [])) + 1
    return np.ascontiguousarray(inputs.T)


def learn_scaling(inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Means and standard deviations after missing values are replaced with zero."""
    blocks = np.array_split(inputs, len(inputs) // 20_000 + 1)
    mean = sum(np.nan_to_num(block).sum(axis=0, dtype=np.float64) for block in blocks) / len(inputs)
    variance = sum(np.square(np.nan_to_num(block) - mean).sum(axis=0) for block in blocks) / len(inputs)
    return np.asarray(mean), np.where(variance > 0, np.sqrt(variance), 1.0)


def standardise(inputs: np.ndarray, mean: np.ndarray, scale: np.ndarray, dtype: type = np.float64) -> np.ndarray:
    result: np.ndarray = np.empty(inputs.shape, dtype)
    for start in range(0, len(inputs), 20_000):
        result[start : start + 20_000] = (np.nan_to_num(inputs[start : start + 20_000]) - mean) / scale
    return result
