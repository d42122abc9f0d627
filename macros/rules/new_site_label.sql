{% macro rule_new_site_label() %}
    {% set n_sites = sitecover.least_sample(sitecover.setting("new_site_delta") / 2) %}
    {{ return({
        "description": "For each outcome, a high quantile of the other sites' own thresholds.",
        "guarantee": "The coverage observed among survivors and among deaths at a new site, both at once, with probability " ~ (1 - sitecover.setting("new_site_delta")) | round(6) ~ ", if sites are exchangeable.",
        "needs": "" ~ n_sites ~ " other sites or more with each outcome" ~ ("." if sitecover.setting("test_from") else ", none of which trained the predictor."),
        "is_cautious": true,
        "by": ["label"],
        "thresholds": sitecover.new_site_label_thresholds,
        "is_by_site": true,
    }) }}
{% endmacro %}

{# The roles whose stays give a site its own threshold. Under sitecover_test_from, no later stay shapes a tested set. #}
{% macro lending_roles(calibrating=[]) %}
    {{ return(["select", "calibrate"] + ([] if sitecover.setting("test_from") and "test" not in calibrating else ["test"])) }}
{% endmacro %}

{# A row an assignment, site that had no part in training, and outcome that it has. Under sitecover_test_from all sites
   train alike, so each lends its other stays. #}
{% macro untrained_sites(site_roles, roles=none) %}
    {% set n = sitecover.tally(
        "case outcome when 1 then n_events else n - n_events end", "role in ('" ~ (roles or sitecover.lending_roles()) | join("', '") ~ "')"
    ) %}
    select assignment, site_id, outcome, {{ n }} as n
    from {{ site_roles }}
    cross join {{ sitecover.numbers(0, 1, "outcome") }}
    group by assignment, site_id, outcome
    having {{ n }} > 0 {{ "and not bool_or(role = 'train')" if not sitecover.setting("test_from") }}
{% endmacro %}

{# A site's own threshold is the ceil(n (1 - alpha))-th smallest score of its n stays with the outcome. Of the K other
   sites' thresholds, the rule takes the one at rank ceil((K + 1)(1 - delta / 2)), or that of `label` if it is higher. #}
{% macro new_site_label_thresholds(name, sample) %}
    {% set by, own = "assignment, predictor, alpha, odds_factor, cell", "risk_source, predictor, site_id, outcome" %}
    {% set score_0, roles = sitecover.shift_odds("value", "odds_factor"), sitecover.lending_roles(sample.roles) %}
    {% set place = "cast(" ~ sitecover.conformal_rank("n", "alpha", own_weight=0) ~ " as bigint)" %}
    {% set is_lent = "true" if "test" in roles else "not is_tested" %}
    with
        sites as (
            select assignment, odds_factor, {{ own }}, n
            from ({{ sitecover.untrained_sites(sample.site_roles, roles) }}) as untrained
            inner join {{ sample.scorings }} using (assignment)
        ),
        -- Scores keep the order of risks, or for deaths its reverse. So one search serves all odds factors and
        -- assignments of one risk.
        own_ranks as (
            select
                {{ own }}, alpha, 1 as weight, case outcome when 1 then n + 1 - {{ place }} else {{ place }} end as rank
            from (select distinct {{ own }}, n from sites) as samples
            cross join {{ sitecover.list_setting("alphas", "alpha") }}
        ),
        own_risks as (
            {{ sitecover.order_statistics(
                "(select * from " ~ sample.site_risks ~ " where " ~ is_lent ~ ") as lent",
                "risk",
                "(select * from " ~ sample.risk_counts ~ " where bit_index = 0 and " ~ is_lent ~ ")",
                "own_ranks",
                on=own.split(", "),
                by=own.split(", ") + ["alpha"],
            ) }}
        ),
        own_thresholds as (
            select
                assignment,
                predictor,
                alpha,
                odds_factor,
                site_id,
                'label ' || outcome as cell,
                case outcome when 1 then 1 - {{ score_0 }} else {{ score_0 }} end as score
            from own_risks
            inner join sites using ({{ own }})
        ),
        ranked_sites as (
            select *, row_number() over (partition by {{ by }} order by score, site_id) as place from own_thresholds
        ),
        other_sites as (
            select
                {{ by }},
                site_id,
                threshold as label_threshold,
                place as own_place,
                coalesce(n_sites, 0) - case when place is null then 0 else 1 end as n
            from {{ sample.conformal }}
            inner join {{ sample.test_sites }} using (assignment)
            left join
                (select {{ by }}, count(*) as n_sites from own_thresholds group by {{ by }}) as sizes using ({{ by }})
            left join ranked_sites using ({{ by }}, site_id)
            where rule = '{{ name }}'
        ),
        ranks as (
            select
                *,
                cast(
                    {{ sitecover.conformal_rank("n", sitecover.number_setting("new_site_delta") ~ " / 2") }} as bigint
                ) as rank
            from other_sites
        ),
        -- Counting up to the rank skips the site's own threshold.
        places as (select *, rank + case when own_place <= rank then 1 else 0 end as place from ranks)
    select
        assignment,
        predictor,
        '{{ name }}' as rule,
        alpha,
        odds_factor,
        cell,
        site_id,
        n,
        rank,
        greatest(coalesce(score, {{ sitecover.infinity() }}), label_threshold) as threshold,
        'sites' as method
    from places
    left join (select {{ by }}, place, score from ranked_sites) as candidates using ({{ by }}, place)
{% endmacro %}
