from typing import Any

from sitecover.rules.registry import descriptions


def model(dbt: Any, session: Any) -> Any:
    return descriptions()
