{# The relations from which stays are put together: the study's, or with `is_new` the monitor's. A model names the steps
   that it reads, and gets those that this build has, with the `stays` and the hospital's other tables. `risks` are the
   scales of the scores that count, by name. #}
{% macro records(steps, is_new=false) %}
    {% set setting, side = sitecover.setting, "new_" if is_new else "" %}
    {% set found = {"is_new": is_new, "stays": ref("stg_sitecover__given_" ~ side ~ "stays")} %}
    {% set models = {
        "events": setting("events") and "stg_sitecover__events",
        "scores": setting("scored_at") and ("stg_sitecover__scores" if setting("scores") else "stg_sitecover__given_" ~ side ~ "stays"),
        "readings": setting("readings") and "stg_sitecover__readings",
        "reading_names": setting("readings") and "int_sitecover__reading_names",
        "matched_events": setting("events") and "int_sitecover__" ~ side ~ "matched_events",
        "visits": setting("source") == "omop" and "stg_sitecover__omop_visits",
        "follow_up": sitecover.has_records() and "int_sitecover__" ~ side ~ "follow_up",
        "dated_sites": (setting("scored_at") or setting("readings")) and "int_sitecover__" ~ side ~ "dated_sites",
        "stay_scores": setting("scored_at") and "int_sitecover__" ~ side ~ "stay_scores",
        "reading_counts": setting("readings") and "int_sitecover__" ~ side ~ "reading_counts",
        "stay_readings": setting("readings") and "int_sitecover__" ~ side ~ "stay_readings",
    } %}
    {% for step in steps if models.get(step) %} {% do found.update({step: ref(models[step])}) %} {% endfor %}
    {% if "risks" in steps %}
        {% do found.update({"risks": sitecover.applied_risks(ref("int_sitecover__applied_rows")) if is_new else sitecover.predictor_scales()}) %}
    {% endif %}
    {{ return(found) }}
{% endmacro %}
