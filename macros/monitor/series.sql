{# The pieces of the shares that the monitor watches. #}
{# Select-list items for `share_alarms`: the share `k` `of` some stays, against what it `was` `among` the study's or against a
   fixed `limit`, which is a reference of very many stays. #}
{% macro share_series(kind, series, k, of, was=none, among="n_study", limit=none, side=0, least_shift=0, least_part=0, wobble=0, is_slow=false) %}
    '{{ kind }}' as kind,
    site_id,
    {{ series }} as series,
    month,
    cast({{ of }} as bigint) as n,
    {{ k }} as k,
    cast({{ among if limit is none else 1000000000 }} as bigint) as n_study,
    {{ sitecover.to_double(was if limit is none else limit) }} as study_share,
    {{ side }} as side,
    {{ sitecover.double(least_shift) }} as least_shift,
    {{ sitecover.to_double(least_part) }} as least_part,
    {{ sitecover.double(wobble) }} as wobble,
    {{ is_slow }} as is_slow
{% endmacro %}

{# A row a site of `studies`, and the network: the `ratio` of observed to expected deaths that new stays are held to, and the
   `variance` of its logarithm. A site's own ratio is noisy, so it is drawn toward the network's as far as the sites agree
   (empirical Bayes), but by two standard errors at most. A site that the study lacks may be a tenth off the network's too. #}
{% macro study_ratios(studies, by) %}
    {% set total = sitecover.total %}
    with
        wholes as (
            select
                {{ by }},
                (n_study_events + 0.5e0) / (study_expected + 0.5e0) as whole_ratio,
                1 - {{ sitecover.ratio("n_study_events", "n_study + 1") }} as share_without,
                n_study_events + 0.5e0 as whole_events
            from {{ studies }}
            where site_id = {{ sitecover.all_sites() }} and n_study > 0
        ),
        sites as (
            select
                *,
                ln((n_study_events + 0.5e0) / (whole_ratio * (study_expected + 0.5e0))) as gap,
                share_without / (whole_ratio * (study_expected + 0.5e0)) as noise
            from {{ studies }}
            inner join wholes using ({{ by }})
        ),
        spreads as (
            select
                {{ by }},
                greatest(({{ total("gap * gap / noise") }} - count(*) + 1) / {{ total("1 / noise") }}, 0) as spread
            from sites
            where site_id <> {{ sitecover.all_sites() }}
            group by {{ by }}
        ),
        pulls as (select *, noise / (noise + spread) as pull from sites inner join spreads using ({{ by }}))
    select
        {{ by }},
        site_id,
        whole_ratio * exp(gap - sign(gap) * least(pull * abs(gap), 2 * sqrt(noise))) as ratio,
        share_without / whole_events
        + case when site_id <> {{ sitecover.all_sites() }} then (1 - pull) * noise else 0 end as variance,
        share_without / whole_events + spread + 0.01 as new_site_variance
    from pulls
{% endmacro %}
