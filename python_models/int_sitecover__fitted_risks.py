from typing import Any

from sitecover.library.prediction.study import unpack_risks
from sitecover.library.warehouse import Warehouse


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    return unpack_risks(
        db.table(dbt.ref("int_sitecover__cohort")),
        db.table(dbt.ref("int_sitecover__fold_roles")),
        db.table(dbt.ref("int_sitecover__fits")),
    )
