-- What may leave a hospital for `sitecover combine`: for each site and outcome, the buckets of risk that hold a few
-- ranks. It has one score at one alpha, since a second could be subtracted from the first. See docs/guides/network.md.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("risk_columns") | length > 0, materialized="view") }}
{% set alpha, text = sitecover.setting("alphas") | first | default(0.1), sitecover.to_text %}
{% set unit = sitecover.double(100000) %}
{% set scale = sitecover.predictor_scales(with_lines=true).values() | first | default(sitecover.scale_of("")) %}
{% set grid = dict(sitecover.scale_of(scale.predictor), is_fitted=false) %}
{# A site with no deaths is not named as such, or any other that withholds its deaths would be known to have 1 to 10. #}
{% set warned, warnings = [], [] %}
{% set is_ours = " and replace(subject, ' by site', '') = " ~ sitecover.literal("predictor " ~ scale.predictor) %}
{% for stage in (["record"] if sitecover.has_records() else []) + ["input", "column", "predictor"] %}
    {% do warned.append("select code from " ~ ref("int_sitecover__" ~ stage ~ "_findings") ~ " where severity = 'warn' and n_affected > 0 and check_name <> 'no_deaths'" ~ (is_ours if stage == "predictor" else "")) %}
{% endfor %}
{% do warnings.extend(run_query(warned | join(" union ")) | map("first") | sort if sitecover.is_running() else []) %}
with
    -- Each hospital fits its own line to points, so they are shared as they are, at fixed places between 0 and 1.
    stays as (
        select
            site_id,
            outcome,
            {% if scale.is_fitted %}
                least(
                    greatest(coalesce({{ sitecover.risk_of(sitecover.score_of("risk_1", scale), grid) }}, risk_1), 0), 1
                )
            {% else %} risk_1
            {% endif %} as risk_1
        from {{ ref("int_sitecover__cohort").include(database=false) }}
    ),
    -- The grid is risk to two significant digits, here in whole units of 0.00001. A bucket holds its lower edge.
    widths as (
        select
            site_id,
            outcome,
            risk_1 as risk,
            case
                when risk_1 >= 0.1
                then 1000
                when risk_1 >= 0.01
                then 100
                when risk_1 >= 0.001 or risk_1 < 0.0001
                then 10
                else 1
            end as width
        from stays
    ),
    nearest_edges as (select *, cast(round(risk * {{ unit }} / width) as int) * width as edge from widths),
    buckets as (
        select
            site_id,
            outcome,
            least(case when edge / {{ unit }} > risk then edge - width else edge end, 99000) as low,
            width,
            count(*) as n_inside
        from nearest_edges
        group by 1, 2, 3, 4
    ),
    -- Ranks count from the worst: events by rising risk, and the others by falling risk.
    running as (
        select
            *,
            cast(sum(n_inside) over (partition by site_id, outcome) as bigint) as n,
            cast(
                sum(n_inside) over (partition by site_id, outcome order by low * (2 * outcome - 1)) as bigint
            ) as last_inside
        from buckets
    ),
    spans as (
        select
            *,
            cast(
                n + 1 - {{ sitecover.conformal_rank("n", sitecover.double(alpha), own_weight=0) }} as bigint
            ) as own_rank,
            greatest(last_inside - n_inside + 1, 11) as first_allowed,
            least(last_inside, n - 10) as last_allowed
        from running
        where n >= 11
    ),
    every_eleventh as (
        select
            *,
            first_allowed + ((own_rank - first_allowed) % 11 + 11) % 11 as first_rank,
            last_allowed - ((last_allowed - own_rank) % 11 + 11) % 11 as last_rank
        from spans
    ),
    parts as (
        select site_id, outcome, 'ranks' as part, n, first_rank, last_rank, low, width
        from every_eleventh
        where first_rank <= last_rank
        union all
        select site_id, outcome, 'own percentile' as part, n, null as first_rank, null as last_rank, low, width
        from spans
        where own_rank between last_inside - n_inside + 1 and last_inside
    ),
    sites as (select * from {{ ref("sitecover__sites").include(database=false) }}),
    periods as (
        select
            'from '
            || substr({{ text("min(first_month)") }}, 1, 7)
            || ' to '
            || substr({{ text("max(last_month)") }}, 1, 7) as months
        from sites
    ),
    published as (
        select
            {{ text("'sitecover share 2'") }} as format,
            {{ text(sitecover.literal(sitecover.setting("study") or "")) }} as study,
            {{ text(sitecover.literal(sitecover.setting("risk_columns") | first | default(""))) }} as score,
            {{ text(sitecover.literal(sitecover.setting("outcome"))) }} as outcome,
            coalesce(months, 'not given') as period,
            {{ text(sitecover.literal(tojson(sitecover.shared_settings(warnings)))) }} as settings,
            site_id,
            case outcome when 1 then 'events' else 'others' end as among,
            coalesce(part, 'withheld') as part,
            n,
            first_rank,
            last_rank,
            low,
            low + width as high,
            count(*) over (partition by months) as n_rows
        from (select site_id from sites) as site_ids
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
        left join parts using (site_id, outcome)
        cross join periods
    )
select
    format,
    study,
    score,
    outcome,
    period,
    {{ sitecover.double(alpha) }} as alpha,
    settings,
    site_id,
    among,
    part,
    n,
    first_rank,
    last_rank,
    low / {{ unit }} as risk_from,
    high / {{ unit }} as risk_to,
    'x' || substr(
        md5(
            concat_ws(
                '|',
                format,
                study,
                score,
                outcome,
                period,
                settings,
                site_id,
                among,
                part,
                '{{ (alpha * 10 ** 9) | round | int }}'
                {% for number in ["n", "first_rank", "last_rank", "low", "high", "n_rows"] %}
                    , coalesce({{ text(number) }}, '')
                {% endfor %}
            )
        ),
        1,
        8
    ) as checksum
from published
