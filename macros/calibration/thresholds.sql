{# The relations that thresholds are made from. The study and a freeze differ in these alone.

   scorings, scores  the rows of those models that match `where`; of the scores, those in the calibrating `roles`
   histogram         `score_histogram` of those scores
   conformal         `conformal_thresholds` of the cells
   test_sites        assignment and site_id: the sites for which a rule that is_by_site gives thresholds

   Other keywords name the models that a rule's own macro reads. #}
{% macro calibration_sample(scorings, scores, where="true", roles=["calibrate"]) %}
    {% set is_calibrating = "role in ('" ~ roles | join("', '") ~ "')" %}
    {{ return(dict(
        kwargs,
        roles=roles,
        is_calibrating=is_calibrating,
        scorings="(select * from " ~ scorings ~ " where " ~ where ~ ") as scorings",
        scores="(select * from " ~ scores ~ " where " ~ is_calibrating ~ " and " ~ where ~ ") as scores",
        all_scores=scores,
    )) }}
{% endmacro %}

{# A row an assignment, predictor, odds factor, group, risk band, outcome and bin of the true label's score. One pass
   counts every group. #}
{% macro score_histogram(sample, groups) %}
    {% set by = "assignment, predictor, odds_factor, risk_band, outcome" %}
    {% set bits = sitecover.whole_numbers("select distinct bit_index from " ~ groups) %}
    with
        bins as (
            select
                {{ by }},
                {{ sitecover.bin_of("score") }} as bin,
                count(*) as n_all,
                min(score) as lowest,
                max(score) as highest,
                {{ sitecover.array_of(["cast(0 as bigint)"] + sitecover.bit_counts(bits)) }} as counts
            from {{ sample.scores }}
            group by 1, 2, 3, 4, 5, 6
        ),
        counted as (
            select
                {{ by }},
                bit_index,
                bit,
                bin,
                lowest,
                highest,
                n_all,
                {{ sitecover.array_item("counts", "bit_index + 1") }} as n_set
            from bins
            inner join (select distinct assignment, bit_index, bit from {{ groups }}) as used_groups using (assignment)
        )
    select {{ by }}, bit_index, bit, bin, lowest, highest, case bit when 1 then n_set else n_all - n_set end as n
    from counted
    where case bit when 1 then n_set else n_all - n_set end > 0
{% endmacro %}

{# Order statistics of the calibration scores. `targets` has the key, cell, bit_index, bit, risk_band, outcome, weight
   and rank. #}
{% macro calibration_quantiles(targets, sample) %}
    {{ sitecover.order_statistics(
        sample.scores, "score", sample.histogram, targets,
        on=["assignment", "predictor", "odds_factor", "risk_band", "outcome"],
        by=sitecover.key().split(", ") + ["cell"],
        groups=["bit_index", "bit"],
        is_member=sitecover.mask_bit("bit_index", sitecover.mask_words_of(sample.all_scores)) ~ " = bit",
    ) }}
{% endmacro %}

{# A row a key and cell of `cells`: the conformal quantile of the cell's own calibration scores. #}
{% macro conformal_thresholds(cells, sample) %}
    {% set part = "assignment, predictor, odds_factor, bit_index, bit, risk_band, outcome" %}
    with
        sizes as (select {{ part }}, sum(n) as n from {{ sample.histogram }} group by {{ part }}),
        members as (
            select
                {{ part }},
                rule,
                alpha,
                cell,
                cast(coalesce(sum(n) over (partition by {{ sitecover.key() }}, cell), 0) as bigint) as n_cell
            from {{ cells }}
            inner join {{ sample.scorings }} using (assignment)
            cross join {{ sitecover.list_setting("alphas", "alpha") }}
            left join sizes using ({{ part }})
        ),
        ranked as (
            select *, cast({{ sitecover.conformal_rank("n_cell", "alpha") }} as bigint) as rank, 1 as weight
            from members
        ),
        quantiles as ({{ sitecover.calibration_quantiles("ranked", sample) }})
    select {{ sitecover.key() }}, cell, n_cell as n, rank, coalesce(value, {{ sitecover.infinity() }}) as threshold
    from (select distinct {{ sitecover.key() }}, cell, n_cell, rank from ranked) as cells
    left join quantiles using ({{ sitecover.key() }}, cell)
{% endmacro %}

{# A row a key of the `rules`, cell and site. The site is all_sites where every site has the same threshold. #}
{% macro rule_thresholds(rules, sample) %}
    {% set names = [""] + rules | rejectattr("thresholds") | map(attribute="name") | list %}
    select
        {{ sitecover.key() }}, cell, {{ sitecover.all_sites() }} as site_id, n, rank, threshold, 'conformal' as method
    from {{ sample.conformal }}
    where rule in ('{{ names | join("', '") }}')
    {% for rule in rules if rule.thresholds %}
        union all
        select *
        from ({{ rule.thresholds(rule.name, sample) }}) as {{ rule.name }}_cells
    {% endfor %}
{% endmacro %}
