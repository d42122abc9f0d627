{# The chance that an event outranks a non-event, ties counting half; null without both. `predictions` has the `keys`,
   `risk` and `outcome`. Pairs are counted within bins and then across them, so nothing larger than a bin is sorted. #}
{% macro auroc(predictions, keys) %}
    {% set keys = keys | join(", ") %}
    with
        risks as (
            select {{ keys }}, {{ sitecover.bin_of("risk") }} as bin, risk, sum(outcome) as n_1, sum(1 - outcome) as n_0
            from {{ predictions }}
            group by {{ keys }}, risk
        ),
        ranked_risks as (
            select *, sum(n_0) over (partition by {{ keys }}, bin order by risk rows unbounded preceding) as n_0_so_far
            from risks
        ),
        bins as (
            select {{ keys }}, bin, sum(n_1) as n_1, sum(n_0) as n_0, sum(n_1 * (2 * n_0_so_far - n_0)) as half_wins
            from ranked_risks
            group by {{ keys }}, bin
        ),
        ranked_bins as (select *, sum(n_0) over (partition by {{ keys }} order by bin) - n_0 as n_0_below from bins)
    select
        {{ keys }}, cast(sum(half_wins + 2 * n_1 * n_0_below) as double) / nullif(2 * sum(n_1) * sum(n_0), 0) as auroc
    from ranked_bins
    group by {{ keys }}
{% endmacro %}
