// The charts of the technical appendix.
Object.assign(charts, {
  states(choice) {
    const measurement = document.getElementById("measurement").value;
    const rows = where("coverage_by_site_state", { ...choice, measurement }).filter((row) => isShown(row.n));
    const panels = [false, true].map((is_missing) => ({
      rows: rows.filter((row) => row.is_missing === is_missing),
      name: "coverage",
      verdict: "verdict",
      axis: percentAxis(`Covered, ${is_missing ? "without" : "with"} ${short(measurement)}`),
      reference: 1 - choice.alpha,
    }));
    return forest(distinct(rows.toSorted((a, b) => a.coverage_at_most - b.coverage_at_most), "site_id"), panels);
  },

  missingness() {
    const rows = tables.missingness_by_site;
    if (!rows.some((row) => isShown(row.n))) return HIDDEN;
    const [sites, names] = [distinct(rows, "site_id"), source.measurements];
    if (sites.length === 1) return "This compares sites, and there is one.";
    const shares = new Map(rows.map((row) => [JSON.stringify([row.site_id, row.measurement]), row.missing_share_at_most - row.missing_share_at_least < 0.3 ? middle(row, "missing_share") : null]));
    const share = (site, name) => shares.get(JSON.stringify([site, name]));
    const trace = {
      type: "heatmap",
      z: names.map((name) => sites.map((site) => (isShown(share(site, name)) ? share(site, name) : null))),
      text: names.map((name) => sites.map((site) => `${plain(site)}, ${plain(name)}`)),
      hovertemplate: "%{text}: %{z:.0%}<extra></extra>",
      hoverongaps: false,
      zmin: 0,
      zmax: 1,
      colorscale: [[0, "#fffaf0"], [0.5, "#eda548"], [1, "#7a2e0e"]],
      colorbar: { tickformat: ".0%", thickness: 12, len: 180, lenmode: "pixels", title: { text: "Missing" } },
    };
    const labels = names.map((name) => (source.selected.includes(name) ? `<b>★ ${short(name)}</b>` : short(name)));
    const layout = {
      height: 140 + 16 * names.length,
      plot_bgcolor: PALE,
      yaxis: { ...downward(names), ticktext: labels, range: [names.length - 0.5, -0.5] },
      xaxis: { showgrid: false, zeroline: false, ...(sites.length <= MAX_LABELS ? named(sites) : { showticklabels: false, title: { text: `${sites.length} sites` } }) },
    };
    return [[trace], layout];
  },

  composition({ predictor, alpha, odds_factor }) {
    const rows = byRule(where("rule_summary", { predictor, alpha, odds_factor }));
    const kinds = [["share_only_0", words.Survival, BLUE], ["share_only_1", words.Death, RED], ["share_both", "Both", AMBER], ["share_empty", "Neither", PALE]];
    const traces = kinds.map(([share, name, color]) => ({
      type: "bar", orientation: "h", name, x: rows.map((row) => (isShown(row[share]) ? row[share] : row[`${share}_at_least`])), marker: { color }, hoverinfo: "x+name",
    }));
    const yaxis = downward(distinct(rows, "rule"));
    return [traces, { height: 100 + 21 * rows.length, barmode: "stack", showlegend: true, yaxis, xaxis: percentAxis("Share of patients", { range: [0, 1] }) }];
  },

  intervals({ predictor, alpha }) {
    const all = byRule(where("rule_intervals", { predictor, alpha })).filter((row) => isShown(row.difference));
    if (!all.length) return HIDDEN;
    const rules = distinct(all, "rule");
    const traces = [["pooled patients", "Patients pooled over sites", BLUE, -0.17], ["within sites", "Within sites", AMBER, 0.17]].map(
      ([comparison, name, color, offset]) => {
        const rows = all.filter((row) => row.comparison === comparison);
        const dots = { mode: "markers", name, x: column(rows, "difference", 100), y: rows.map((row) => rules.indexOf(row.rule) + offset), marker: { color, size: 8 }, hoverinfo: "x" };
        return { ...dots, error_x: bars(rows, ["difference", "lower", "upper"], { color, thickness: 2 }, 100) };
      },
    );
    const xaxis = { title: { text: "Difference in gap, percentage points" }, hoverformat: "+.1f" };
    return [traces, { height: 110 + 27 * rules.length, showlegend: true, yaxis: downward(rules), xaxis }];
  },

  waterfall(choice) {
    const [row] = where("rule_summary", choice);
    if (row.delta_b === null) return "This compares another rule with pooled, and needs both and a selected measurement. Choose another rule.";
    if (!isShown(row.delta_b)) return HIDDEN;
    const y = ["delta_pooled", "weighting_effect", "cancellation", "switching", "delta_b"].map((name) => 100 * row[name]);
    const trace = {
      type: "waterfall",
      x: ["Pooled over sites", "Weighting", "Cancellation", "Switching", "Within sites"],
      measure: ["absolute", "relative", "relative", "relative", "total"],
      y,
      text: y.map((value) => (value >= 0 ? "+" : "") + value.toFixed(2)),
      textposition: "outside",
      cliponaxis: false,
      hoverinfo: "none",
      increasing: { marker: { color: AMBER } },
      decreasing: { marker: { color: BLUE } },
      totals: { marker: { color: GREY } },
      connector: { line: { color: PALE, width: 1 } },
    };
    return [[trace], { height: 280, yaxis: { title: { text: "Percentage points" } } }];
  },

  pairs(choice) {
    const groups = ["selected_gap", "panel_gap"]
      .flatMap((gap) => where("rule_pair_summary", choice).map((mean) => ({ gap, mean })))
      .filter(({ gap, mean }) => isShown(mean[`delta_${gap}`]));
    if (!groups.length) return "This needs a selected measurement, and the rule pooled or risk_3 to compare with.";
    const traces = groups.flatMap(({ gap, mean }, i) => {
      const rows = where("rule_pairs", { ...choice, other_rule: mean.other_rule });
      const error_y = { type: "data", array: column([mean], `sd_${gap}`, 100), color: BLUE };
      return [
        { mode: "markers", x: rows.map((_, k) => i - 0.3 + (0.2 * k) / rows.length), y: column(rows, `delta_${gap}`, 100), marker: { color: GREY, size: 5 }, hoverinfo: "y" },
        { mode: "markers", x: [i + 0.05], y: column([mean], `delta_${gap}`, 100), error_y, marker: { color: BLUE, size: 10 }, hoverinfo: "y" },
      ];
    });
    const ticktext = groups.map(({ gap, mean }) => `${gap.replace("_", " ")}<br>against ${mean.other_rule}`);
    const xaxis = { ...named(ticktext), ticktext, showgrid: false, range: [-0.6, groups.length - 0.5] };
    return [traces, { height: 300, xaxis, yaxis: { title: { text: "Percentage points" }, hoverformat: "+.1f" } }];
  },

  deaths({ predictor, rule, alpha, odds_factor }) {
    const panels = [["alpha", { odds_factor }, "Error allowance, alpha"], ["odds_factor", { alpha }, "Odds factor"]]
      .map(([name, fixed, text]) => [name, text, ...["rule_summary", "rule_metrics"].map((table) => where(table, { predictor, rule, ...fixed }))])
      .filter(([, , means]) => means.length > 1);
    if (!panels.length) return "For these curves, build again with sitecover_alphas: [0.05, 0.1, 0.2] and sitecover_odds_factors: [0.25, 1, 4]. No predictor is refitted.";
    const layout = { height: 300, yaxis: percentAxis(`${words.Deaths} covered`, { range: [0, 1.03] }) };
    const traces = panels.flatMap(([name, text, means, dots], i) => {
      const [xaxis, x] = [i ? "x2" : "x", column(means, name)];
      const domain = panels.length > 1 ? [0.53 * i, 0.47 + 0.53 * i] : [0, 1];
      layout[xaxis.replace("x", "xaxis")] = { domain, type: "log", tickvals: x, ticktext: x.map(String), title: { text } };
      return [
        { xaxis, mode: "markers", x: column(dots, name), y: column(dots, "coverage_1"), marker: { color: PALE }, hoverinfo: "y" },
        { xaxis, mode: "lines+markers", x, ...bounded(means, "coverage_1", BLUE), marker: { color: BLUE, size: 9 }, hoverinfo: "y" },
        { xaxis, mode: "lines", x, y: means.map((row) => 1 - row.alpha), line: dashed, hoverinfo: "skip" },
      ];
    });
    return [traces, layout];
  },

  curve({ predictor }) {
    const rows = where("calibration_curve", { predictor, site_id: null }).filter((row) => middle(row, "mortality") !== null);
    if (rows.length < 2) return "Too few bands of risk hold enough patients to draw a curve.";
    const curve = { mode: "lines+markers", x: column(rows, "mean_risk"), ...bounded(rows, "mortality", BLUE), line: { color: BLUE }, hoverinfo: "x+y" };
    return [[curve], { height: 320, xaxis: percentAxis("Predicted risk"), yaxis: percentAxis("Observed rate"), shapes: [diagonal(1)] }];
  },
});
