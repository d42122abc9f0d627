{# The histogram bin of a value in [0, 1]. The square root spreads the many small risks over more bins. #}
{% macro bin_of(value) %} {{ return("cast(floor(sqrt(" ~ value ~ ") * 512) as int)") }} {% endmacro %}

{# Exact weighted order statistics that never sort the sample: a histogram finds the bin that holds each rank, and
   only that bin is sorted.

   sample     the `on` columns and the `value` column, a row an observation
   histogram  the `on` columns, `bin` and `n`
   targets    the `on` and `by` columns, `weight` and `rank`: which parts of the sample count toward each statistic

   Gives the `by` columns and `value`, the smallest value at which the weight reaches the rank; no row if none does. #}
{% macro order_statistics(sample, value, histogram, targets, on, by) %}
    {% set by, parts = by | join(", "), on | reject("in", by) | list %}
    with
        bins as (
            select {{ by }}, rank, bin, sum(weight * histogram.n) as mass
            from {{ targets }}
            inner join {{ histogram }} as histogram using ({{ on | join(", ") }})
            group by {{ by }}, rank, bin
        ),
        ranks_in_bins as (
            select {{ by }}, bin, mass, rank + mass - sum(mass) over (partition by {{ by }} order by bin) as rank_in_bin
            from bins
        ),
        holding_bins as (
            select {{ by }}, {% for part in parts %} {{ part }}, {% endfor %} bin, rank_in_bin, weight
            from ranks_in_bins
            inner join {{ targets }} using ({{ by }})
            where rank_in_bin between 1 and mass
        ),
        values_in_bins as (
            select {{ by }}, rank_in_bin, value, sum(weight) as mass
            from
                (
                    select {{ on | join(", ") }}, {{ value }} as value, {{ sitecover.bin_of(value) }} as bin
                    from {{ sample }}
                ) as binned
            inner join holding_bins using ({{ on | join(", ") }}, bin)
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

{# Order statistics of the calibration scores. `targets` has the key, cell, stratum, outcome, weight and rank. #}
{% macro calibration_quantiles(targets) %}
    {{ sitecover.order_statistics(
        "(select * from " ~ ref("int_sitecover__scores") ~ " where role = 'calibrate') as calibration",
        "score", ref("int_sitecover__score_histogram"), targets,
        on=["assignment", "predictor", "odds_factor", "stratum", "outcome"],
        by=sitecover.key().split(", ") + ["cell"],
    ) }}
{% endmacro %}
