{# The chance that an event outranks a non-event, ties counting half; null without both. `predictions` has the `keys`,
   `risk` and `outcome`, and `groups` has a row for each value of the keys. This is the rank-sum formula, with ranks
   taken within bins so that nothing larger is sorted. Each bin gets one number, which sorts far faster than its keys. #}
{% macro auroc(predictions, groups, keys) %}
    {% set keys = keys | join(", ") %}
    {% set in_bin = "partition by bin order by risk" %}
    with
        numbered as (select {{ keys }}, row_number() over (order by {{ keys }}) as group_number from {{ groups }}),
        binned as (
            select 1024 * group_number + {{ sitecover.bin_of("risk") }} as bin, risk, outcome
            from {{ predictions }}
            inner join numbered using ({{ keys }})
        ),
        ranked as (
            select
                bin,
                outcome,
                rank() over ({{ in_bin }}) as first_rank,
                cume_dist() over ({{ in_bin }}) as last_share,
                count(*) over ({{ in_bin }} rows between unbounded preceding and unbounded following) as n
            from binned
        ),
        bins as (
            select
                cast(floor({{ sitecover.ratio("bin", "1024") }}) as bigint) as group_number,
                bin,
                count(*) as n,
                sum(outcome) as n_1,
                {{ sitecover.tally("first_rank + cast(round(last_share * n) as bigint)", "outcome = 1") }}
                as twice_ranks
            from ranked
            group by bin
        ),
        stacked as (select *, sum(n) over (partition by group_number order by bin) - n as n_below from bins)
    select
        {{ keys }},
        {{ sitecover.ratio("sum(twice_ranks + 2 * n_1 * n_below) - sum(n_1) * (sum(n_1) + 1)", "2 * sum(n_1) * sum(n - n_1)") }}
        as auroc
    from stacked
    inner join numbered using (group_number)
    group by {{ keys }}
{% endmacro %}

{# The variance of an AUROC whose true value is `auroc`, in rows with n and n_events (Hanley and McNeil, 1982). Newcombe
   (2006) counts half the stays for each outcome in the numerator, which gives better intervals. #}
{% macro auroc_variance(auroc, is_newcombe=true) %}
    {% set n_1 = sitecover.ratio("n", 2) if is_newcombe else "n_events" %}
    (
        {{ auroc }}
        * (1 - {{ auroc }})
        * (
            1
            + ({{ n_1 }} - 1) * (1 - {{ auroc }}) / (2 - {{ auroc }})
            + (n - {{ n_1 }} - 1) * {{ auroc }} / (1 + {{ auroc }})
        )
        / nullif(n_events * (n - n_events), 0)
    )
{% endmacro %}

{# An end of its 95% interval, taken in log odds: `side` is -1 or 1. Null at an AUROC of 0 or 1. #}
{% macro auroc_limit(side) %}
    case
        when auroc > 0 and auroc < 1
        then
            {{ sitecover.expit(sitecover.logit("auroc") ~ " + (" ~ side ~ ") * 1.959964 * sqrt(" ~ sitecover.auroc_variance("auroc") ~ ") / (auroc * (1 - auroc))") }}
    end
{% endmacro %}
