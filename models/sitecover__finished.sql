-- One row, built after every table that the report reads: when the latest whole build of the study began.
{{ config(enabled=sitecover.is_studying()) }}
{% for name, is_built in {
    "sitecover__recommendation": true, "sitecover__cutoffs": true, "sitecover__zones": true, "sitecover__risk_distribution": true,
    "sitecover__flag_cutoffs": true, "sitecover__flag_metrics": true, "sitecover__risk_table": true, "sitecover__calibration_curve": true,
    "sitecover__coverage_by_site_state": true, "sitecover__missingness_by_site": true, "sitecover__selected_measurement": true,
    "sitecover__rule_intervals": true, "sitecover__rule_pair_summary": true, "sitecover__rule_pairs": true,
    "int_sitecover__calibration_findings": true, "int_sitecover__predictor_findings": true,
    "sitecover__predictor_pairs": true,
    "sitecover__mending": sitecover.is_mending(), "sitecover__lead_times": sitecover.setting("scored_at"),
    "sitecover__paired_intervals": sitecover.setting("intervals"),
}.items() if is_built and sitecover.is_studying() %}
    {% do ref(name) %}
{% endfor %}
{% do sitecover.require_current_study(ref("sitecover__settings")) %}
select {{ sitecover.finished_at("stg_sitecover__input") }} as built_at
