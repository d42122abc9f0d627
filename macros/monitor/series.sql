{# The pieces of the shares that the monitor watches. #}
{# Select-list items for `share_alarms`: the share `k` `of` some stays, against what it `was` `among` the study's or against a
   fixed `limit`, which is a reference of very many stays. Where `among` or `limit` is null, the series' own first months stand in. #}
{% macro share_series(kind, series, k, of, was=none, among="n_study", limit=none, side=0, least_shift=0, least_part=0, wobble=0, is_slow=false) %}
    '{{ kind }}' as kind,
    site_id,
    {{ series }} as series,
    month,
    cast({{ of }} as bigint) as n,
    {{ k }} as k,
    cast(
        {{ among if limit is none else "case when " ~ limit ~ " is not null then 1000000000 end" }} as bigint
    ) as n_study,
    {{ sitecover.to_double(was if limit is none else limit) }} as study_share,
    {{ side }} as side,
    {{ sitecover.to_double(least_shift) }} as least_shift,
    {{ sitecover.to_double(least_part) }} as least_part,
    {{ sitecover.to_double(wobble) }} as wobble,
    {{ is_slow }} as is_slow
{% endmacro %}
