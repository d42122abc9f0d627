-- A row a logged score and cut-off: who is flagged if every score in time is watched, and how long before the event.
-- The cut-offs are the advised ones, and those of sitecover_flag_at. A stay with no score in time is never flagged.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("scored_at") is not none) }}
{% set records = sitecover.records(["scores", "risks", "follow_up", "dated_sites", "stay_scores"]) %}
{% set log = sitecover.score_columns(records) %}
{% set logged, scales, risks = [], sitecover.predictor_scales(with_lines=true), {"highest": [], "each": []} %}
{% for risk in log.risks %}
    {% set number = loop.index %}
    {% do logged.append([number, sitecover.literal(risk.predictor)]) %}
    {% for kind, name in {"highest": "highest_", "each": "risk_"}.items() %}
        {% set score = sitecover.as_score({"type": "number", "sql": risk.direction ~ " * " ~ name ~ number}, risk.scale) %}
        {% do risks[kind].append(sitecover.risk_of(score, scales.get(risk.predictor, risk.scale))) %}
    {% endfor %}
{% endfor %}
{% set by, crosses = "predictor, alpha, cutoff, risk", "(score > risk or (score = risk and cutoff <> 'rule_in'))" %}
with
    cutoffs as (
        select *, row_number() over (order by {{ by }}) as cutoff_number
        from
            (
                select predictor, alpha, 'rule_out' as cutoff, rule_out_below as risk
                from {{ ref("sitecover__cutoffs") }}
                where cell = 'all'
                union all
                select predictor, alpha, 'rule_in' as cutoff, rule_in_above as risk
                from {{ ref("sitecover__cutoffs") }}
                where cell = 'all'
                union all
                select predictor, null as alpha, 'flag_at' as cutoff, flag_from as risk
                from {{ sitecover.named_risks(scales) }}
            ) as chosen
        inner join {{ sitecover.rows(logged, ["risk_number", "predictor"], "logged") }} using (predictor)
    ),
    stays as (
        select stay_number, screening.outcome
        from {{ ref("int_sitecover__screening") }} as screening
        inner join {{ records.follow_up }} using (stay_id)
        where
            coalesce(exclusion, 'no supplied probability') = 'no supplied probability'
            {% if sitecover.setting("test_from") %} and fold = {{ sitecover.later_fold() }} {% endif %}
    ),
    highest as (
        select cutoffs.*, outcome, score
        from
            (
                {% for number, _ in logged %}
                    select {{ number }} as risk_number, outcome, {{ risks.highest[loop.index0] }} as score
                    from stays
                    left join
                        (select * from {{ records.stay_scores }} where reason is null) as scores using (stay_number)
                        {{ "union all" if not loop.last }}
                {% endfor %}
            ) as scored
        inner join cutoffs using (risk_number)
    ),
    counts as (
        select
            cutoff_number,
            {{ by }},
            count(*) as n,
            {{ sitecover.tally("outcome") }} as n_events,
            {{ sitecover.tally(1, crosses) }} as n_flagged,
            {{ sitecover.tally("outcome", crosses) }} as n_caught
        from highest
        group by cutoff_number, {{ by }}
    ),
    scores as (
        select
            stay_number,
            event_time - row_end as lead_seconds
            {% for number, _ in logged %}, {{ risks.each[loop.index0] }} as risk_{{ number }} {% endfor %}
        from ({{ sitecover.judged_scores(records, log) }}) as judged
        where
            reason is null and outcome = 1 and event_time is not null and stay_number in (select stay_number from stays)
    ),
    crossings as (
        select cutoff_number, max(lead_seconds) / 3600 as hours
        from
            (
                select
                    *,
                    case
                        risk_number {% for number, _ in logged %} when {{ number }} then risk_{{ number }} {% endfor %}
                    end as score
                from scores
                cross join cutoffs
            ) as pairs
        where {{ crosses }}
        group by cutoff_number, stay_number
    ),
    quartiles as (
        select
            cutoff_number
            {% for name, quarters in {"lower_quartile": 1, "median": 2, "upper_quartile": 3}.items() %}
                {% set place = "1 + " ~ quarters ~ " * (n_timed - 1) / 4e0" %},
                (
                    min(case when place >= {{ place }} then hours end) * max({{ place }} - floor({{ place }}))
                    + max(case when place <= {{ place }} then hours end) * (1 - max({{ place }} - floor({{ place }})))
                ) as {{ name }}_hours
            {% endfor %}
        from
            (
                select
                    *,
                    row_number() over (partition by cutoff_number order by hours) as place,
                    count(*) over (partition by cutoff_number) as n_timed
                from crossings
            ) as ranked
        group by cutoff_number
    )
select
    {{ by }},
    n,
    n_events,
    n_flagged,
    n_caught,
    {{ sitecover.ratio("n_flagged", "n_caught") }} as flagged_per_caught,
    lower_quartile_hours,
    median_hours,
    upper_quartile_hours,
    {{ sitecover.own_score("risk", scales) }} as score
from counts
left join quartiles using (cutoff_number)
