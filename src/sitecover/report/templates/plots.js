// What the charts share. A chart takes the reader's choice, and gives Plotly traces and a layout, or a sentence that says
// why it cannot.
const source = JSON.parse(document.getElementById("data").textContent);
const tables = Object.fromEntries(
  Object.entries(source.tables).map(([name, { columns, rows }]) => [
    name,
    rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]]))),
  ]),
);

const [BLUE, RED, AMBER, GREY, PALE] = ["#2563a8", "#bf2f24", "#d98a1f", "#6b7685", "#c5ccd6"];
const MAX_LABELS = 50;
const HIDDEN = "This chart is withheld, or has nothing to show: its figures rest on few patients.";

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

const charts = {};
const words = Object.fromEntries(Object.entries(source.words).map(([word, text]) => [word, plain(text)]));

// Where to draw a share: at its value, or midway between its bounds. Bounds that say nothing give null.
function middle(row, name) {
  const [least, most] = [row[`${name}_at_least`], row[`${name}_at_most`]];
  return isShown(row[name]) ? row[name] : isShown(least) && most - least < 1 ? (least + most) / 2 : null;
}

// Points at the middle of each share, with bars to its bounds.
function bounded(rows, name, color) {
  const y = rows.map((row) => middle(row, name));
  const reach = (end) => rows.map((row, i) => (y[i] === null ? null : Math.abs(row[`${name}_${end}`] - y[i])));
  return { y, error_y: { type: "data", array: reach("at_most"), arrayminus: reach("at_least"), color, thickness: 1, width: 0 } };
}

const isWithin = (row, name) => row[name.replace("verdict", "is_within_margin")] && ["consistent", "too_few"].includes(row[name]);
const isWithheld = (row, name) =>
  row[name] === "consistent" && (name === "verdict" ? ["", "_0", "_1"] : [name.slice(-2)]).some((suffix) => row[`coverage${suffix}`] === "suppressed");
const verdictOf = (row, name) => (isWithin(row, name) ? "within" : isWithheld(row, name) ? "withheld" : (row[name] ?? "none"));
const VERDICTS = { under: RED, within: "#1b8a5a", consistent: GREY, over: BLUE, too_few: "#a3adba", withheld: "#8a7bb0", none: PALE };

// Panels side by side, with a row a site. A panel draws the column `name` of its `rows`, coloured by the column `verdict`.
function forest(sites, panels) {
  const isLabelled = sites.length <= MAX_LABELS;
  const place = new Map(sites.map((site, i) => [site, i]));
  const layout = {
    height: isLabelled ? 120 + sites.length * (sites.length > 15 ? 16 : 30) : 420,
    yaxis: isLabelled ? downward(sites) : { title: { text: `${sites.length} sites` }, range: [sites.length, -1], showticklabels: false, showgrid: false, zeroline: false },
    shapes: [],
    showlegend: Boolean(panels[0].verdict),
  };
  const listed = new Set();
  const traces = panels.flatMap(({ rows, name, verdict, axis, reference }, i) => {
    const xaxis = i ? `x${i + 1}` : "x";
    layout[xaxis.replace("x", "xaxis")] = { ...axis, nticks: 5, domain: [(1.08 * i) / panels.length, (1.08 * (i + 1)) / panels.length - 0.08] };
    if (reference !== undefined) layout.shapes.push({ ...line("x", reference), xref: xaxis });
    return Object.entries(verdict ? VERDICTS : { all: BLUE }).flatMap(([value, color]) => {
      const chosen = rows.filter((row) => place.has(row.site_id) && (!verdict || verdictOf(row, verdict) === value));
      const spans = (from, to, width) => {
        const known = chosen.filter((row) => isShown(row[`${name}_${from}`]) && isShown(row[`${name}_${to}`]) && (!verdict || isShown(row[`${name}_lower`])) && middle(row, name) !== null);
        const x = known.flatMap((row) => [row[`${name}_${from}`], row[`${name}_${to}`], null]);
        const each = (of) => known.flatMap((row) => [of(row), of(row), null]);
        const [y, text] = [each((row) => place.get(row.site_id)), each((row) => plain(row.site_id))];
        return { xaxis, mode: "lines", x, y, text, line: { color, width }, hoverinfo: "text+x", showlegend: false };
      };
      // A ratio that rounding leaves in doubt has only its bar.
      const points = chosen.filter((row) => isShown(row[name]) && (verdict || !(row[`${name}_at_most`] - row[`${name}_at_least`] > 0.1)));
      const dots = { xaxis, mode: "markers", x: column(points, name), y: points.map((row) => place.get(row.site_id)), text: points.map((row) => plain(row.site_id)), marker: { color, size: isLabelled ? 8 : 3 }, hoverinfo: "text+x", showlegend: false };
      const drawn = [spans("lower", "upper", 1), spans("at_least", "at_most", isLabelled ? 4 : 2), dots].filter((trace) => trace.x.length);
      if (drawn.length && !listed.has(value)) Object.assign(drawn[0], { name: source.verdicts[value] ?? (value === "none" ? "Not judged" : value), showlegend: listed.add(value).size > 0 });
      return drawn;
    });
  });
  return traces.length ? [traces, layout] : HIDDEN;
}
