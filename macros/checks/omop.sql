{# Checks on OMOP's own tables, for the study and the monitor alike. #}
{% macro omop_checks(visits) %}
    {% set tally, checks = sitecover.tally, [] %}
    {% set counted %}
        select
            {{ sitecover.finding(
                "other_visits", "'visits'", tally(1, "not is_stay"), "count(*)",
                detail="'concepts ' || " ~ sitecover.five_examples("case when not is_stay then concept end"),
            ) }}
        from {{ visits }}
        union all
        select {{ sitecover.finding("stray_ends", "'visits'", tally(1, "is_stray"), "count(*)") }}
        from {{ visits }}
        union all
        {% for code, condition in {"deaths_before_visits": "is_after_death", "deaths_just_after_visits": "is_just_before_death"}.items() %}
            select {{ sitecover.finding(code, "'visits'", tally(1, condition), "count(*)") }}
            from {{ visits }}
            where is_stay
            union all
        {% endfor %}
        -- A patient who dies in hospital may have an emergency visit that says so too.
        select
            {{ sitecover.finding(
                "deaths_in_other_visits", "'visits'", tally(1, "not is_in_stay"), "count(*)",
                detail="'concepts ' || " ~ sitecover.five_examples("case when not is_in_stay then concept end"),
            ) }}
        from (select bool_or(is_stay) as is_in_stay, min(concept) as concept from {{ visits }} where outcome = 1 group by patient_id) as deaths
        union all
        select
            {{ sitecover.finding(
                "wards", "'care sites'", "case when count(*) > 1 and " ~ (sitecover.setting("site_name") is none) ~ " then " ~ tally(1, "is_ward") ~ " end", "count(*)",
                detail=sitecover.five_examples("case when is_ward then site_id end"),
            ) }}
        from (select site_id, bool_or(is_ward) as is_ward from {{ visits }} where is_stay and site_id is not null group by site_id) as sites
    {% endset %}
    {% do checks.append(counted) %}

    {% set person = sitecover.omop_table("person", "person_id") %}
    {% for name, key, read, code in [
        ["person", "person_id", ["gender_concept_id", "year_of_birth", "month_of_birth", "day_of_birth"], "repeated_keys"],
        ["visit_occurrence", "visit_occurrence_id", none, "repeated_keys"],
        ["death", "person_id", ["death_date"], "repeated_names"],
        ["care_site", "care_site_id", ["care_site_name"], "repeated_names"],
    ] %}
        {% set table = sitecover.omop_table(name, key) %}
        {% set repeated %}
            select {{ sitecover.finding(code, "'" ~ name ~ "." ~ key ~ "'", tally(1, "n > 1"), "count(*)") }}
            from (
                select id, count(*) as n
                from (
                    select {{ "distinct" if read }} {{ sitecover.omop_column(table, key, "id") }} as id
                    {% for column in read or [] %}, {{ sitecover.omop_column(table, column, "id") }} as {{ column }} {% endfor %}
                    from {{ table.sql }} as given
                ) as versions
                group by id
            ) as ids
        {% endset %}
        {% do checks.append(repeated) %}
        {% if name in ["visit_occurrence", "death"] %}
            {% set strangers %}
                select {{ sitecover.finding("no_such_person", "'" ~ name ~ ".person_id'", tally(1, "is_listed is null"), "count(*)") }}
                from (select {{ sitecover.omop_column(table, "person_id", "id") }} as id from {{ table.sql }} as given) as ids
                left join (select distinct {{ sitecover.omop_column(person, "person_id", "id") }} as id, true as is_listed from {{ person.sql }} as given) as people using (id)
            {% endset %}
            {% do checks.append(strangers) %}
        {% endif %}
        {# A date that cannot be read would leave its visit open, or its death unseen. #}
        {% for time, column in table.columns.items() if name in ["visit_occurrence", "death"] and column.type != "other" and time.endswith(("_date", "_datetime")) %}
            {% set written = dict(column, name=name ~ "." ~ time, type="text", sql="nullif(trim(" ~ sitecover.to_text(column.sql) ~ "), '')") %}
            {% do checks.append("select * from (" ~ sitecover.check_times(table.sql, written) ~ ") as dates where severity = 'error'") %}
        {% endfor %}
    {% endfor %}
    {# A concept that is misread could hide a death. #}
    {% for name, key, pattern in [
        ["visit_occurrence", "visit_occurrence_id", "(visit|visit_type|discharged?_to)_concept_id"],
        ["person", "person_id", "gender_concept_id|.*_of_birth"],
        ["measurement", "measurement_date", "value_as_number"],
    ] %}
        {% set table = sitecover.omop_table(name, key) %}
        {% for number, column in table.columns.items() if column.type == "text" and modules.re.fullmatch(pattern, number) %}
            {% set written, label = sitecover.omop_column(table, number, "text"), sitecover.literal(name ~ "." ~ number) %}
            {% set n_written = "count(" ~ written ~ ")" %}
            {% set counts = {"unread_numbers": n_written ~ " - count(" ~ sitecover.omop_column(table, number, "number") ~ ")"} %}
            {% do counts.update({} if name == "measurement" else {"separated_codes": tally(1, sitecover.matches(written, "[0-9]+([., ][0-9]{3})+") ~ " and " ~ written ~ " not like '%.000'")}) %}
            {% for code, n_affected in counts.items() %}
                {% do checks.append("select " ~ sitecover.finding(code, label, n_affected, n_written) ~ " from " ~ table.sql ~ " as given") %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {{ return(checks) }}
{% endmacro %}
