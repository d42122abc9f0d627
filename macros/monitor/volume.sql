{% macro month_number(month) %}
    {{ return("cast(12 * extract(year from " ~ month ~ ") + extract(month from " ~ month ~ ") - 1 as int)") }}
{% endmacro %}

{% macro month_of(number) %}
    make_date(cast(floor({{ sitecover.ratio(number, 12) }}) as int), cast({{ number }} % 12 + 1 as int), 1)
{% endmacro %}

{# A row a site and month from its first to the network's last but one, since the last may be partial. A site is in alarm
   if it has under half its usual stays over 1, 2, 3, 6 or 12 months, and chance cannot explain that at four fifths of the
   usual rate. Usual is its busiest six months so far, so a loss never becomes the norm. `counts` has n and n_unscored. #}
{% macro volume_alarms(counts, by) %}
    {% set windows, site = [1, 2, 3, 6, 12], "partition by " ~ by ~ ", site_id order by number" %}
    with
        sent as (
            select {{ by }}, site_id, {{ sitecover.month_number("month") }} as number, n + n_unscored as n_sent
            from {{ counts }}
        ),
        networks as (
            select {{ by }}, max(number) as last_number, count(distinct site_id) as n_sites from sent group by {{ by }}
        ),
        calendar as (
            select {{ by }}, site_id, n_sites, {{ sitecover.series("first_number", "last_number - 1") }} as number
            from (select {{ by }}, site_id, min(number) as first_number from sent group by {{ by }}, site_id) as sites
            inner join networks using ({{ by }})
            where first_number < last_number
        ),
        sums as (
            select
                {{ by }},
                site_id,
                number,
                n_sites
                {% for width in windows %}
                    ,
                    {{ sitecover.to_double("sum(coalesce(n_sent, 0)) over (" ~ site ~ " rows " ~ (width - 1) ~ " preceding)") }}
                    as n_{{ width }},
                    count(*) over ({{ site }} rows {{ width - 1 }} preceding) as months_{{ width }}
                {% endfor %}
            from calendar
            left join sent using ({{ by }}, site_id, number)
        ),
        usual as (
            select
                *,
                coalesce(
                    max(case when months_6 = 6 then n_6 / 6 end) over (
                        {{ site }} rows between unbounded preceding and 1 preceding
                    ),
                    avg(nullif(n_1, 0)) over ({{ site }} rows between unbounded preceding and 1 preceding)
                ) as n_usual,
                - ln({{ sitecover.alarm_level("'volume'", windows | length ~ " * n_sites") }}) as alarm_at
            from sums
        ),
        tests as (
            select
                {{ by }},
                site_id,
                {{ sitecover.month_of("number") }} as month,
                n_1 as n,
                coalesce(
                    n_1 < 0.75 * n_usual
                    and (
                        {% for width in windows %}
                            {% set n, least = "n_" ~ width, "(0.8 * n_usual * months_" ~ width ~ ")" %}
                            (
                                {{ n }} < 0.5 * n_usual * months_{{ width }}
                                and {{ least }} - {{ n }} + {{ n }} * ln(greatest({{ n }}, 1) / {{ least }}) >= alarm_at
                            )
                            {{ "or" if not loop.last }}
                        {% endfor %}
                    ),
                    false
                ) as has_alarm
            from usual
        )
    select *, not has_alarm and n > 0 as is_back, false as is_sudden
    from tests
{% endmacro %}
