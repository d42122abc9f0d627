// The charts of the main sections.
// No two of the first 35 lines share both a colour and a marker.
const COLOURS = ["#bf2f24", "#d98a1f", "#1b8a5a", "#7b3fa0", "#0e9aa7", "#8c564b", "#d1569b"];
const MARKERS = ["square", "diamond", "triangle-up", "triangle-down", "star"];
const MAX_LINES = 12;
const ALARMS = ["coverage", "event_coverage", "risk", "outcome", "calibration"];

function overTime(name, text) {
  const title = (row) => `${row.name} version ${row.version}`;
  if (distinct(tables.monitor_by_month, "month").length < 2) return "A chart over time needs two months.";
  const calibrators = [...new Map(tables.monitor_by_month.map((row) => [title(row), row])).values()];
  const series = calibrators.flatMap(({ name, version }) => {
    const alarmed = where("monitor", { name, version }).filter((row) => ALARMS.some((alarm) => row[`has_${alarm}_alarm`]));
    const sites = distinct(alarmed, "site_id").map((site_id) => where("monitor", { name, version, site_id }));
    return [where("monitor_by_month", { name, version }), ...sites];
  });
  const drawable = series.filter((rows) => rows.some((row) => middle(row, name) !== null));
  if (!drawable.length) return HIDDEN;
  const traces = drawable.slice(0, MAX_LINES).flatMap((rows, i) => {
    const isFirstWhole = !i && !rows[0].site_id;
    const [color, symbol] = isFirstWhole ? [BLUE, "circle"] : [COLOURS[i % COLOURS.length], MARKERS[i % MARKERS.length]];
    const label = (rows[0].site_id ? short(rows[0].site_id) : "All sites") + (calibrators.length > 1 ? `, ${short(title(rows[0]))}` : "");
    const day = (row) => `${row.month}-${String(1 + i).padStart(2, "0")}`; // Bars of one month stand side by side.
    const ranges = rows.filter((row) => !isShown(row[name]) && middle(row, name) !== null);
    const spans = {
      name: label,
      mode: "lines",
      x: ranges.flatMap((row) => [day(row), day(row), null]),
      y: ranges.flatMap((row) => [row[`${name}_at_least`], row[`${name}_at_most`], null]),
      line: { color: `${color}66`, width: 5 },
      hoverinfo: "name+y",
      showlegend: false,
    };
    const points = {
      name: label,
      mode: "lines+markers",
      x: rows.map(day),
      y: column(rows, name),
      line: { color, width: isFirstWhole ? 2.5 : 1.2 },
      marker: { size: 8, symbol: rows.map((row) => (row.has_pending || row.n_pending ? `${symbol}-open` : symbol)) },
      hoverinfo: "name+y",
    };
    return [spans, points];
  });
  const xaxis = { type: "date", tickformat: "%b %Y", ...(distinct(tables.monitor_by_month, "month").length < 9 && { dtick: "M1" }) };
  const layout = { height: 300, showlegend: true, xaxis, yaxis: percentAxis(text), shapes: distinct(calibrators, "alpha").map((alpha) => line("y", 1 - alpha)) };
  if (drawable.length > MAX_LINES) layout.title = { text: `${drawable.length - MAX_LINES} more are in the table` };
  return [traces, layout];
}

// Figures of monitor_performance at the chosen site: [column, label, colour] for each line.
function byPeriod(lines, yaxis, reference) {
  const rows = where("monitor_performance", { site_id: document.getElementById("monitor_site").value || null });
  const title = (row) => `${row.name} version ${row.version}`;
  const titles = [...new Set(rows.map(title))];
  const day = (row) => new Date((Date.parse(`${row.first_month}-01`) + Date.parse(`${row.last_month}-01`)) / 2).toISOString().slice(0, 10);
  const traces = titles.flatMap((chosen, i) =>
    lines.map(([name, label, color]) => {
      const shown = rows.filter((row) => title(row) === chosen && isShown(row[name]));
      const symbol = i ? MARKERS[i % MARKERS.length] : "circle";
      return {
        name: label + (titles.length > 1 ? `, ${short(chosen)}` : ""),
        mode: "lines+markers",
        x: shown.map(day),
        y: column(shown, name),
        error_y: bars(shown, [name, `${name}_lower`, `${name}_upper`], { color, thickness: 1 }),
        line: { color, width: 1.2 },
        marker: { size: 7, symbol: shown.map((row) => (row.has_pending && lines.length === 1 ? `${symbol}-open` : symbol)) },
        hoverinfo: "name+y",
      };
    }),
  );
  if (!traces.some((trace) => trace.x.length)) return HIDDEN;
  const shapes = reference === undefined ? [] : [line("y", reference)];
  return [traces, { height: 240, showlegend: traces.length > 1, xaxis: { type: "date", tickformat: "%b %Y" }, yaxis, shapes }];
}

