{# The chance that an event outranks a non-event, ties counting half; null without both. `predictions` has the `keys`,
   `risk` and `outcome`. This is the rank-sum formula, with ranks taken within bins so that nothing larger is sorted. #}
{% macro auroc(predictions, keys) %}
    {% set keys = keys | join(", ") %}
    {% set in_bin = "over (partition by " ~ keys ~ ", bin order by risk)" %}
    with
        ranked as (
            select
                {{ keys }},
                bin,
                outcome,
                rank() {{ in_bin }} as first_rank,
                cume_dist() {{ in_bin }} as last_share,
                count(*) over (
                    partition by {{ keys }}, bin order by risk rows between unbounded preceding and unbounded following
                ) as n
            from
                (
                    select {{ keys }}, risk, outcome, {{ sitecover.bin_of("risk") }} as bin from {{ predictions }}
                ) as binned
        ),
        bins as (
            select
                {{ keys }},
                bin,
                count(*) as n,
                sum(outcome) as n_1,
                {{ sitecover.tally("first_rank + cast(round(last_share * n) as bigint)", "outcome = 1") }}
                as twice_ranks
            from ranked
            group by {{ keys }}, bin
        ),
        stacked as (select *, sum(n) over (partition by {{ keys }} order by bin) - n as n_below from bins)
    select
        {{ keys }},
        (sum(twice_ranks + 2 * n_1 * n_below) - sum(n_1) * (sum(n_1) + 1))
        / nullif(2 * sum(n_1) * sum(n - n_1), 0) as auroc
    from stacked
    group by {{ keys }}
{% endmacro %}
