from typing import Any

from sitecover.library.sources.demo import simulate
from sitecover.library.warehouse import read_settings


def model(dbt: Any, session: Any) -> Any:
    settings = read_settings(dbt.ref("sitecover__settings"))
    return simulate(settings["demo_stays"], settings["demo_sites"], settings["demo_predictors"], settings["seed"])