Object.assign(charts, {
  monitor_ratio: () => byPeriod([["observed_to_expected", "Observed / expected", BLUE]], { title: { text: "Observed / expected" } }, 1),
  monitor_auroc: () => byPeriod([["auroc", "AUROC", BLUE]], { title: { text: "AUROC" } }),
  monitor_zones: () =>
    byPeriod([["share_ruled_out", "Low risk", BLUE], ["share_undecided", "Middle", GREY], ["share_ruled_in", "High risk", RED]], percentAxis("Patients")),

  sites(choice) {
    const all = where("coverage_by_site", choice);
    const rows = all.filter((row) => isShown(row.n)).sort((a, b) => a.coverage_1_at_most - b.coverage_1_at_most || a.coverage_at_most - b.coverage_at_most);
    const panels = [["_1", `${words.Deaths} covered`], ["_0", `${words.Survivors} covered`], ["", "All patients covered"]].map(([suffix, text]) => ({
      rows,
      name: `coverage${suffix}`,
      verdict: `verdict${suffix}`,
      axis: percentAxis(text),
      reference: 1 - choice.alpha,
    }));
    const figure = forest(distinct(rows, "site_id"), panels);
    if (figure !== HIDDEN && rows.length < all.length) figure[1].title = { text: `${all.length - rows.length} of ${all.length} sites are too small to draw` };
    return figure;
  },

  performance({ predictor }) {
    const rows = where(tables.performance ? "performance" : "site_performance", { predictor })
      .filter((row) => row.site_id !== null && isShown(row.observed_to_expected))
      .sort((a, b) => b.observed_to_expected - a.observed_to_expected);
    if (rows.length === 1) return "A chart needs two sites with enough patients.";
    return forest(distinct(rows, "site_id"), [
      { rows, name: "observed_to_expected", axis: { title: { text: "Observed / expected" }, zeroline: false }, reference: 1 },
      { rows, name: "auroc", axis: { title: { text: "AUROC" }, zeroline: false } },
    ]);
  },

  fairness({ predictor }) {
    const rows = where("fairness", { predictor, measure: "observed_to_expected" })
      .filter((row) => isShown(row.ratio))
      .sort((a, b) => a.place - b.place)
      .map((row) => ({ site_id: `${row.group_column}: ${row.group_value ?? "not recorded"}`, ratio: row.ratio, ratio_lower: row.lower, ratio_upper: row.upper }));
    return forest(distinct(rows, "site_id"), [{ rows, name: "ratio", axis: { title: { text: "Times the other patients'" }, zeroline: false }, reference: 1 }]);
  },

  mending({ predictor }) {
    const rows = where("mending", { predictor })
      .filter((row) => row.site_id !== null && isShown(row.observed_to_expected_mended))
      .sort((a, b) => b.shift - a.shift);
    const ends = rows.flatMap((row) => [row.observed_to_expected_at_most, row.observed_to_expected_mended_at_most]).filter(isShown);
    const panels = [["observed_to_expected", "As given"], ["observed_to_expected_mended", "Mended"]].filter(([name]) => rows.some((row) => isShown(row[name])));
    const range = [0, 1.05 * Math.max(1.5, ...ends)];
    return panels.length ? forest(distinct(rows, "site_id"), panels.map(([name, text]) => ({ rows, name, axis: { title: { text }, range, zeroline: false }, reference: 1 }))) : HIDDEN;
  },

  benefit({ predictor }) {
    const rows = where("decision_curve", { predictor }).filter((row) => isShown(row.net_benefit)).sort((a, b) => a.threshold - b.threshold);
    if (rows.length < 2) return HIDDEN;
    const [x, y] = [column(rows, "threshold"), column(rows, "net_benefit", 100)];
    const error_y = bars(rows, ["net_benefit", "net_benefit_lower", "net_benefit_upper"], { color: BLUE, thickness: 1 }, 100);
    const traces = [
      { name: "By the score", x, y, error_y, mode: "lines+markers", line: { color: BLUE } },
      { name: "Everyone", x, y: column(rows, "net_benefit_flagging_all", 100), mode: "lines", line: { color: AMBER } },
      { name: "Nobody", x, y: x.map(() => 0), mode: "lines", line: dashed },
    ];
    const top = Math.max(...y, 0.1);
    return [traces, { height: 300, showlegend: true, xaxis: percentAxis("Threshold of risk"), yaxis: { title: { text: "Net right flags per 100 patients" }, range: [-top / 4, 1.2 * top] } }];
  },

  monitor: () => overTime("coverage", "Covered"),
  monitor_deaths: () => overTime("coverage_1", `${words.Deaths} covered`),
});
