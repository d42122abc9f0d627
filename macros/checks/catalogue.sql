{# Every check, by its code. A finding reads "<n_affected> of <n_checked> <unit> <message>", so the unit is what its
   denominator counts. The call fills in each <word> of a message. Checks with one `name` share a dbt test; by default
   it is the code. `limit` says, for the manual, when a check fails that needs more than one case. `make format` writes docs/reference/checks.md from this. #}
{% macro catalogue() %}
    {{ return({
        "empty_records": {"name": "records", "severity": "error", "unit": "tables", "message":
            "have no row."},
        "no_records_yet": {"name": "doubtful_records", "severity": "warn", "unit": "tables", "message":
            "have no row that counts for a new stay. Has the feed stopped?"},
        "no_record_counts": {"name": "records", "severity": "error", "unit": "rows", "message":
            "are unused, which is all of them."},
        "ids_differ": {"name": "records", "severity": "error", "unit": "values", "message":
            "are ids that match a stay's only if case, spaces and leading zeros are ignored. Is one column a number "
            "and the other text? Spell them alike."},
        "mixed_zones": {"name": "records", "severity": "error", "unit": "columns", "message":
            "hold times with a zone, and others have none. Say in sitecover_time_zone, or with --var "
            "time_zone=Europe/Paris, which zone those are in."},
        "varying_in_stay": {"name": "records", "severity": "error", "unit": "stays", "message":
            "have rows that differ in their outcome, patient, or time of admission or event. Each must be the same "
            "on all of a stay's rows. If the rows are no log of scores, the stay ids repeat."},
        "mostly_tied_scores": {"name": "records", "severity": "error", "unit": "stays", "message":
            "have two different scores at one time. Does the log hold two models, or dates without times? Give each "
            "model a column, and each score its time."},
        "unlimited_events": {"name": "records", "severity": "error", "unit": "rows", "message":
            "have a patient's id and no stay's, so one years after a stay would count as its outcome. Set "
            "--event-within-hours, or name the time of discharge in sitecover_outcome_at, or with --outcome-at."},
        "scores_of_later_visits": {"name": "records", "severity": "error", "unit": "stays",
            "limit": "One stay in 20", "message":
            "would take a score from over <months> hours after admission. Scores have a patient's id and no stay's, so those "
            "are likely from later visits. Name the time of discharge with --outcome-at, or give --window-hours."},
        "ids_at_two_sites": {"name": "records", "severity": "error", "unit": "stays", "message":
            "have rows at two sites or more, so the records of strangers would be joined. If each site numbers its own "
            "stays, put the site in the id, in every table."},
        "no_events": {"name": "records", "severity": "error", "unit": "rows", "message":
            "are not the event, which is all of them. The event is <event>. Name yours with --outcome and --event."},
        "repeated_keys": {"name": "records", "severity": "error", "unit": "values", "message":
            "are on several rows of this table. Keep one row for each."},
        "separated_codes": {"name": "records", "severity": "error", "unit": "values", "message":
            "have thousands separators, and would be read as another concept or year. Export them as plain digits."},
        "not_hours": {"name": "records", "severity": "error", "unit": "values", "message":
            "are too large for hours since admission, which is how a number is read. For minutes, give --time-unit minutes. "
            "If they are times, such as seconds since 1970 or a spreadsheet's day numbers, cast them."},
        "like_minutes": {"name": "doubtful_records", "severity": "warn", "unit": "values",
            "limit": "A quarter of the values", "message":
            "are over 30 days after admission, since a number is read as hours. If they are minutes, every lead time and "
            "window is wrong: give --time-unit minutes, or set sitecover_time_unit. To confirm hours, name those."},
        "like_days": {"name": "doubtful_records", "severity": "warn", "unit": "values",
            "limit": "Four in five", "message":
            "are within a day of admission, since a number is read as hours. If they are days, every lead time and "
            "window is wrong: give --time-unit days, or set sitecover_time_unit. To confirm hours, name those."},
        "one_time_of_day": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "have the same time of day. If they are dates from another zone, records from after an event may count. "
            "Name that zone in sitecover_time_zone, or as in --var time_zone=Europe/Paris."},
        "stand_in_times": {"name": "doubtful_records", "severity": "warn", "unit": "sites", "limit": "A third of a site's events, and ten", "message":
            "give many events the same time of day. If that stands for an unknown time, records from after an event count, "
            "and flatter the score. Give those events as dates."},
        "unlimited_scores": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "count, but may be from a later visit, since nothing says when their stay ended. They come over <days> hours "
            "after admission, or <months> if they have a stay's id. Name the time of discharge with --outcome-at, or give "
            "--window-hours."},
        "readings_with_events": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "are from the day of an event, and may be from after it, since one of the two has a date and no time. They "
            "count, or else a missing reading would predict the event. A model fitted on them may look better than it is."},
        "event_values": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "count as events, though this column says 0 or false. If that means that the event did not happen, name the "
            "column in sitecover_event_value, or with --event-value."},
        "events_just_after": {"name": "doubtful_records", "severity": "warn", "unit": "events", "message":
            "come within two days after a stay's end, and do not count for it. Is their time recorded late?"},
        "events_after_stays": {"name": "doubtful_records", "severity": "warn", "unit": "events", "message":
            "come over two days after the end of their stay, and count for it. To limit that, give --event-within-hours."},
        "stray_ends": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "are visits that end after the date on which all others stop. Is the date mistyped?"},
        "wards": {"name": "doubtful_records", "severity": "warn", "unit": "sites", "message":
            "look like wards. What holds across wards says nothing of a new hospital. Give each visit its hospital's "
            "care site, or for one hospital give --site-name."},
        "repeated_names": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "are on several rows that differ. The earliest date, or the first name, is used."},
        "dated_scores": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "are dates with no time, so each score is taken to be from the end of its day."},
        "dated_admissions": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "are dates with no time, so hours are counted from midnight. Windows then end early, and a record that "
            "is timed in hours may count though it came after the event."},
        "placeholder_events": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "are dates that stand for none, such as 1900-01-01, and count as no event. If they are events of "
            "unknown date, give an outcome column too."},
        "kinds_of_event": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "all count as the event, though this column has several values. To count only one, give --outcome with "
            "the column and --event with the value."},
        "no_such_person": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "have an id that the table person lacks, so a death, an age or a sex may be lost. Are the ids spelled alike?"},
        "deaths_before_visits": {"name": "doubtful_records", "severity": "warn", "unit": "stays", "message":
            "began after the patient's date of death, so their outcome is unknown."},
        "deaths_just_after_visits": {"name": "doubtful_records", "severity": "warn", "unit": "stays", "message":
            "have no discharge, and end a day or two before the patient's date of death. They count as survivors. "
            "Is the date of death recorded late?"},
        "tied_scores": {"name": "doubtful_records", "severity": "warn", "unit": "stays", "message":
            "have two different scores at one time. The higher is used."},
        "no_event_time": {"name": "doubtful_records", "severity": "warn", "unit": "tables", "message":
            "may hold rows from after the event, which would flatter the model. Name its time in "
            "sitecover_event_at, or with --event-at."},
        "no_lead_time": {"name": "doubtful_records", "severity": "warn", "unit": "tables", "message":
            "count scores up to the moment of the event, when they soar and it is too late to act. Say how much "
            "warning you need with --lead-hours."},
        "last_score": {"name": "doubtful_records", "severity": "warn", "unit": "tables", "message":
            "give each stay its last score. Nobody at the bedside knows which will be the last, so the results "
            "flatter the model. Prefer first or max."},
        "undated_events": {"name": "doubtful_records", "severity": "warn", "unit": "events", "message":
            "have no time. None of their scores counts, their readings may be from after them, and within a time "
            "limit their outcome is unknown. If a row with no time means no event, remove it."},
        "events_disagree": {"name": "doubtful_records", "severity": "warn", "unit": "stays", "message":
            "have an outcome of their own that differs from the events'. The events are used."},
        "stays_without_events": {"name": "doubtful_records", "severity": "warn", "unit": "stays", "message":
            "were admitted well before the first event or after the last, and count as having none. Do the events "
            "cover the same period as the stays?"},
        "unmatched_rows": {"name": "doubtful_records", "severity": "warn", "unit": "rows",
            "limit": "Over 5% of scores or readings, or any event", "message":
            "match no stay, and are not used."},
        "early_events": {"name": "doubtful_records", "severity": "warn", "unit": "events", "message":
            "come before admission, and do not count. Unless the stay has a later event or an outcome column, its "
            "outcome is unknown."},
        "untimed_rows": {"name": "doubtful_records", "severity": "warn", "unit": "rows", "message":
            "have no time that can be read, or their stay has no time of admission, and are not used."},
        "unread_numbers": {"name": "doubtful_records", "severity": "warn", "unit": "values", "message":
            "cannot be read as numbers, and count as missing. Do they have decimal commas?"},
        "two_units": {"name": "doubtful_records", "severity": "warn", "unit": "columns", "message":
            "have readings in more than one unit, so their least and greatest values mean little. Convert them, or "
            "give each unit a name."},
        "many_readings": {"name": "doubtful_records", "severity": "warn", "unit": "columns", "message":
            "are past the limit of <most> names of readings, and are not made. The commonest are kept. List those "
            "that you need in sitecover_measurements."},
        "deaths_in_other_visits": {"name": "doubtful_records", "severity": "warn", "unit": "events", "message":
            "are in visits that are no stays. If they should be, add their concepts to sitecover_omop_visits."},
        "unlisted_readings": {"name": "unused_records", "severity": "note", "unit": "columns", "message":
            "are names of readings that are not in sitecover_measurements, or that no calibrator reads, and are not "
            "made."},
        "no_omop_readings": {"name": "doubtful_records", "severity": "warn", "unit": "tables", "message":
            "are absent, or have no measurement in any stay's window."},
        "unused_rows": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are not used, for all reasons together."},
        "dated_readings": {"name": "unused_records", "severity": "note", "unit": "values", "message":
            "are dates with no time, so each reading counts only if its whole day fits the window. Where "
            "most are dates, the date of admission does too."},
        "dated_events": {"name": "unused_records", "severity": "note", "unit": "events", "message":
            "have a date and no time, so no score of that day counts."},
        "other_visits": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are visits whose concept is not in sitecover_omop_visits."},
        "few_unmatched_rows": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "match no stay, and are not used."},
        "other_period": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "match no stay, and are from before the first admission or after the last."},
        "not_events": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are not the event."},
        "late_events": {"name": "unused_records", "severity": "note", "unit": "events", "message":
            "come after the stay or the time limit, and do not count."},
        "empty_rows": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "have no number, or no name."},
        "after_event": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are from after the event, and do not count."},
        "inside_lead": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are inside the lead time, and do not count."},
        "outside_window": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are outside the window, or from after the outcome was settled, and do not count."},
        "unchosen_scores": {"name": "unused_records", "severity": "note", "unit": "rows", "message":
            "are in time, but another of the stay's scores is its <choice>."},
        "probability": {"severity": "error", "unit": "values", "message":
            "are not probabilities in [0, 1]."},
        "off_scale": {"name": "probability", "severity": "error", "unit": "values", "message":
            "are not on the scale <scale>, which takes numbers from <range>."},
        "unmended": {"name": "mending", "severity": "warn", "unit": "predictors", "message":
            "cannot be mended. That takes ten deaths, ten survivors, and a score that varies and rises with risk. The rest "
            "of the audit stands."},
        "still_wrong": {"name": "mending", "severity": "warn", "unit": "predictors", "limit": "As the question `percentages`", "message":
            "have percentages that are still wrong after mending. Show none there."},
        "mended_at_one_site": {"name": "mending", "severity": "note", "unit": "predictors", "message":
            "are mended on one site's stays, so there is no shift by site, and nothing is known of another site."},
        "labels_as_risks": {"name": "labels", "severity": "warn", "unit": "values", "message":
            "are exactly 0 or 1, so they look like a model's labels and not its risks. Sets cannot be right for "
            "them: give the probability."},
        "times": {"severity": "error", "unit": "values", "message":
            "are not dates or times. Cast the column."},
        "unread_times": {"name": "dates", "severity": "warn", "unit": "values", "message":
            "are not dates or times, and count as unknown. Cast the column."},
        "placeholder_dates": {"name": "dates", "severity": "warn", "unit": "values", "message":
            "are dates that stand for none, such as 1900-01-01 or 9999-12-31, and count as unknown."},
        "future_dates": {"name": "dates", "severity": "warn", "unit": "values", "message":
            "are in the future. If dates were shifted to hide patients, a later date is no later stay, and "
            "sitecover_test_from gives only a random split."},
        "private_schema": {"severity": "warn", "unit": "schemas", "message":
            "hold tables with a row a stay beside the aggregate marts, so access cannot be granted apart. Look at "
            "+schema and generate_schema_name in your project."},
        "stay_ids": {"severity": "error", "unit": "rows", "message":
            "have a stay id that is null or repeated. Give one row a stay, each with an id of its own. If the "
            "rows are a log of scores, name their time in sitecover_scored_at, or with --scored-at."},
        "rounded_ids": {"severity": "error", "unit": "values", "message":
            "are ids that have lost digits, as 4.00120E+11 has. Export the column again, as text."},
        "alike_ids": {"severity": "warn", "unit": "values", "message":
            "are ids that differ from another only in case, spaces or leading zeros, and count as different. If "
            "they are one, spell them alike."},
        "rows_are_stays": {"severity": "error", "unit": "rows", "message":
            "repeat a value of what looks like a stay id. If it is one, the rows are not stays: keep one row a "
            "stay, or name a score's time with --scored-at. If it is not, rename it."},
        "repeated_stays": {"severity": "warn", "unit": "rows", "message":
            "repeat a value of what looks like a stay id. If it is one, the rows are not stays: keep one row a "
            "stay, or name a score's time with --scored-at. If it is not, rename it."},
        "patient_id": {"severity": "warn", "unit": "values", "message":
            "repeat in what looks like a patient id, so a patient may be in both calibration and test. If it is "
            "one, name it in sitecover_patient_id, or with --patient-id."},
        "local_patient_ids": {"name": "shared_ids", "severity": "warn", "unit": "patients",
            "limit": "A quarter of patients seem to move between sites. Or 2% do, and nine in ten who come back seem to move", "message":
            "have one id at several sites, and only one of their stays is kept. If each site numbers its own "
            "patients, they are strangers: set sitecover_patient_ids: site, or give --var patient_ids=site."},
        "one_other_outcome": {"name": "binary_outcome", "severity": "error", "unit": "rows", "message":
            "are not the event <event>, and the outcome is not binary: it must hold that value and one other. List "
            "several for its absence in sitecover_non_event, or with --non-event."},
        "binary_outcome": {"severity": "error", "unit": "rows", "message":
            "have an outcome that is not binary. Use 0/1, true/false, yes/no or Expired/Alive, or name the event in"
            " sitecover_event."},
        "unlisted_outcome": {"name": "binary_outcome", "severity": "error", "unit": "rows", "message":
            "have an outcome that is in neither sitecover_event nor sitecover_non_event."},
        "outcome_is_a_time": {"name": "binary_outcome", "severity": "error", "unit": "rows", "message":
            "have a date for their outcome. Name the column in sitecover_event_at, or with --event-at, and say with "
            "--event-within-hours how long after admission an event still counts."},
        "other_outcomes": {"severity": "warn", "unit": "rows", "message":
            "have one of several other values, and all count as no event. List them in sitecover_non_event, or with"
            " --non-event, so that a stray one is refused."},
        "group_levels": {"severity": "error", "unit": "levels", "message":
            "are past the limit of 100 for a patient group. Cut a number into bands, as in {age: [45, 65]} or "
            "--group age=45,65."},
        "missing_column": {"severity": "error", "unit": "columns", "message":
            "are missing from the table."},
        "sentinel": {"severity": "warn", "unit": "values",
            "limit": "-1, 999 or the like, apart from the other values", "message":
            "look like a code for missing, and would count as measured. If so, list it in sitecover_missing_codes, "
            "or give --missing."},
        "leak": {"severity": "warn", "unit": "stays",
            "limit": "An AUROC beyond 0.95, or 70% of the outcome explained", "message":
            "have their outcome nearly determined by this column: a likely leak. If it is known only later, exclude"
            " it."},
        "copied_rows": {"name": "dependent_rows", "severity": "warn", "unit": "rows",
            "limit": "Half the rows are such copies", "message":
            "share a value of this column with other rows, always at one site and with one outcome. They look like "
            "copies of a stay, as in stacked imputations, and make every result too sure. Keep one of each: name "
            "the column in sitecover_patient_id, or with --patient-id."},
        "sampled_by_outcome": {"name": "dependent_rows", "severity": "warn", "unit": "stays",
            "limit": "As a leak, in a column named like a weight", "message":
            "have a weight that follows their outcome, so this looks like a sample drawn by outcome. Weights are "
            "not used. Observed over expected, the intercept, the Brier score, PPV, net benefit, the zones and "
            "coverage of all patients are then wrong. AUROC, the slope and each outcome's coverage under label "
            "still hold."},
        "id_like": {"severity": "warn", "unit": "values",
            "limit": "97% are distinct", "message":
            "are distinct, as in an id. If it is one, name it as the stay or patient id, or exclude it."},
        "numbers_as_text": {"severity": "warn", "unit": "values", "message":
            "are numbers in a text column, which is read as a category. If it is a measurement, cast it."},
        "constant_at_site": {"severity": "warn", "unit": "sites", "message":
            "have one value for every stay, though it varies elsewhere. If that value stands for missing, make it "
            "null, or list it in sitecover_missing_codes or --missing."},
        "scale_at_site": {"name": "site_scale", "severity": "warn", "unit": "sites",
            "limit": "Twice or half the middle site's values, and far outside their spread", "message":
            "have values on another scale than the other sites'. Is it in another unit there?"},
        "never_recorded": {"severity": "warn", "unit": "sites", "message":
            "never record this measurement. Is a feed or a mapping absent there?"},
        "no_deaths": {"severity": "warn", "unit": "sites", "message":
            "have no deaths, so their death coverage and AUROC are unknown."},
        "eventless_sites": {"name": "no_deaths", "severity": "warn", "unit": "sites", "message":
            "have no deaths, though at the others' rate they would have ten or more. Suspect their outcomes before the "
            "score. The event is <event>."},
        "unused_column": {"severity": "warn", "unit": "columns", "message":
            "are neither numbers nor text, and are not used. Cast them, or list them in sitecover_exclude."},
        "left_out": {"severity": "warn", "unit": "stays",
            "limit": "A tenth of the stays for a missing value, or half for another reason", "message":
            "are left out for this reason. The results describe the rest alone."},
        "lost_sites": {"name": "left_out", "severity": "warn", "unit": "sites", "message":
            "are left out, wholly or mostly, so the results say little or nothing of them."},
        "left_out_differ": {"name": "left_out", "severity": "warn", "unit": "stays",
            "limit": "Mortality differs by a quarter, by a test at 1%", "message":
            "are left out for this reason, and have more deaths or fewer than those that are kept. The results may "
            "not hold for them."},
        "left_out_differ_at_sites": {"name": "left_out", "severity": "warn", "unit": "sites",
            "limit": "The same, allowing for the number of sites", "message":
            "lose stays for this reason that have more deaths or fewer than those that they keep."},
        "cost_of_a_score": {"name": "left_out", "severity": "warn", "unit": "stays", "message":
            "lack this score, and so are left out for every other predictor too. Audit the others without it to "
            "test them on all their stays."},
        "unscored_events": {"severity": "warn", "unit": "events",
            "limit": "Over 5% of deaths", "message":
            "are in stays that it gives no score. They are left out, so its coverage describes the rest alone."},
        "one_outcome": {"severity": "error", "unit": "stays", "message":
            "have the same outcome, so there is nothing to calibrate. The event is <event>. "
            "A blank outcome is unknown, and leaves its "
            "stay out. If blank means no event, give --non-event \"\", or set sitecover_non_event: \"\". To "
            "send a network counts of such stays, set sitecover_study, or give --var study=NAME."},
        "one_role_per_site": {"severity": "error", "unit": "sites in assignments", "message":
            "have two roles or more. A site takes one role in an assignment."},
        "role_names": {"severity": "error", "unit": "rows", "message":
            "lack an assignment or a site, or have a role other than train, select, calibrate and test."},
        "empty_role": {"severity": "error", "unit": "assignments", "message":
            "leave this role empty. Add sites or stays, or choose another design."},
        "empty_period": {"name": "empty_role", "severity": "error", "unit": "assignments", "message":
            "leave this role empty. sitecover_test_from needs stays both before its date and from it on."},
        "untested_sites": {"name": "left_out", "severity": "warn", "unit": "sites", "message":
            "have no stay from sitecover_test_from on, so the results say nothing of them."},
        "empty_cohort": {"severity": "error", "unit": "cohorts", "message":
            "have no stay left."},
        "unmatched_site": {"severity": "warn", "unit": "sites", "message":
            "are in sitecover_roles or in the cohort, but not in both, and take no part."},
        "no_roles": {"name": "empty_role", "severity": "error", "unit": "tables", "message":
            "have no row."},
        "one_class": {"name": "training_data", "severity": "error", "unit": "training stays", "message":
            "have the same outcome. With one class, no predictor can be fitted."},
        "no_predictor_columns": {"name": "training_data", "severity": "error", "unit": "predictor columns", "message":
            "are absent or constant in the training data. Add predictors, or name a probability in "
            "sitecover_risk_columns."},
        "category_levels": {"severity": "error", "unit": "levels", "message":
            "are past the limit of 2,000 for a category. If it is an id, a date or free text, add it to "
            "sitecover_exclude."},
        "weak_predictor": {"severity": "warn", "unit": "predictors",
            "limit": "Under 0.6, or within chance of 0.5", "message":
            "have an AUROC near or under 0.5, which is chance. Their sets can meet the target and tell nothing."},
        "weak_sites": {"name": "weak_predictor", "severity": "warn", "unit": "sites",
            "limit": "Under 0.6, and clearly under the usual", "message":
            "have an AUROC near or under 0.5, which is chance. Is the score broken, reversed or joined to the wrong"
            " stays there?"},
        "risk_scale": {"severity": "warn", "unit": "predictors", "message":
            "expect over 2 times too many deaths, or too few. Do not read the score as a probability; is it on "
            "another scale, or for another outcome?"},
        "risk_scale_at_sites": {"name": "risk_scale", "severity": "warn", "unit": "sites", "message":
            "expect over 3 times too many deaths, or too few. Do not read the score as a probability; is it on "
            "another scale, or for another outcome?"},
        "no_measurement": {"severity": "warn", "unit": "assignments", "message":
            "have no eligible measurement, so the rules and gaps that need one are absent there. It must be missing"
            " in <least> to <most> of the selection sample, with <n> stays in each state "
            "(sitecover_min_state_stays). A single site needs sitecover_clinical_measurement."},
        "one_selection_site": {"name": "no_measurement", "severity": "warn", "unit": "assignments", "message":
            "have one selection site, and so took the first eligible measurement by name. Set "
            "sitecover_clinical_measurement."},
        "new_site": {"severity": "warn", "unit": "thresholds", "message":
            "are infinite, which gives both labels."},
        "small_calibration_cell": {"severity": "warn", "unit": "calibration cells", "message":
            "are empty, hold under <least> stays, or have an infinite threshold, which gives both labels."},
        "group_cutoffs": {"severity": "warn", "unit": "columns", "message":
            "are patient groups on which cut-offs may depend, which makes each an input of the tool. Laws such as 45 CFR "
            "92.210 in the US ask a hospital to justify that."},
        "convergence": {"severity": "warn", "unit": "fits", "message":
            "did not converge. Raise max_iter in sitecover_fit_settings."},
        "gate_site_coverage": {"severity": "error", "unit": "site results", "message":
            "have coverage below <limit><judged>."},
        "gate_selected_gap": {"severity": "error", "unit": "selected groups", "message":
            "miss their target by over <limit><judged>."},
        "gate_death_coverage": {"severity": "error", "unit": "results", "message":
            "have death coverage below <limit><judged>."},
        "gate_decision": {"severity": "error", "unit": "results", "message":
            "are not <wanted>."},
        "undated_outcomes": {"name": "times", "severity": "error", "unit": "stays", "message":
            "have an outcome but no time for it. Local thresholds would leave them out, and be biased."},
        "unseen_levels": {"name": "new_values", "severity": "warn", "unit": "values", "message":
            "are levels that the study did not have, or hardly. A fit reads those as missing, and a panel rule "
            "gives both labels."},
        "far_values": {"name": "new_values", "severity": "warn", "unit": "values", "message":
            "are far outside the study's. Has the unit, or a code for missing, changed?"},
        "mostly_far_values": {"name": "new_scale", "severity": "error", "unit": "values", "message":
            "are far outside the study's, so the sets would be wrong. Is it in another unit? Convert it, or freeze "
            "a new version."},
        "shrunken_values": {"name": "new_values", "severity": "warn", "unit": "values", "limit": "All of 20 or more", "message":
            "are under a twentieth of the study's high scores. Is the score now a fraction of 1? Its tiers would then be wrong."},
        "empty_input": {"name": "new_values", "severity": "warn", "unit": "stays", "message":
            "lack an input that the calibrator reads. Has its feed stopped?"},
        "unread_input": {"name": "unmonitored", "severity": "warn", "unit": "columns", "message":
            "were measurements in the study, and are absent or of another type now. They do not change the sets, "
            "and are not monitored."},
        "no_patient_ids": {"name": "unmonitored", "severity": "warn", "unit": "patient ids", "message":
            "are not in the new stays, or not named in sitecover_patient_id, so the calibrator's own patients "
            "cannot be left out."},
        "no_study_stays": {"name": "unmonitored", "severity": "warn", "unit": "calibrators", "message":
            "hold counts by site in place of the study's stays. No alarm is lost, but the study's own patients cannot be "
            "left out, and local thresholds start from nothing."},
        "from_counts": {"name": "unmonitored", "severity": "warn", "unit": "calibrators", "message":
            "were made from a network's counts. They have no missingness or input alarm, and the calibration alarm sees "
            "only a change from a site's first three months. The study's own patients cannot be left out, and local "
            "thresholds start from nothing."},
        "other_outcome_names": {"name": "unmonitored", "severity": "warn", "unit": "calibrators", "message":
            "were frozen with other words for the outcomes. Set sitecover_outcome_names to them, or the sets are "
            "misnamed."},
        "other_records": {"name": "unmonitored", "severity": "warn", "unit": "calibrators", "message":
            "were frozen on a table with one row a stay, and this build makes its rows from records. The sets hold "
            "only if both were made in the same way."},
        "stray_dates": {"name": "feed", "severity": "warn", "unit": "stays", "message":
            "are dated far from all the others, and are not monitored. Is the year mistyped?"},
        "reused_ids": {"name": "feed", "severity": "warn", "unit": "stays", "message":
            "have an id from the study, but seem to be other people. They are monitored, and the study's own "
            "patients cannot be left out. Does each extract number its rows afresh?"},
        "short_groups": {"severity": "warn", "unit": "groups", "limit": "Shown to be over the margin under the target, in the last 12 months", "message":
            "have too many of their deaths in the low tier. Do not take low risk as safe for them."},
        "unread_groups": {"name": "unmonitored", "severity": "warn", "unit": "columns", "limit": "No value in 12 months, or none in the latest months where ten were due", "message":
            "are absent, empty or of another type in the new stays, so the score could fail those patients unseen."},
        "silent_sites": {"name": "feed", "severity": "warn", "unit": "sites", "message":
            "have sent no new stay, so nothing is known of the score there. Is their feed missing, or are they renamed?"},
        "likely_renaming": {"name": "feed", "severity": "warn", "unit": "sites", "message":
            "began as another of the same size ended. If that is a new name, add the pair to "
            "sitecover_renamed_sites, and the site keeps its history."},
        "unread_acknowledgement": {"name": "feed", "severity": "warn", "unit": "acknowledgements", "message":
            "match no alarm, since they name an unknown site or kind, or have no month."},
        "unmonitored": {"severity": "warn", "unit": "stays", "message":
            "have no probability, site or admission time, and are not monitored."},
    }) }}
{% endmacro %}
