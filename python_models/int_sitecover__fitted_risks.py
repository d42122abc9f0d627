from typing import Any

from sitecover.prediction.study import Study, predict_all
from sitecover.warehouse import Warehouse


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    study = Study.load(
        db.table(dbt.ref("int_sitecover__features")),
        db.table(dbt.ref("sitecover__columns")),
        db.table(dbt.ref("int_sitecover__fold_roles")),
    )
    return predict_all(study, db.table(dbt.ref("int_sitecover__fits")))
