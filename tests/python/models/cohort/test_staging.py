"""The same faults in a warehouse. Most are checked on the macros alone, in one build."""

import os
import subprocess
import sys
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from harness import Project, roles_frame, simulated_stays

IDS = {
    "6": "6",
    "6.0::double": "6",
    "6.0::float": "6",
    "60.00::decimal(9, 2)": "60",
    "'6.0'": "6",
    "'006'": "006",
    "'1.10'": "1.10",
    "'1.0E7'": "10000000",
    "100000000001::double": "100000000001",
    "100000000000000003::decimal(18, 0)": "100000000000000003",
    "'nan'::double": None,
    "' '": None,
}
ROUNDED = {
    "'4.00120E+11'": 1,
    "1e17::double": 1,
    "2e7::float": 1,
    "'4.00120000001E+11'": 0,
    "'12E45'": 0,
    "1e15::double": 0,
}
# A column's values, the event and its absence, the outcomes, and the checks that fail.
OUTCOMES = [
    (["Y", "", None], None, "", [1, 0, 0], []),
    (["Y", "", None], None, None, [1, None, None], []),
    (["alive", None], "", None, [0, 1], []),
    (["20", "41", "01", "6", None], [20, 41], ["01", "06"], [1, 1, 0, 0, None], []),
    ([20.0, 41.0, 1.0, 7.0, np.nan], [20, 41], [1, ""], [1, 1, 0, -1, 0], ["binary_outcome"]),
    (["20", "41", "01", "06"], [20, 41], None, [1, 1, 0, 0], ["other_outcomes"]),
    (["20", "01", "06"], 20, None, [1, 0, 0], ["binary_outcome"]),
    (["2", "1", "1.0"], 2, None, [1, 0, 0], []),
]
TIMES = {
    "timestamptz '2025-02-01 03:00:00+00'": datetime(2025, 1, 31, 22),
    "'2025-02-01T03:00:00Z'": datetime(2025, 1, 31, 22),
    "'2025-02-01 05:00:00+02:00'": datetime(2025, 1, 31, 22),
    "timestamp '2025-02-01 03:00:00'": datetime(2025, 2, 1, 3),
    "'2025-02-01 03:00:00'": datetime(2025, 2, 1, 3),
    "date '2025-02-01'": datetime(2025, 2, 1),
}


@pytest.fixture(scope="module")
def macros(tmp_path_factory):
    user = Project(tmp_path_factory.mktemp("reading"), {"stays": None, "time_zone": "America/New_York"})
    cases = [*IDS, *ROUNDED, *TIMES]
    user.model("cases", "select " + ", ".join(f"{sql} as c{number}" for number, sql in enumerate(cases)))

    def over(macro, given):
        column = "sitecover.column_of(ref('cases'), 'c{}')"
        return [f"{{{{ sitecover.{macro.format(column.format(cases.index(sql)))} }}}}" for sql in given]

    user.model("ids", f"select [{', '.join(over('as_id({})', IDS))}] as found from {{{{ ref('cases') }}}}")
    user.model("times", f"select [{', '.join(over('as_time({})', TIMES))}] as found from {{{{ ref('cases') }}}}")
    checks = over("check_rounded_ids(ref('cases'), {})", ROUNDED)
    user.model(
        "rounded", "select [" + ", ".join(f"(select n_affected from ({check}))" for check in checks) + "] as found"
    )
    for number, (given, *coding, _, _) in enumerate(OUTCOMES):
        user.put(f"given_{number}", pd.DataFrame({"x": given}))
        table = f"ref('given_{number}')"
        arguments = f"sitecover.column_of({table}, 'x'), {coding[0]!r}, {coding[1]!r}"
        user.model(
            f"outcomes_{number}",
            f"select list({{{{ sitecover.as_outcome({arguments}) }}}})::json as found, (select coalesce(list(check_name), []) "
            f"from ({{{{ sitecover.check_outcome({table}, {arguments}) }}}}) where n_affected > 0) as failed from {{{{ {table} }}}}",
        )
    return user.build("--select", "package:sitecover_run")


def test_an_id_has_one_spelling(macros):
    assert macros.query("select unnest(found) as id from ids").id.fillna("null").tolist() == [
        text or "null" for text in IDS.values()
    ]


def test_rounded_ids_are_found(macros):
    assert list(macros.query("from rounded").found[0]) == list(ROUNDED.values())


def test_times_are_those_of_the_zone(macros):
    assert macros.query("select unnest(found) as time from times").time.tolist() == list(TIMES.values())


@pytest.mark.parametrize("number", range(len(OUTCOMES)))
def test_outcomes(macros, number):
    found, (*_, expected, failed) = macros.query(f"from outcomes_{number}").iloc[0], OUTCOMES[number]
    assert (found.found, list(found.failed)) == (str(expected).replace(" ", "").replace("None", "null"), failed)


