"""A simulated network's records, and what pandas makes of them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.special import expit

HOUR = pd.Timedelta(hours=1)
VARIABLES = {
    "stay_id": "visit",
    "site": "hospital",
    "patient_id": "mrn",
    "admitted_at": "admitted",
    "risk_columns": ["score"],
    "scores": "log",
    "scored_at": "scored",
    "score_by": "max",
    "lead_hours": 6,
    "events": "deaths",
    "event_at": "died",
    "event_within_hours": 240,
    "readings": "labs",
    "reading_columns": {"time": "drawn", "name": "test", "value": "result", "unit": "unit"},
    "clinical_measurement": "Lactate_max",
    "rules": ["pooled", "label", "clinical_measurement"],
    "assignments": 2,
}


def simulate(n=3000, n_sites=3, seed=0):
    """Scores soar in the six hours before a death, and go on after it. Labs have a patient's id, and often no stay's."""
    rng = np.random.default_rng(seed)
    severity = rng.normal(size=n)
    stays = pd.DataFrame(
        {
            "visit": np.arange(n) + 1000,
            "mrn": [f"p{number % (n - 200)}" for number in range(n)],
            "hospital": [f"h{number % (n - 200) % n_sites}" for number in range(n)],
            "admitted": pd.Timestamp("2024-01-01 00:07") + pd.to_timedelta(np.arange(n) * 170, "min"),
            "age": rng.integers(20, 90, n).astype(float),
        }
    )
    dies = rng.random(n) < expit(-2 + 1.2 * severity)
    length = rng.integers(2, 300, n)
    deaths = stays.assign(died=stays.admitted + length * HOUR)[dies][["visit", "died"]]

    row, hours = np.repeat(np.arange(n), 12), np.tile(np.arange(12), n)
    hours = (length[row] * (hours + 1) / 11).round(1)
    soars = dies[row] & (length[row] - hours < 6)
    log = pd.DataFrame(
        {
            "visit": stays.visit.to_numpy()[row],
            "scored": stays.admitted.to_numpy()[row] + pd.to_timedelta((60 * hours).round(), "min"),
            "score": expit(-2.9 + 1.2 * severity[row] + rng.normal(0, 0.5, len(row)) + 8 * soars).round(4),
        }
    )
    log.loc[rng.random(len(log)) < 0.03, "score"] = np.nan

    row = rng.integers(0, n, 6 * n)
    labs = pd.DataFrame(
        {
            "visit": pd.array(np.where(rng.random(len(row)) < 0.5, stays.visit.to_numpy()[row], None), "Int64"),
            "mrn": stays.mrn.to_numpy()[row],
            "drawn": stays.admitted.to_numpy()[row] + pd.to_timedelta(rng.integers(-4, 40, len(row)), "h"),
            "test": rng.choice(["Lactate", "lactate ", "K+ it's", "NA"], len(row), p=[0.2, 0.1, 0.3, 0.4]),
            "result": rng.normal(5, 1, len(row)).round(2),
            "unit": "mmol/L",
            "owner": stays.visit.to_numpy()[row],
        }
    )
    shuffled = {"log": log, "labs": labs.drop(columns="owner"), "deaths": deaths, "stays": stays}
    tables = {name: table.sample(frac=1, random_state=0) for name, table in shuffled.items()}
    return SimpleNamespace(stays=stays, deaths=deaths, log=log, labs=labs, tables=tables)


def follow_up(records, within_hours=240):
    stays = records.stays.merge(records.deaths, how="left").set_index("visit")
    stays["limit"] = stays.admitted + within_hours * HOUR
    stays["is_pending"] = stays.limit > max(stays.admitted.max(), stays.died.max())
    stays["outcome"] = (stays.died <= stays.limit).astype(float).mask(stays.is_pending)
    return stays


def scores_in_time(records, stays, lead_hours=6):
    log = records.log.dropna().join(stays, on="visit")
    is_late = log.scored > log.died - lead_hours * HOUR * (log.outcome == 1).astype(int)
    return log[~is_late & (log.scored <= log.limit)]


def extremes(records, stays):
    labs = records.labs.drop(columns=["visit", "mrn"]).join(stays, on="owner")
    labs = labs[labs.drawn.between(labs.admitted, labs.admitted + 24 * HOUR) & ~(labs.drawn > labs.died)]
    wide = labs.groupby(["owner", labs.test.replace("lactate ", "Lactate")]).result.agg(["min", "max"]).unstack()
    return wide.set_axis([f"{name}_{end}" for end, name in wide.columns], axis=1).reindex(stays.index)


OMOP_VARIABLES = {name: VARIABLES[name] for name in ("risk_columns", "scores", "scored_at", "score_by", "rules")} | {
    "stays": None,
    "source": "omop",
    "source_schemas": ["cdm"],
    "score_by": "first",
    "clinical_measurement": "Lactate_max",
}


def as_omop(records):
    """CDM 5.4, with no visit_detail. Half the deaths are in the death table alone, and half in the discharge alone."""
    stays = records.stays.merge(records.deaths, how="left")
    stays["person_id"] = -(2**62) - stays.mrn.str[1:].astype(int)
    ended, is_listed = stays.died.fillna(stays.admitted + 300 * HOUR), stays.visit % 2 == 0
    labs = records.labs.join(stays.set_index("visit").person_id, on="owner")
    concepts = {"Lactate": 1, "lactate ": 1, "K+ it's": 2, "NA": 0}
    return {
        "visit_occurrence": pd.DataFrame(
            {
                "visit_occurrence_id": stays.visit,
                "person_id": stays.person_id,
                "visit_concept_id": np.where(stays.visit % 50 == 0, 9202, 9201),
                "visit_start_date": stays.admitted.dt.date,
                "visit_start_datetime": stays.admitted,
                "visit_end_date": ended.dt.date,
                "visit_end_datetime": ended,
                "care_site_id": stays.hospital.str[1:].astype(int) + 1,
                "discharged_to_concept_id": np.where(stays.died.notna() & ~is_listed, 4216643, 0),
            }
        ),
        "person": pd.DataFrame(
            {"person_id": stays.person_id.unique(), "gender_concept_id": 8532, "year_of_birth": 1950}
        ).assign(month_of_birth=7),
        "death": stays[is_listed]
        .dropna()
        .pipe(
            lambda dead: pd.DataFrame(
                {"person_id": dead.person_id, "death_date": dead.died.dt.date, "death_datetime": dead.died}
            ).drop_duplicates("person_id")
        ),
        "care_site": pd.DataFrame({"care_site_id": [1, 2], "care_site_name": ["North", "South"]}),
        "concept": pd.DataFrame({"concept_id": [1, 2], "concept_name": ["Lactate", "K+ it's"]}),
        "measurement": pd.DataFrame(
            {
                "person_id": labs.person_id,
                "measurement_concept_id": labs.test.map(concepts),
                "measurement_source_value": labs.test,
                "measurement_date": labs.drawn.dt.date,
                "measurement_datetime": labs.drawn,
                "value_as_number": labs.result,
            }
        ),
    }
