{# A check is a query whose select list is one finding: `n_affected` of the `n_checked` units of `subject` show the problem
   that `code` has in the catalogue. Those are SQL, and other keywords fill in the message. No finding may hold a value
   from a stay. #}
{% macro finding(code, subject, n_affected, n_checked, detail="null") %}
    {% set check, words = sitecover.catalogue()[code], [] %}
    {% for part in modules.re.split("<(\\w+)>", check.message) %}
        {% do words.append(sitecover.worded(part) if loop.index is odd else kwargs[part]) %}
    {% endfor %}
    '{{ check.get("name", code) }}' as check_name,
    '{{ check.severity }}' as severity,
    {{ sitecover.to_text(subject) }} as subject,
    cast(coalesce({{ n_affected }}, 0) as bigint) as n_affected,
    cast(coalesce({{ n_checked }}, 0) as bigint) as n_checked,
    '{{ check.unit }}' as unit,
    {{ sitecover.literal(words | join) }} as message,
    nullif({{ sitecover.to_text(detail) }}, '') as detail,
    '{{ code }}' as code
{% endmacro %}

{% macro union_checks(checks) %}
    {% for check in checks %}
        select *
        from ({{ check }}) as check_{{ loop.index }}
        {% if not loop.last %}
            union all
        {% endif %}
    {% endfor %}
{% endmacro %}

{# The first failed findings, a line each. #}
{% macro finding_lines(failures, most=10) %}
    {% set lines = [] %}
    {% set query %}
        select
            concat(subject, ': ', n_affected, ' of ', n_checked, ' ', unit, ' ', message, coalesce(' (' || detail || ')', '')) as line,
            count(*) over () as n_lines
        from ({{ failures }}) as failures
        order by check_name, subject
        limit {{ most }}
    {% endset %}
    {% for line, n_lines in (run_query(query) if sitecover.is_running() else []) %}
        {% do lines.append(line) %}
        {% if loop.last and n_lines > most %}
            {% do lines.append("and " ~ (n_lines - most) ~ " more like these") %}
        {% endif %}
    {% endfor %}
    {{ return(lines) }}
{% endmacro %}

{# The body of a test: a check's failures, which are also written out so that the build's output names the cause. #}
{% macro failures_of(check) %}
    {% set failures = "select * from (" ~ check ~ ") as findings where n_affected > 0" %}
    {% for line in sitecover.finding_lines(failures) %} {% do log("sitecover: " ~ line, info=true) %} {% endfor %}
    {{ failures }}
{% endmacro %}

{# Makes a model wait for a findings table, and stops it on an error even when tests are not run. #}
{% macro stop_on_errors(findings) %}
    {% set lines = sitecover.finding_lines("select * from " ~ findings ~ " where severity = 'error' and n_affected > 0") %}
    {% if lines %} {% do sitecover.fail(lines | join("\n")) %} {% endif %}
{% endmacro %}

{% macro with_status(findings) %}
    select
        check_name,
        severity,
        subject,
        case when n_affected > 0 then 'fail' when n_checked = 0 then 'not_applicable' else 'pass' end as status,
        n_affected,
        n_checked,
        unit,
        message,
        detail,
        code
    from ({{ findings }}) as findings
{% endmacro %}
