-- A row a frozen calibrator and cell.
{{ config(enabled=sitecover.has_calibrators(), tags=["sitecover_monitor"]) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
select distinct name, version, cell, n, rank, threshold
from {{ ref("int_sitecover__calibrator_store") }}
where part = 'threshold'
