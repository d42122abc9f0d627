-- A row a name, unit and reason for which readings count for no stay.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("readings") is not none) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings"), sitecover.key_columns(ref("stg_sitecover__given_stays"))) %}
{{ sitecover.reading_counts(table, ref("int_sitecover__reading_names"), ref("int_sitecover__follow_up"), is_new=false) }}
