from typing import Any

from sitecover.detection import simulate
from sitecover.warehouse import read_settings


def model(dbt: Any, session: Any) -> Any:
    settings = read_settings(dbt.ref("sitecover__settings"))
    return simulate(settings["seed"], settings["jobs"])
