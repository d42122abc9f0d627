"""The tables that may leave the warehouse. A column leaves only if named here, and a figure only by `Rounding`."""

from collections.abc import Iterable

from sitecover.report.privacy import networks
from sitecover.report.privacy.tables import TABLES, Table
from sitecover.report.rounding import Rounding, Tables


def publishable(marts: Tables, limit: int, wanted: Iterable[Table] = TABLES) -> Tables:
    rounding = Rounding(limit)
    marts = networks.prepared(rounding, marts)
    return {
        table.name: table.publish(rounding, marts[table.mart], marts).reset_index(drop=True)
        for table in wanted
        if table.publish and table.mart in marts
    }
