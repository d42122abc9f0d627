from typing import Any

from sitecover.library.rules.run import decide_all
from sitecover.library.warehouse import Warehouse, read_settings


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    return decide_all(
        db.table(dbt.ref("int_sitecover__scores")),
        db.table(dbt.ref("sitecover__measurement_candidates")),
        read_settings(dbt.ref("sitecover__settings")),
    )
