from typing import Any

from sitecover.library.prediction.frozen import predict_new
from sitecover.library.warehouse import Warehouse


def model(dbt: Any, session: Any) -> Any:
    db = Warehouse(session)
    return predict_new(
        db.table(dbt.ref("stg_sitecover__new_stays")),
        db.table(dbt.ref("int_sitecover__applied_calibrator")),
        db.previous(dbt.this),
    )
