from typing import Any

from sitecover.library.bootstrap import paired_intervals
from sitecover.library.warehouse import Warehouse, read_settings


def model(dbt: Any, session: Any) -> Any:
    settings = read_settings(dbt.ref("sitecover__settings"))
    cells = Warehouse(session).table(dbt.ref("sitecover__cells"))
    return paired_intervals(cells.to_pandas(), settings["bootstrap_draws"], settings["comparisons"], settings["seed"])
