-- A seeded sample of the input: a fiftieth of the stays, and about 10,000 at the least. Those with a draw under 10,000
-- are a sample of that size. id_1, id_2, ... are the excluded columns that are named like a stay's id.
{{ config(enabled=sitecover.is_studying()) }}
{% set input, codes = ref("stg_sitecover__input"), sitecover.setting("missing_codes") %}
{% set columns = sitecover.input_columns(input) %}
{# The size is a constant, so that only the sample's rows are cast. #}
{% set size = "select greatest(max(n_stays), 1) from " ~ ref("sitecover__cohort_flow") %}
{% set n_input = run_query(size)[0][0] | int if sitecover.is_running() else 1 %}
{% set draw = sitecover.draw("sample", [sitecover.as_id(columns.roles.stay_id)]) ~ " % " ~ n_input %}
select
    {{ sitecover.as_id(columns.roles.site) }} as site_id,
    {{ sitecover.outcome_of(columns.roles.outcome) }} as outcome,
    {% for feature in columns.features %}
        {{ sitecover.as_feature(feature, codes) }} as x_{{ feature.index }},
    {% endfor %}
    {% for id in sitecover.named_like_ids(columns.excluded, "stay") %}
        {{ sitecover.as_feature(id, codes) }} as id_{{ loop.index }},
    {% endfor %}
    {{ draw }} as draw
from {{ input }}
where {{ draw }} < {{ [10000, n_input // 50] | max }}