def numbered(stays):
    return stays.assign(site_id=stays.site_id.str[1:].astype(int), stay_id=stays.index)


def test_what_is_left_out_or_misspelt_is_named(tmp_path):
    stays = simulated_stays(6, 200)
    stays.loc[stays.site_id == "h05", "risk"] = np.nan
    stays.loc[(stays.site_id == "h04") & (stays.index % 3 > 0), "outcome"] = np.nan
    stays.loc[stays.site_id == "h01", "lactate"] = 0
    stays.loc[:50, "site_id"] = "H00 "
    stays = stays.assign(encounter=stays.index // 2, length_of_stay=stays.index % 40)
    user = Project(tmp_path, {"risk_columns": ["risk"]}, stays=stays)
    checks = ["--select", "+int_sitecover__design_findings", "+int_sitecover__column_findings"]
    user.build(*checks)
    failed = user.query(
        "from (from int_sitecover__design_findings union from int_sitecover__column_findings union from int_sitecover__input_findings) where n_affected > 0"
    ).fillna({"detail": ""})
    assert {(row.check_name, row.subject): (row.n_affected, row.detail) for row in failed.itertuples()} == {
        ("left_out", "no outcome"): (133, ""),
        ("left_out", "no supplied probability"): (200, ""),
        ("left_out", "whole sites, no supplied probability"): (1, "h05"),
        ("left_out", "most of a site, no outcome"): (1, "h04"),
        ("unscored_events", "predictor risk"): (38, ""),
        ("constant_at_site", "lactate"): (1, "h01 has 0"),
        ("alike_ids", "site_id"): (2, "H00 "),
        ("repeated_stays", "encounter"): (600, "it has 600 values"),
    }

    user.put("stays", stays.assign(outcome=np.where(stays.outcome == 1, "Y", "")))
    assert 'If blank means no event, give --non-event ""' in user.dbt("build", *checks).output
    user.put("stays", stays.assign(row=stays.index, stay_id=stays.index // 24))
    assert user.dbt("build", *checks, stay_id="row").having("fail") == {"sitecover_rows_are_stays"}


@pytest.mark.slow
def test_ids_of_any_type_and_any_machines_zone_give_the_same_monitor(tmp_path):
    """The roles have decimals, the study integers and the new stays doubles. The user's view depends on the zone."""
    stays = numbered(simulated_stays(6, 400))
    stays["admitted"] = pd.Timestamp("2025-01-31 03:00", tz="UTC") + pd.to_timedelta(stays.index % 3, "D")
    new = stays.assign(
        site_id=1.0 * stays.site_id, stay_id=1.0 * stays.stay_id, sodium=stays.sodium.where(stays.site_id != 5)
    )
    roles = roles_frame("tsscxx").assign(site_id=[Decimal(f"{site}.00") for site in range(6)])
    calibrator = {"name": "c", "version": 1}
    variables = {
        "stays": "study",
        "roles": "roles",
        "predictors": ["lr"],
        "exclude": ["risk"],
        "admitted_at": "admitted",
        "jobs": 1,
    }
    variables |= {
        "freeze": calibrator | {"rule": "label"},
        "apply": calibrator,
        "new_stays": "later",
        "time_zone": "Pacific/Honolulu",
    }
    user = Project(tmp_path, variables | {"rules": ["label"], "intervals": False}, stays=stays, new=new, roles=roles)
    user.model(
        "study",
        "select *, day(admitted) as day from {{ ref('stays') }} where stay_id % 5 > 0 or admitted < '2025-02-01'",
    )
    user.model("later", "select *, day(admitted) as day from {{ ref('new') }}")
    command = [Path(sys.executable).with_name("dbt"), "build", "--vars", user.arguments()]
    result = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"TZ": "America/New_York"}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-3000:]

    def check():
        sets = user.query("from sitecover__applied_sets")
        assert sets.risk.notna().all()
        assert (sets.month == "2025-01-01").sum() == (stays.admitted < "2025-02-01 10:00Z").sum() == 1600
        assert sets.is_seen.groupby(sets.site_id).any().to_dict() == {str(site): site < 4 for site in range(6)}
        assert user.query(
            "select distinct site_id, sign from sitecover__alarms where kind = 'missingness'"
        ).to_numpy().tolist() == [["5", "sodium"]]

    check()
    with duckdb.connect(user.warehouse) as db:  # As a calibrator that was frozen from doubles has them.
        db.execute(
            "update main_sitecover_private.int_sitecover__calibrator_store set site_id = site_id || '.0', stay_id = stay_id || '.0'"
        )
    user.build("--select", "tag:sitecover_monitor")
    check()
