"""Run sitecover beside its peers on the same simulated stays, check that the answers agree, and print ratios."""

import argparse
import sys
from pathlib import Path

import audits
import parts
import records
import studies
from measure import HERE, PROBLEMS

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(audits.audit, audits.mended_audit, audits.small_file, audits.monitor, audits.postgres, audits.spark),
        *(studies.study, studies.large_study, parts.mlp, parts.reading, parts.conditional),
        *(records.records, records.records_by_command),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=BENCHMARKS, action="append", help="repeatable; default: all")
    parser.add_argument("--assignments", type=int, default=2, help="in the studies")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of stays")
    parser.add_argument("--alone", action="store_true", help="skip the study's and the audit's peer")
    parser.add_argument("--once", action="store_true", help="time one run, in place of the median of three")
    parser.add_argument(
        "--work", type=lambda text: Path(text).resolve(), default=HERE / "work", help="for data and builds"
    )
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    for name in arguments.only or BENCHMARKS:
        BENCHMARKS[name](arguments)
    sys.exit(" ".join(PROBLEMS) or None)
