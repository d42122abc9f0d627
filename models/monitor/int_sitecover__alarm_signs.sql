-- A row a sign that something is wrong: its kind of alarm, and the rest of a sentence about the sites that show it.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set rows = [] %}
{% for kind, sign, message in [
    ["coverage", "coverage", "have fallen below their target coverage."],
    ["event_coverage", "death coverage", "cover fewer of their deaths than they did. Are scores joined to the wrong stays, or has the model changed?"],
    ["risk", "zero scores", "have scores that are all zero. Is a failed model being filled in with 0?"],
    ["risk", "constant scores", "have scores that are all the same. Is the model's feed stuck, or giving a default?"],
    ["risk", "reversed scores", "have scores that look reversed. Is this now the probability of survival?"],
    ["risk", "low scores", "have scores that are much lower than they were. Have they been rescaled, or has the model or its input changed?"],
    ["risk", "high scores", "have scores that are much higher than they were. Have they been rescaled, or has the model or its input changed?"],
    ["risk", "null scores", "have no score for many stays. Has the model's feed stopped?"],
    ["risk", "many flags", "flag far more patients than intended. Can the staff see them all? Have the patients, or the scores, changed?"],
    ["risk", "few flags", "flag far fewer patients than intended. Have the patients, or the scores, changed?"],
    ["event_coverage", "few catches", "flag far fewer of their deaths than intended. Check the score there, and set the cut-off again."],
    ["outcome", "pending outcomes", "lack many outcomes that should have arrived. Has the feed of outcomes stopped?"],
    ["outcome", "few deaths", "record far fewer deaths than expected. Have deaths stopped being recorded?"],
    ["outcome", "many deaths", "record far more deaths than they did. Have the patients, or the coding of outcomes, changed?"],
    ["calibration", "more deaths than expected", "have more deaths for their scores than in the study. Has care, or the model, changed?"],
    ["calibration", "fewer deaths than expected", "have fewer deaths for their scores than in the study. Are deaths still recorded, or has the model changed?"],
    ["volume", "no stays", "have stopped sending stays. Has the feed stopped, or was the site closed or renamed?"],
    ["volume", "few stays", "send under half the stays that they did. Has part of the feed stopped?"],
] %}
    {% do rows.append([sitecover.literal(kind), sitecover.say(sign), sitecover.say(message)]) %}
{% endfor %}
select kind, sign, message
from {{ sitecover.rows(rows, ["kind", "sign", "message"], "causes") }}
where
    sign not in ('many flags', 'few flags', 'few catches')
    or (select count(target) from {{ ref("int_sitecover__applied_rows") }}) > 0
union all
select distinct
    'missingness' as kind, measurement as sign, 'have moved in how often this measurement is missing.' as message
from {{ ref("int_sitecover__monitor_inputs") }}
where is_measurement
union all
select distinct
    'input' as kind,
    measurement || ' values' as sign,
    {{ sitecover.literal("have many values outside the study's range. Is there a new assay, or another unit?") }}
    as message
from {{ ref("int_sitecover__monitor_inputs") }}
where n_outside is not null
