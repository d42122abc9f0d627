-- A row a frozen calibrator and cell.
{{ config(enabled=sitecover.has_calibrators(), tags=["sitecover_monitor"]) }}
select distinct name, version, cell, n, rank, threshold
from {{ ref("int_sitecover__calibrator_store") }}
where part = 'threshold'
