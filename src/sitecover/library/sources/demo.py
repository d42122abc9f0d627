"""A simulated ICU network. No value comes from a patient, and nothing is tuned to match the paper's results.

Each stay has a hidden severity. It drives the vitals, the labs and death, and makes tests more likely to be ordered.
Each site has its own case mix, excess mortality and ordering habits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import expit, logit

CHUNK_STAYS = 200_000


@dataclass(frozen=True)
class Analyte:
    name: str
    median: float
    log_sd: float
    severity_loading: float
    panel: str
    decimals: int = 0
    ceiling: float = np.inf


ANALYTES = (
    Analyte("lactate", 1.8, 0.55, 0.65, "lactate", 1),
    Analyte("heart_rate", 86, 0.18, 0.40, "vitals"),
    Analyte("urine_output", 1500, 0.60, -0.45, "urine"),
    Analyte("creatinine", 1.1, 0.55, 0.45, "chemistry", 2),
    Analyte("bicarbonate", 24, 0.17, -0.40, "bicarbonate"),
    Analyte("systolic_bp", 120, 0.15, -0.40, "vitals"),
    Analyte("arterial_po2", 110, 0.40, -0.25, "blood gas"),
    Analyte("bilirubin", 0.7, 0.75, 0.30, "liver", 1),
    Analyte("wbc", 10.5, 0.45, 0.30, "blood count", 1),
    Analyte("respiratory_rate", 19, 0.24, 0.40, "vitals"),
    Analyte("inr", 1.3, 0.25, 0.35, "coagulation", 1),
    Analyte("albumin", 3.0, 0.20, -0.35, "liver", 1),
    Analyte("bun", 20, 0.60, 0.45, "chemistry"),
    Analyte("arterial_ph", 7.37, 0.010, -0.45, "blood gas", 2),
    Analyte("platelets", 195, 0.42, -0.20, "blood count"),
    Analyte("temperature", 36.8, 0.016, -0.15, "vitals", 1),
    Analyte("spo2", 96.5, 0.025, -0.30, "vitals", 0, 100),
    Analyte("glucose", 135, 0.33, 0.15, "chemistry"),
    Analyte("sodium", 138, 0.032, 0.05, "chemistry"),
    Analyte("potassium", 4.1, 0.13, 0.15, "chemistry", 1),
    Analyte("calcium", 8.3, 0.08, -0.20, "chemistry", 1),
    Analyte("hemoglobin", 11.2, 0.19, -0.15, "blood count", 1),
    Analyte("arterial_pco2", 41, 0.22, 0.05, "blood gas"),
    Analyte("mean_bp", 82, 0.15, -0.40, "vitals"),
    Analyte("diastolic_bp", 65, 0.17, -0.30, "vitals"),
    Analyte("invasive_mean_bp", 78, 0.16, -0.40, "arterial line"),
    Analyte("magnesium", 2.0, 0.15, 0.05, "chemistry", 1),
    Analyte("phosphate", 3.4, 0.30, 0.25, "chemistry", 1),
    Analyte("alt", 30, 0.90, 0.25, "liver"),
    Analyte("troponin", 0.06, 1.20, 0.20, "cardiac", 3),
)

# For each panel: the share of average stays that have it, and the spread between sites in log odds.
PANELS = {
    "vitals": (0.995, 0.3),
    "chemistry": (0.90, 0.4),
    "blood count": (0.88, 0.4),
    "bicarbonate": (0.80, 1.3),
    "urine": (0.55, 1.6),
    "liver": (0.42, 0.6),
    "coagulation": (0.38, 0.7),
    "blood gas": (0.35, 0.7),
    "lactate": (0.28, 0.9),
    "arterial line": (0.25, 0.8),
    "cardiac": (0.22, 0.7),
}
N_PATIENT_PREDICTORS = 8


def measurement_columns(n: int) -> list[tuple[str, Analyte, str]]:
    """The first n of (column, analyte, summary): first-day extremes, first-hour extremes, then unnamed assays."""
    panels = list(PANELS)
    assays = (Analyte(f"assay_{k}", 50, 0.3, 0.15 * (k % 3 - 1), panels[k % len(panels)], 1) for k in count(1))
    analytes = chain(
        ((a, ("max", "min")) for a in ANALYTES),
        ((a, ("h1_max", "h1_min")) for a in ANALYTES),
        ((a, ("max", "min")) for a in assays),
    )
    return list(islice(((f"{a.name}_{s}", a, s) for a, summaries in analytes for s in summaries), n))


class Network:
    def __init__(self, n_stays: int, n_sites: int, n_predictors: int, seed: int) -> None:
        rng = np.random.default_rng([seed, 0])
        size = rng.lognormal(0, 0.5, n_sites)
        self.n_stays, self.seed = n_stays, seed
        self.site_ends = np.cumsum(1 + rng.multinomial(n_stays - n_sites, size / size.sum()))
        self.site_names = pa.array([f"Hospital {k + 1:0{len(str(n_sites))}}" for k in range(n_sites)])
        self.case_mix = rng.normal(0, 0.22, n_sites)
        self.excess_mortality = rng.normal(0, 0.25, n_sites)
        self.ordering = {panel: rng.normal(logit(share), spread, n_sites) for panel, (share, spread) in PANELS.items()}
        self.columns = measurement_columns(n_predictors - N_PATIENT_PREDICTORS)

    def chunks(self) -> Iterator[pa.RecordBatch]:
        for start in range(0, self.n_stays, CHUNK_STAYS):
            yield self._stays(np.arange(start, min(start + CHUNK_STAYS, self.n_stays)))

    def _stays(self, number: np.ndarray) -> pa.RecordBatch:
        rng, n = np.random.default_rng([self.seed, 1, number[0]]), len(number)
        site = np.searchsorted(self.site_ends, number, side="right")
        age = np.clip(rng.normal(63, 16, n), 18, 95).round()
        severity = self.case_mix[site] + rng.normal(size=n)
        is_elective = rng.random(n) < expit(-1.6 - 0.5 * severity)
        log_odds = -3.15 + 1.5 * severity + 0.022 * (age - 63) - 0.7 * is_elective
        died = rng.random(n) < expit(log_odds + self.excess_mortality[site])
        admitted = np.datetime64("2024-01-01T00:00", "us") + rng.integers(0, 731 * 1440, n).astype("m8[m]")
        hospital_minutes = 1440 * (1 + rng.lognormal(np.where(died, 1.2, 1.7), 0.7))

        def category(levels: list[str | None], shares: list[float]) -> pa.Array:
            return pa.array(levels).take(rng.choice(len(levels), n, p=shares))

        def with_prefix(prefix: str) -> pa.Array:
            return pc.binary_join_element_wise(prefix, pa.array(number + 1).cast(pa.string()), "")

        stays = {
            "stay_id": with_prefix("S"),
            "patient_id": with_prefix("P"),
            "site_id": self.site_names.take(site),
            "admitted_at": admitted,
            "outcome_at": admitted + hospital_minutes.astype("m8[m]"),
            "outcome": died.astype(np.int32),
            # Someone else's model: it sees severity through noise, and knows nothing of the site.
            "supplied_risk": expit(0.85 * (log_odds + rng.normal(0, 0.7, n)) - 0.15),
            "age": age,
            "sex": category(["female", "male"], [0.46, 0.54]),
            "admitted_from": category(["emergency", "theatre", "ward", "transfer"], [0.55, 0.2, 0.18, 0.07]),
            "diagnosis": category(
                ["cardiac", "sepsis", "respiratory", "neurological", "trauma", "other"],
                [0.3, 0.15, 0.15, 0.13, 0.07, 0.2],
            ),
            "is_elective": is_elective,
            "is_ventilated": rng.random(n) < expit(-0.9 + 0.9 * severity),
            "gcs": np.clip(15 - 2.5 * (0.6 * severity + rng.normal(size=n)), 3, 15).round(),
            "weight": pa.array(rng.lognormal(4.37, 0.24, n).round(1), mask=rng.random(n) < 0.03),
        }
        stays |= self._measurements(rng, site, severity)
        # A patient group, never a predictor. It bears on nothing, and is drawn last so that it moves no other value.
        race = category(["Asian", "Black", "White", "another race", None], [0.08, 0.16, 0.6, 0.1, 0.06])
        return pa.record_batch(stays | {"race": race})

    def _measurements(self, rng: np.random.Generator, site: np.ndarray, severity: np.ndarray) -> dict[str, pa.Array]:
        n = len(site)
        ordered = {panel: rng.random(n) < expit(odds[site] + 0.8 * severity) for panel, odds in self.ordering.items()}
        ordered_early = {panel: rng.random(n) < (0.93 if panel == "vitals" else 0.3) for panel in PANELS}
        draws: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        columns = {}
        for name, analyte, summary in self.columns:
            if analyte.name not in draws:
                loading = analyte.severity_loading
                centre = loading * severity + np.sqrt(1 - loading**2) * rng.normal(size=n)
                draws[analyte.name] = centre, 0.6 * np.abs(rng.normal(size=n))
            centre, swing = draws[analyte.name]
            is_early = summary.startswith("h1")
            reach = (1 if summary.endswith("max") else -1) * (0.3 if is_early else 1)
            value = np.minimum(analyte.median * np.exp(analyte.log_sd * (centre + reach * swing)), analyte.ceiling)
            is_recorded = ordered[analyte.panel] & (ordered_early[analyte.panel] if is_early else True)
            columns[name] = pa.array(value.round(analyte.decimals), mask=~is_recorded)
        return columns


def simulate(n_stays: int, n_sites: int, n_predictors: int, seed: int = 0) -> pa.RecordBatchReader:
    """The stays, a chunk at a time, so that their number is not bounded by memory."""
    chunks = Network(n_stays, n_sites, n_predictors, seed).chunks()
    first = next(chunks)
    return pa.RecordBatchReader.from_batches(first.schema, chain([first], chunks))
