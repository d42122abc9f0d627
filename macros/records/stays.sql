{# One row a stay, as the rest of the package takes it. The `stays` keep their own columns, but for the times of events and
   scores, and gain what the `records` give. If they are the log of scores, each stay's earliest row stands for it. #}
{% macro tidy_stays(records) %}
    {% set stays = records.stays %}
    {% set given, site_name = sitecover.describe(stays), sitecover.setting("site_name") %}
    {% set columns, added = sitecover.given_columns(stays, records.events) if records.follow_up else {}, {} %}
    {% do added.update({sitecover.setting("site"): sitecover.literal(site_name)}) if site_name is not none %}
    {% if records.follow_up %}
        {% do added.update({sitecover.setting("outcome"): "follow_up.outcome", "sitecover_is_pending": "follow_up.is_pending"}) %}
    {% endif %}
    {% for risk in (sitecover.score_columns(records).risks if records.scores else []) %}
        {% do added.update({risk.get("predictor", risk.name): "scores.risk_" ~ loop.index ~ " * " ~ risk.direction}) %}
    {% endfor %}
    {% for name, column in (sitecover.describe(records.stay_readings) if records.stay_readings else {}).items() if name != "stay_number" %}
        {% if name in given and not records.is_new %}
            {% do sitecover.fail("the readings give a column " ~ column.name ~ ", and the stays have one too. Rename it, or the reading.") %}
        {% endif %}
        {% do added.update({column.name: "readings." ~ column.sql}) if name not in given %}
    {% endfor %}
    {% set dropped = added | map("lower") | list %}
    {% set in_use = [sitecover.setting("admitted_at"), sitecover.setting("outcome_at")] | select | map("lower") | list %}
    {% for role in ["event_at", "scored_at"] if role in columns and columns[role].name | lower not in in_use %}
        {% do dropped.append(columns[role].name | lower) %}
    {% endfor %}
    {% set kept = given.items() | rejectattr("0", "in", dropped) | map("last") | list %}
    {% set stay_id = sitecover.as_id(dict(columns.stay_id, sql="stays." ~ columns.stay_id.sql)) if records.follow_up %}
    {% if columns.scored_at %}
        with
            first_times as (
                select stay_id as sitecover_stay_id, min(first_seconds) as sitecover_first_seconds
                from {{ records.stay_scores }}
                inner join {{ records.follow_up }} using (stay_number)
                group by stay_id
            ),
            first_rows as (
                select
                    stays.*,
                    row_number() over (
                        partition by sitecover_stay_id
                        order by
                            sitecover_stay_id
                            {% for column in kept if column.type != "other" %}, {{ column.sql }} nulls last {% endfor %}
                    ) as sitecover_place
                from {{ stays }} as stays
                left join first_times on {{ stay_id }} = sitecover_stay_id
                where
                    sitecover_first_seconds is null
                    or sitecover_first_seconds = {{ sitecover.as_seconds(columns.scored_at) }}
            )
    {% endif %}
    select
        {% for column in kept %} stays.{{ column.sql }}, {% endfor %}
        {% for name, value in added.items() %}
            {{ value }} as {{ sitecover.identifier(name) }} {{ "," if not loop.last }}
        {% endfor %}
    from {{ "(select * from first_rows where sitecover_place = 1)" if columns.scored_at else stays }} as stays
    {% if records.follow_up %}
        left join {{ records.follow_up }} as follow_up on {{ stay_id }} = follow_up.stay_id
    {% endif %}
    {% if records.scores %}
        left join
            {{ records.stay_scores }} as scores on follow_up.stay_number = scores.stay_number and scores.reason is null
    {% endif %}
    {% if records.stay_readings %}
        left join {{ records.stay_readings }} as readings on follow_up.stay_number = readings.stay_number
    {% endif %}
{% endmacro %}
