-- A row an assignment, predictor, odds factor, group, risk band, outcome and bin of the calibration stays' scores.
{{ sitecover.score_histogram(sitecover.calibration_sample()) }}
