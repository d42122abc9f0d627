from typing import Any

from sitecover.library.prediction.study import fit_all, load
from sitecover.library.warehouse import Warehouse, read_settings


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    cohort, features = load(
        db.table(dbt.ref("int_sitecover__features")),
        db.table(dbt.ref("sitecover__columns")),
        db.table(dbt.ref("int_sitecover__fold_roles")),
    )
    return fit_all(cohort, features, read_settings(dbt.ref("sitecover__settings")), db.previous(dbt.this))
