"""The main job on real stays, and the reader of the release's files."""

import tarfile
import zipfile

import pytest
from harness import DATA, ROOT, needs_data, query
from interface import rules
from quick_dbt import main_in_process

from sitecover import InputError
from sitecover.cli import main
from sitecover.library.sources import physionet2012

# Stays, deaths, and stays with no lactate and no SaO2 up to 24:00, in sets a and b.
COUNTS = {
    "Coronary care": (1167, 153, 769, 635),
    "Cardiac surgery recovery": (1656, 77, 944, 274),
    "Medical": (2917, 561, 1408, 2389),
    "Surgical": (2260, 331, 938, 1722),
}
RULES = [line.removeprefix("rule ") for line in rules(ROOT)]
RECORD = "Time,Parameter,Value\n00:00,RecordID,7\n00:00,ICUType,2\n03:10,,4\n24:00,Lactate,1.5\n"
OUTCOMES = "RecordID,SAPS-I,SOFA,Length_of_stay,Survival,In-hospital_death\n7,6,1,5,-1,1\n"


@needs_data
@pytest.mark.slow
def test_the_command_line_on_the_release(tmp_path, capsys):
    command = ["run", "--source", "physionet2012", str(DATA / "physionet2012"), "--out", str(tmp_path)]
    assert main_in_process([*command, "--var", f"rules={RULES}"]) == 0
    assert main(["show", str(tmp_path)]) == 0
    printed, warehouse = " ".join(capsys.readouterr().out.split()), tmp_path / "warehouse.duckdb"
    assert all(unit in printed for unit in COUNTS)
    assert "Nothing can be promised for a new hospital" in printed
    assert "Finding: rule new_site_label:" in printed  # Here the rule was asked for.
    counts = query(
        warehouse,
        """select site_id, sites.n, n_events, max(n_missing) filter (measurement = 'lactate_max') as lactate,
            max(n_missing) filter (measurement = 'sao2_max') as sao2
        from sitecover__sites as sites join sitecover__missingness_by_site using (site_id) group by all""",
    )
    assert {row[0]: tuple(row[1:]) for row in counts.to_numpy()} == COUNTS
    assert set(query(warehouse, "from sitecover__rule_metrics").rule) == set(RULES)
    assert "Medical" in (tmp_path / "report.html").read_text(encoding="utf-8")
    aurocs = query(warehouse, "from sitecover__predictor_metrics").groupby("predictor").auroc.mean()
    assert aurocs.between(0.7, 0.83).all()  # Near 0.9 would mean a leak.


@pytest.fixture
def release(tmp_path):
    (tmp_path / "set-c").mkdir()
    (tmp_path / "set-c" / "7.txt").write_text(RECORD)
    (tmp_path / "Outcomes-c.txt").write_text(OUTCOMES)
    return tmp_path


def test_folders_and_archives_read_alike(release):
    expected = physionet2012.read(release)
    assert expected["parameter"].to_pylist() == ["RecordID", "ICUType", "Lactate", "In-hospital_death"]
    assert expected["minutes"].to_pylist() == [0, 0, 1440, 0]
    with tarfile.open(release / "set-c.tar.gz", "w:gz") as archive:
        archive.add(release / "set-c", "set-c")
    with zipfile.ZipFile(release / "set-c.zip", "w") as archive:
        archive.writestr("set-c/7.txt", RECORD.replace("\n", "\r\n").encode("utf-8-sig"))
    assert physionet2012.read(release) == expected  # Three copies of the stay count once.
    (release / "set-c").rename(release / "elsewhere")
    assert physionet2012.read(release) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("Outcomes-c.txt", OUTCOMES.replace("\n7,", "\n8,"), "set-c has no outcomes"),
        ("Outcomes-c.txt", "a;b\n", "is not in the release's form"),
        ("set-c/7.txt", RECORD + "25:00,HR,high\n", "is not in the release's form"),
        ("set-a.tar.gz", "cut short", "cannot be read"),
    ],
)
def test_a_damaged_release_is_explained(release, name, content, message):
    (release / name).write_text(content)
    with pytest.raises(InputError, match=message):
        physionet2012.read(release)
