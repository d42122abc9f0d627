{# The binomial law of each row of `sizes` (n, alpha): rows of n, alpha, n_misses and probability. Each probability comes
   from its neighbour's, so no gamma function is needed. Tails beyond seven standard deviations are left out. #}
{% macro binomial_misses(sizes) %}
    {% set reach = "(7 * sqrt(n * alpha * (1 - alpha)) + 7)" %}
    with
        counts as (
            select
                n,
                alpha,
                {{ sitecover.series(
                    "cast(greatest(0, floor(n * alpha - " ~ reach ~ ")) as bigint)",
                    "cast(least(n, ceil(n * alpha + " ~ reach ~ ")) as bigint)",
                ) }} as n_misses
            from (select distinct n, alpha from {{ sizes }}) as sizes
        ),
        logs as (
            select
                *,
                {{ sitecover.small_total(
                    "case when n_misses > 0 then ln(" ~ sitecover.ratio("n - n_misses + 1", "n_misses") ~ " * alpha / (1 - alpha)) else 0 end",
                    "over (partition by n, alpha order by n_misses rows unbounded preceding)",
                ) }}
                as log_weight
            from counts
        ),
        weights as (
            select *, exp(log_weight - max(log_weight) over (partition by n, alpha)) / sqrt(n) as weight from logs
        )
    select
        n,
        alpha,
        n_misses,
        weight / {{ sitecover.small_total("weight", "over (partition by n, alpha)") }} as probability
    from weights
{% endmacro %}

{# For each row of `sizes` that has one: the least rank r with BinomialCDF(r - 1; n, 1 - alpha) >= 1 - delta. #}
{% macro local_ranks(sizes, delta) %}
    with
        law as ({{ sitecover.binomial_misses(sizes) }}),
        tails as (
            select
                *, {{ sitecover.small_total("probability", "over (partition by n, alpha order by n_misses)") }} as tail
            from law
        )
    select n, alpha, n - max(n_misses) as rank
    from tails
    where tail <= {{ delta }} + 1e-12
    group by n, alpha
{% endmacro %}
