from typing import Any

from sitecover.library.rules.registry import descriptions


def model(dbt: Any, session: Any) -> Any:
    return descriptions()
