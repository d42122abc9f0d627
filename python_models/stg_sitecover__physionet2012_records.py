from pathlib import Path
from typing import Any

from sitecover.library.sources.physionet2012 import read_or_explain
from sitecover.library.warehouse import read_settings


def model(dbt: Any, session: Any) -> Any:
    settings = read_settings(dbt.ref("sitecover__settings"))
    return read_or_explain(Path(settings["source_path"]))
