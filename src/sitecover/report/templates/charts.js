// Each chart takes the reader's choice and gives Plotly traces and a layout, or a sentence that says why it cannot.
const source = JSON.parse(document.getElementById("data").textContent);
const tables = Object.fromEntries(
  Object.entries(source.tables).map(([name, { columns, rows }]) => [
    name,
    rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]]))),
  ]),
);

const [BLUE, RED, AMBER, GREY, PALE] = ["#2563a8", "#bf2f24", "#d98a1f", "#6b7685", "#c5ccd6"];
const MAX_LABELS = 50;
const HIDDEN = "These figures rest on few patients, and are hidden.";

const where = (table, wanted) =>
  (tables[table] ?? []).filter((row) => Object.entries(wanted).every(([name, value]) => row[name] === value));
const isShown = (value) => typeof value === "number";
const column = (rows, name, scale = 1) => rows.map((row) => (isShown(row[name]) ? scale * row[name] : null));
const distinct = (rows, name) => [...new Set(rows.map((row) => row[name]))];
const byRule = (rows) => rows.toSorted((a, b) => source.rules.indexOf(a.rule) - source.rules.indexOf(b.rule));
// Plotly reads tags in text, so every name from the data passes through here.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text) => plain(text.length > 32 ? `${text.slice(0, 15)}…${text.slice(-15)}` : text);
const named = (names) => ({ tickvals: names.map((_, i) => i), ticktext: names.map(short), zeroline: false });
const downward = (names) => ({ ...named(names), range: [names.length - 0.4, -0.6], showgrid: false });
const percentAxis = (text, rest) => ({ title: { text }, tickformat: ".1~%", hoverformat: ".1%", zeroline: false, ...rest });
const dashed = { dash: "dash", width: 1, color: "#1c2430" };
const diagonal = (to) => ({ type: "line", x0: 0, y0: 0, x1: to, y1: to, line: dashed });

