-- A row an assignment, predictor, odds factor, group, risk band, outcome and bin of the calibration stays' scores.
{{ config(enabled=sitecover.is_studying()) }} {{ sitecover.score_histogram(sitecover.calibration_sample()) }}
