{# A row a reading, with its stay and the `reason`, if any, for which it does not count. It must surely be inside the window,
   though where a site has little but dates, the date of admission will do. It is dropped for the event, or the stay's end, only if it surely came after. Otherwise only those who die
   would lose readings, and a missing reading would predict death. #}
{% macro judged_readings(records, is_shared=false) %}
    {% set table = sitecover.reading_columns(records.readings) %}
    {% set window = sitecover.in_seconds(sitecover.setting("window_hours")) %}
    {% set number = table.value %}
    {% if number.type == "text" %}
        {# A result such as <0.5 was measured, and is read at its bound. #}
        {% set bare = dict(number, sql="regexp_replace(" ~ sitecover.to_text(number.sql) ~ ", '^ *[<>]=?', '')") %}
        {% set number = dict(number, type="number", sql=sitecover.as_number(bare)) %}
    {% endif %}
    {% set values = [
        sitecover.as_feature(number, sitecover.setting("missing_codes")) ~ " as value",
        (sitecover.to_text(table.unit.sql) if table.unit else "''") ~ " as unit",
    ] %}
    select
        *,
        case
            when value is null or name_number is null
            then 'no_value'
            when seconds is null
            then 'no_time'
            when stay_number is null
            then {{ sitecover.unmatched(records) }}
            when origin is null
            then 'no_time'
            when row_time > event_end
            then 'after_event'
            when
                row_end not between origin
                and origin + {{ window }}
                or row_time > last_time
                or (row_time < origin and not is_usually_dated)
            then 'outside_window'
        end as reason
    from ({{ sitecover.matched_rows(records, "readings", values, shared_for=window if is_shared) }}) as readings
{% endmacro %}

{# A row a name, unit and reason: how many readings there are, and how many count though they may be from after the event. #}
{% macro reading_counts(records) %}
    with
        readings as ({{ sitecover.judged_readings(records) }}),
        counts as (
            select
                name_number,
                unit,
                reason,
                count(*) as n,
                {{ sitecover.tally(1, "reason is null and row_end > event_time") }} as n_doubtful
            from readings
            group by name_number, unit, reason
        )
    select name, nullif(trim(unit), '') as unit, reason, n, n_doubtful
    from counts
    left join (select distinct name_number, name from {{ records.reading_names }}) as spelled using (name_number)
{% endmacro %}

{% macro most_reading_names() %} {{ return(400) }} {% endmacro %}

{# The names that become columns, each as {number, stem}. A study takes those that its variables name and, unless it lists
   its measurements, the commonest others. New stays get those that a calibrator `reads`, recorded or not. #}
{% macro made_readings(records, reads) %}
    {% set made, wanted, named = [], {}, (sitecover.setting("measurements") or []) + [sitecover.setting("clinical_measurement") or ""] %}
    {% for group in sitecover.setting("groups") %}
        {% do named.append(group if group is string else group | first) %}
    {% endfor %}
    {% for name in (named if reads is none else reads) if name[-4:] | lower in ["_min", "_max"] %}
        {% do wanted.update({name[:-4] | lower: name[:-4]}) %}
    {% endfor %}
    {% set query %}
        select name_number, name
        from (select name, sum(n) as n from {{ records.reading_counts }} where reason is null group by name) as sizes
        inner join (select distinct name_number, name from {{ records.reading_names }}) as spelled using (name)
        order by n desc, name_number
    {% endset %}
    {% for number, name in (run_query(query) if sitecover.is_running() else []) %}
        {# An engine may cut a long name's end off, and _min or _max with it. #}
        {% set is_long = name.encode() | length > sitecover.engine().longest_name - 4 %}
        {% set stem = name.encode()[:50].decode("utf-8", "ignore") ~ "_" ~ local_md5(name)[:8] if is_long else name %}
        {% if wanted.pop(stem | lower, none) or (reads is none and sitecover.setting("measurements") is none and loop.index <= sitecover.most_reading_names()) %}
            {% do made.append({"number": number | int, "stem": stem}) %}
        {% endif %}
    {% endfor %}
    {% for stem in (wanted.values() if reads is not none else []) %}
        {% do made.append({"number": 0, "stem": stem}) %}
    {% endfor %}
    {{ return(made) }}
{% endmacro %}

{# A row a stay with a reading that counts: the least and greatest of each name that is made. After a transfer, a patient's
   reading can lie in the windows of two stays, and counts for both. #}
{% macro stay_readings(records, reads=none) %}
    select
        stay_number
        {% for reading in sitecover.made_readings(records, reads) %}
            {% for end in ["min", "max"] %}
                ,
                {{ end }} (
                    case when name_number = {{ reading.number }} then value end
                ) as {{ sitecover.identifier(reading.stem ~ "_" ~ end) }}
            {% endfor %}
        {% endfor %}
    from ({{ sitecover.judged_readings(records, is_shared=true) }}) as readings
    where reason is null
    group by stay_number
{% endmacro %}
