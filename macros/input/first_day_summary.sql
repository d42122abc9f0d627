{% macro first_day_summary(
    events, measurements, stay="stay_id", measurement="measurement", hours="hours", value="value",
    start_hours=0, end_hours=24, statistics=["min", "max", "mean"]
) %}
    {% do sitecover.checked("statistics", statistics, [none, "list of choice", ["min", "max", "mean"]]) %}
    {% if measurements is not mapping %}
        {% do sitecover.checked("measurements", measurements, [none, "list of text"]) %}
    {% endif %}
    {% if not measurements or not statistics or start_hours > end_hours %}
        {% do sitecover.fail("first_day_summary needs a measurement, a statistic, and start_hours <= end_hours.") %}
    {% endif %}
    with
        readings as (
            select
                {{ stay }} as stay_id,
                cast({{ measurement }} as {{ dbt.type_string() }}) as measurement,
                case
                    when {{ hours }} between {{ start_hours }} and {{ end_hours }}
                    then {{ sitecover.as_feature({"name": "value", "sql": "(" ~ value ~ ")", "type": "number"}) }}
                end as value
            from {{ events }}
        )
    select
        stay_id
        {% for name in measurements %}
            {% set reading = "case when measurement = " ~ sitecover.literal(name) ~ " then value end" %}
            {% for statistic in statistics %}
                ,
                {{ sitecover.mean(reading) if statistic == "mean" else statistic ~ "(" ~ reading ~ ")" }}
                as {{ sitecover.identifier((measurements[name] if measurements is mapping else name) ~ "_" ~ statistic) }}
            {% endfor %}
        {% endfor %}
    from readings
    group by stay_id
{% endmacro %}
