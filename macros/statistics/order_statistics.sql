{# The histogram bin of a value in [0, 1]. The square root spreads the many small risks over more bins. #}
{% macro bin_of(value, n_bins=512) %}
    {{ return("cast(floor(sqrt(" ~ value ~ ") * " ~ n_bins ~ ") as int)") }}
{% endmacro %}

{# Exact weighted order statistics that never sort the sample: counts find the bin that holds each rank, and only that
   bin is sorted.

   sample     the `on` columns and the `value` column, a row an observation
   counts     the `on` and `groups` columns, and for each `bin` its `n` and its `lowest` and `highest` values. The bins
              may be of any width, if their numbers rise with the value
   targets    the `on`, `groups` and `by` columns, `weight` and `rank`: which parts of the sample count toward each statistic
   is_member  SQL that says whether an observation is in the group that the `groups` columns name. Groups may overlap.

   Gives the `by` columns and `value`, the smallest value at which the weight reaches the rank; no row if none does. #}
{% macro order_statistics(sample, value, counts, targets, on, by, groups=[], is_member="true") %}
    {% set by, parts = by | join(", "), (on + groups) | reject("in", by) | list %}
    with
        bins as (
            select {{ by }}, rank, bin, sum(weight * counts.n) as mass, min(lowest) as lowest, max(highest) as highest
            from {{ targets }}
            inner join {{ counts }} as counts using ({{ (on + groups) | join(", ") }})
            group by {{ by }}, rank, bin
        ),
        ranks_in_bins as (
            select *, rank + mass - sum(mass) over (partition by {{ by }} order by bin) as rank_in_bin from bins
        ),
        -- A bin is given the steps that it spans, so that its observations are found by an equal join.
        holding_bins as (
            select
                {{ by }},
                {% for part in parts %} {{ part }}, {% endfor %}
                lowest,
                highest,
                rank_in_bin,
                weight,
                {{ sitecover.series(sitecover.bin_of("lowest"), sitecover.bin_of("highest")) }} as step
            from ranks_in_bins
            inner join {{ targets }} using ({{ by }})
            where rank_in_bin between 1 and mass
        ),
        -- The step alone turns most of the sample away. As a bare `in`, DuckDB may hash the sample for it.
        near as (
            select *
            from (select *, {{ value }} as value, {{ sitecover.bin_of(value) }} as step from {{ sample }}) as stepped
            where coalesce(step in (select step from holding_bins), false)
        ),
        values_in_bins as (
            select {{ by }}, rank_in_bin, value, sum(weight) as mass
            from near
            inner join holding_bins using ({{ on | join(", ") }}, step)
            where value between lowest and highest and {{ is_member }}
            group by {{ by }}, rank_in_bin, value
        ),
        running as (
            select {{ by }}, rank_in_bin, value, sum(mass) over (partition by {{ by }} order by value) as reached
            from values_in_bins
        )
    select {{ by }}, min(value) as value
    from running
    where reached >= rank_in_bin
    group by {{ by }}
{% endmacro %}
