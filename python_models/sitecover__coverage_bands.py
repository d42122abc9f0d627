from typing import Any

from sitecover.library.bands import coverage_bands
from sitecover.library.warehouse import Warehouse, read_settings


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    settings = read_settings(dbt.ref("sitecover__settings"))
    thresholds = db.table(dbt.ref("sitecover__thresholds"))
    terms = db.table(dbt.ref("sitecover__bound_terms"))
    conformal = thresholds.filter(thresholds.method == "conformal")
    return coverage_bands(conformal.to_pandas(), terms.to_pandas(), settings["band_beta"])