function line(axis, value) {
  const other = axis === "x" ? "y" : "x";
  return { type: "line", [`${axis}0`]: value, [`${axis}1`]: value, [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1, line: dashed };
}

function bars(rows, [value, lower, upper], style, scale = 1) {
  const reach = (from, to) => rows.map((row) => (isShown(row[lower]) ? scale * (row[to] - row[from]) : null));
  return { type: "data", array: reach(value, upper), arrayminus: reach(lower, value), width: 0, ...style };
}
const COVERAGE = ["coverage", "coverage_lower", "coverage_upper"];

// A forest plot with a row a site. Past MAX_LABELS it lies on its side, and names show on hover.
function forest(sites, series, alpha) {
  const isLabelled = sites.length <= MAX_LABELS;
  const [along, across] = isLabelled ? ["x", "y"] : ["y", "x"];
  const place = new Map(sites.map((site, i) => [site, i]));
  const traces = series
    .filter(({ rows }) => rows.length)
    .map(({ rows, name, color, offset = 0 }) => ({
      name,
      mode: "markers",
      [along]: column(rows, "coverage"),
      [across]: rows.map((row) => place.get(row.site_id) + offset),
      [`error_${along}`]: bars(rows, COVERAGE, { color: isLabelled ? color : `${color}55`, thickness: isLabelled ? 1.5 : 1 }),
      marker: { color, size: isLabelled ? 8 : 4 },
      text: rows.map((row) => plain(row.site_id)),
      hovertemplate: `%{text}: %{${along}}<extra></extra>`,
    }));
  const layout = {
    height: isLabelled ? 110 + sites.length * (sites.length > 15 ? 17 : 34) : 380,
    [`${along}axis`]: percentAxis("Coverage"),
    [`${across}axis`]: isLabelled
      ? downward(sites)
      : { title: { text: `${sites.length} sites, lowest first` }, showticklabels: false, showgrid: false, zeroline: false },
    shapes: [line(along, 1 - alpha)],
    showlegend: true,
  };
  return [traces, layout];
}

const lowestFirst = (rows) => rows.filter((row) => isShown(row.coverage)).sort((a, b) => a.coverage - b.coverage);

const charts = {
  sites(choice) {
    const all = where("coverage_by_site", choice);
    const rows = lowestFirst(all);
    if (!rows.length) return HIDDEN;
    const series = [["under", "Falls short", RED], ["consistent", "No shortfall shown", GREY], ["over", "Above the target", BLUE], ["too_few", "Too few to judge", PALE]];
    const figure = forest(
      distinct(rows, "site_id"),
      series.map(([verdict, name, color]) => ({ name, color, rows: rows.filter((row) => row.verdict === verdict) })),
      choice.alpha,
    );
    if (rows.length < all.length) figure[1].title = { text: `${all.length - rows.length} of ${all.length} sites are hidden` };
    return figure;
  },

  states(choice) {
    const measurement = document.getElementById("measurement").value;
    const rows = lowestFirst(where("coverage_by_site_state", { ...choice, measurement }));
    if (!rows.length) return HIDDEN;
    const state = (isMissing) => rows.filter((row) => row.is_missing === isMissing);
    const series = [
      { name: `With ${short(measurement)}`, color: BLUE, offset: -0.17, rows: state(false) },
      { name: `Without ${short(measurement)}`, color: AMBER, offset: 0.17, rows: state(true) },
    ];
    const sites = distinct(rows, "site_id");
    const [traces, layout] = forest(sites, series, choice.alpha);
    const under = series.flatMap(({ rows, offset }) => rows.filter((row) => row.verdict === "under").map((row) => [row.coverage, sites.indexOf(row.site_id) + offset]));
    const [x, y] = (sites.length <= MAX_LABELS ? [0, 1] : [1, 0]).map((i) => under.map((point) => point[i]));
    const rings = { name: "Falls short", mode: "markers", x, y, marker: { symbol: "circle-open", color: RED, size: sites.length <= MAX_LABELS ? 15 : 6, line: { width: 1.5 } }, hoverinfo: "skip" };
    return [under.length ? [...traces, rings] : traces, layout];
  },

  missingness() {
    const rows = tables.missingness_by_site;
    if (!rows.some((row) => isShown(row.missing_share))) return HIDDEN;
    const [sites, names] = [distinct(rows, "site_id"), source.measurements];
    const shares = new Map(rows.map((row) => [JSON.stringify([row.site_id, row.measurement]), row.missing_share]));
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
    const kinds = [["share_only_0", "Survival", BLUE], ["share_only_1", "Death", RED], ["share_both", "Both", AMBER], ["share_empty", "Neither", PALE]];
    const traces = kinds.map(([share, name, color]) => ({
      type: "bar", orientation: "h", name, x: column(rows, share), marker: { color }, hoverinfo: "x+name",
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
    const panels = [["alpha", { odds_factor }, "x", "Error allowance, alpha"], ["odds_factor", { alpha }, "x2", "Odds factor"]];
    const layout = { height: 300, yaxis: percentAxis("Deaths covered", { range: [0, 1.03] }) };
    const traces = panels.flatMap(([name, fixed, xaxis, text], i) => {
      const [means, dots] = ["rule_summary", "rule_metrics"].map((table) => where(table, { predictor, rule, ...fixed }));
      const x = column(means, name);
      layout[xaxis.replace("x", "xaxis")] = { domain: [0.53 * i, 0.47 + 0.53 * i], type: "log", tickvals: x, ticktext: x.map(String), title: { text } };
      return [
        { xaxis, mode: "markers", x: column(dots, name), y: column(dots, "coverage_1"), marker: { color: PALE }, hoverinfo: "y" },
        { xaxis, mode: "lines+markers", x, y: column(means, "coverage_1"), marker: { color: BLUE, size: 9 }, hoverinfo: "y" },
        { xaxis, mode: "lines+markers", x, y: means.map((row) => 1 - row.alpha), line: dashed, marker: { symbol: "line-ew-open", size: 14 }, hoverinfo: "skip" },
      ];
    });
    return [traces, layout];
  },

  familiar({ predictor }) {
    const rows = where("site_performance", { predictor }).filter((row) => isShown(row.auroc));
    if (!rows.length) return HIDDEN;
    const dots = { mode: "markers", text: rows.map((row) => plain(row.site_id)), marker: { color: BLUE, size: rows.length > MAX_LABELS ? 4 : 7 }, hoverinfo: "text+x+y" };
    const [expected, observed] = [column(rows, "expected_events"), column(rows, "n_events")];
    const layout = {
      height: 320,
      xaxis: { domain: [0, 0.44], title: { text: "Expected deaths" } },
      yaxis: { title: { text: "Observed deaths" } },
      xaxis2: { domain: [0.57, 1], anchor: "y2", title: { text: "AUROC" } },
      yaxis2: { anchor: "x2", title: { text: "Brier score" } },
      shapes: [diagonal(Math.max(...expected, ...observed))],
    };
    return [[{ ...dots, x: expected, y: observed }, { ...dots, x: column(rows, "auroc"), y: column(rows, "brier"), xaxis: "x2", yaxis: "y2" }], layout];
  },

  curve({ predictor }) {
    const rows = where("calibration_curve", { predictor }).filter((row) => isShown(row.mortality));
    if (!rows.length) return HIDDEN;
    const curve = (points, color, width) => ({
      mode: "lines+markers",
      x: column(points, "mean_risk"),
      y: column(points, "mortality"),
      text: points.map((row) => plain(row.site_id ?? "All sites")),
      hoverinfo: "text+x+y",
      line: { color, width },
      marker: { size: 3 * width },
    });
    // An empty point after each site's last breaks the line there.
    const sites = rows.filter((row) => row.site_id !== null).flatMap((row, i, all) => (all[i + 1]?.site_id === row.site_id ? [row] : [row, {}]));
    const traces = [curve(sites, PALE, 1), curve(rows.filter((row) => row.site_id === null), BLUE, 2.5)];
    return [traces, { height: 340, xaxis: percentAxis("Predicted mortality"), yaxis: percentAxis("Observed mortality"), shapes: [diagonal(1)] }];
  },

  monitor() {
    const title = (row) => `${row.name} version ${row.version}`;
    const calibrators = [...new Map(tables.monitor_by_month.map((row) => [title(row), row])).values()];
    const x = (rows) => rows.map((row) => `${row.month}-01`);
    const dots = (rows, pending, size) => ({ size, symbol: rows.map((row) => (row[pending] ? "circle-open" : "circle")) });
    const traces = calibrators.flatMap(({ name, version }, i) => {
      const months = where("monitor_by_month", { name, version });
      const [suffix, dash] = [calibrators.length > 1 ? `, ${short(title(months[0]))}` : "", ["solid", "dot", "dashdot"][i % 3]];
      const alarmed = distinct(where("monitor", { name, version, has_coverage_alarm: true }), "site_id").map((site_id) => {
        const rows = where("monitor", { name, version, site_id });
        return { mode: "lines+markers", marker: dots(rows, "has_pending", 7), x: x(rows), y: column(rows, "coverage"), text: plain(site_id), name: short(site_id) + suffix, hoverinfo: "text+y", line: { color: RED, width: 1.5, dash } };
      });
      const overall = {
        name: `All sites${suffix}`,
        mode: "lines+markers",
        x: x(months),
        y: column(months, "coverage"),
        error_y: bars(months, COVERAGE, { color: BLUE, thickness: 1 }),
        line: { color: BLUE, dash },
        marker: dots(months, "n_pending", 9),
        hoverinfo: "x+y",
      };
      return [overall, ...alarmed];
    });
    const xaxis = { type: "date", tickformat: "%b %Y" };
    const shapes = distinct(calibrators, "alpha").map((alpha) => line("y", 1 - alpha));
    return [traces, { height: 320, showlegend: traces.length < 8, xaxis, yaxis: percentAxis("Coverage"), shapes }];
  },
};
