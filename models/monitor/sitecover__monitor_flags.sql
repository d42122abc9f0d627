-- A row an applied calibrator that has a flag, month of admission, and site, patient group or neither, over the new
-- stays that it has not seen. The groups are the study's, where the new stays have their columns.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set input, nothing = ref("stg_sitecover__new_input"), sitecover.to_text("null") %}
{% set columns = sitecover.new_columns(input, ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set described = sitecover.describe(input) %}
with
    stays as (
        select name, version, stay_id, site_id, month, outcome, is_flagged
        from {{ ref("int_sitecover__current_stays") }}
        where is_flagged is not null and not is_seen and site_id is not null and month is not null
    ),
    members as (
        select
            name,
            version,
            month,
            case when is_site then site_id end as site_id,
            {{ nothing }} as group_column,
            {{ nothing }} as group_value,
            outcome,
            is_flagged
        from stays
        cross join (values (true), (false)) as levels(is_site)
        {% for calibrator in columns.calibrators if calibrator.has_flag %}
            {% for group in calibrator.frozen.groups if (group if group is string else group | first) | lower in described %}
                    {% set group = sitecover.group_columns([group], described, calibrator.frozen.missing_codes, calibrator.title)[0] %}
                union all
                select
                    name,
                    version,
                    month,
                    {{ nothing }},
                    {{ sitecover.literal(group.name) }},
                    nullif(level, ''),
                    outcome,
                    is_flagged
                from stays
                inner join
                    (
                        select {{ sitecover.as_id(columns.roles.stay_id) }} as stay_id, {{ group.level }} as level
                        from {{ input }}
                    ) as levels using (stay_id)
                where {{ sitecover.is_version(calibrator) }}
            {% endfor %}
        {% endfor %}
    ),
    counts as (
        select
            name,
            version,
            month,
            site_id,
            group_column,
            group_value,
            count(*) as n,
            {{ sitecover.tally(1, "is_flagged") }} as n_flagged,
            {{ sitecover.tally(1, "is_flagged and outcome is not null") }} as n_flagged_labelled,
            {{ sitecover.tally("outcome") }} as n_events,
            {{ sitecover.tally("outcome", "is_flagged") }} as n_caught
        from members
        group by 1, 2, 3, 4, 5, 6
    )
select *, {{ sitecover.flag_shares(with_outcomes="n_flagged_labelled") }}
from counts
