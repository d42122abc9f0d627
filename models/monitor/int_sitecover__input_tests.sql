-- A row an applied calibrator, site, month and test of an input's missingness or values.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set inputs, series = ref("int_sitecover__monitor_inputs"), sitecover.share_series %}
with
    shares as (
        select
            name,
            version,
            {{ series(
                "missingness", "measurement", k="n_missing", of="n", was=sitecover.ratio("n_study_missing", "n_study"), least_shift=0.05, wobble=0.02
            ) }}
        from {{ inputs }}
        where is_measurement
        union all
        -- The study's range holds 96% of its values or more. Sites differ in their share outside it, so each is held to
        -- its own first months, and to a fixed limit.
        select
            name,
            version,
            {{ series("input", "measurement || ' values'", k="n_outside", of="n - n_missing", was="null", among="null", side=1, least_shift=0.08, wobble=0.01) }}
        from {{ inputs }}
        where n_outside is not null
        union all
        select
            name,
            version,
            {{ series("input", "measurement || ' values limit'", k="n_outside", of="n - n_missing", limit=0.3, side=1, least_shift=0.05) }}
        from {{ inputs }}
        where n_outside is not null
    )
select *, case kind when 'input' then regexp_replace(series, ' limit$', '') else series end as sign
from ({{ sitecover.share_alarms("shares", "name, version") }}) as tests
