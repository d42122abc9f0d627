// The charts of the cut-offs. They are drawn from running totals, whose ends are withheld where patients are few.
const logit = (risk) => Math.log(risk / (1 - risk));
const RISK_TICKS = [0.00001, 0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999];
const TAIL = 1.5;
const CUTOFFS = [["rule_out_below", "Low risk", BLUE, "ruled_out"], ["rule_in_above", "High risk", RED, "ruled_in"]];

// Points of log odds, and the share of an outcome's patients who are above that.
function sharesAbove(rows, name) {
  const known = rows.filter((row) => isShown(row[name]));
  return known.map((row) => [logit(row.risk), name === "share_events_below" ? 1 - row[name] : row[name]]);
}

// A histogram over half a unit of log odds, or a whole one for few points. A slope stands for each withheld end.
function histogram(points) {
  const stride = new Set(points.map(([, share]) => share)).size > 14 ? 2 : 4;
  const edges = points.filter((_, i) => i % stride === 0 || i === points.length - 1);
  const [[first, shareFirst], [last, shareLast]] = [edges[0], edges.at(-1)];
  const tops = edges.slice(1).flatMap(([to, share], i) => [edges[i][0], to].map((x) => [x, (edges[i][1] - share) / (to - edges[i][0])]));
  const corners = [[first - TAIL, 0], [first, (2 * (1 - shareFirst)) / TAIL], ...tops, [last, (2 * shareLast) / TAIL], [last + TAIL, 0]];
  return { x: corners.map(([x]) => x), y: corners.map(([, y]) => y) };
}

function cutoffsAt({ predictor, alpha }, name) {
  return distinct(where("cutoffs", { predictor, alpha }), name).filter((risk) => risk >= source.usable && risk <= 1 - source.usable).map(logit);
}

Object.assign(charts, {
  distribution(choice) {
    const rows = where("risk_distribution", { predictor: choice.predictor });
    const outcomes = [["share_others_above", words.Survivors, BLUE], ["share_events_below", words.Deaths, RED]]
      .map(([column, name, color]) => ({ points: sharesAbove(rows, column), name, color }))
      .filter(({ points }) => points.length);
    if (!outcomes.length) return HIDDEN;
    const marks = CUTOFFS.map(([name, text, color]) => ({ at: cutoffsAt(choice, name), text, color })).filter(({ at }) => at.length);
    const xs = [...outcomes.flatMap(({ points }) => points.map(([x]) => x)), ...marks.flatMap(({ at }) => at)];
    const range = [Math.min(...xs) - TAIL, Math.max(...xs) + TAIL];
    const traces = outcomes.map(({ points, name, color }) => ({
      ...histogram(points), name, mode: "lines", line: { color, width: 1.5 }, fill: "tozeroy", fillcolor: `${color}30`, hoverinfo: "skip",
    }));
    const ticks = RISK_TICKS.filter((risk) => range[1] - range[0] < 14 || !/[37]/.test(risk));
    const layout = {
      height: 190,
      margin: { l: 5, r: 5, t: 22, b: 40 },
      showlegend: true,
      legend: { x: 1, xanchor: "right", y: 1, bgcolor: "#ffffffb0" },
      xaxis: { range, tickvals: ticks.map(logit), ticktext: ticks.map((risk) => `${+(100 * risk).toPrecision(3)}%`), title: { text: "Predicted risk", standoff: 6, font: { size: 12 } }, zeroline: false, showgrid: false, ticks: "outside" },
      yaxis: { visible: false, rangemode: "tozero" },
      shapes: marks.flatMap(({ at }) => at.map((x) => line("x", x))),
      annotations: marks.map(({ at, text, color }) => {
        const isOut = color === BLUE;
        const x = isOut ? Math.min(...at) : Math.max(...at);
        return { x, y: 1, yref: "paper", yanchor: "bottom", xanchor: isOut ? "right" : "left", text: isOut ? `← ${text}` : `${text} →`, font: { color }, showarrow: false };
      }),
    };
    return [traces, layout];
  },

  discrimination(choice) {
    const rows = where("risk_distribution", { predictor: choice.predictor });
    const rate = rows[0]?.event_rate;
    const point = (recall, alarms, text) => ({ recall, alarms, text, precision: (rate * recall) / (rate * recall + (1 - rate) * alarms) });
    const curve = rows
      .filter((row) => isShown(row.share_events_below) && isShown(row.share_others_above))
      .map((row) => point(1 - row.share_events_below, row.share_others_above, `Risk over ${(100 * row.risk).toPrecision(2)}%`));
    if (distinct(curve, "alarms").length < 2) return HIDDEN;
    // A cut-off flags those who are ruled in, or all who are not ruled out.
    const flagged = (zone, text) => where("zones", { predictor: choice.predictor, alpha: choice.alpha, zone }).map((row) => {
      const events = middle(row, "share_with_event");
      const shares = [events / rate, Math.max(0, middle(row, "share") - events) / (1 - rate)];
      return point(...shares.map((share) => (zone === "ruled_out" ? 1 - share : share)), text);
    });
    const series = [
      [curve, { mode: "lines", line: { color: "#1c2430", width: 2 } }],
      ...CUTOFFS.filter(([name]) => cutoffsAt(choice, name).length).map(([, text, color, zone]) => [flagged(zone, text), { name: text, mode: "markers", marker: { color, size: 11 } }]),
    ];
    const traces = series.filter(([points]) => points.length).flatMap(([points, style]) => {
      const common = { ...style, text: points.map(({ text }) => text), hoverinfo: "text+x+y" };
      return [
        { ...common, x: column(points, "alarms"), y: column(points, "recall"), showlegend: Boolean(style.name) },
        { ...common, x: column(points, "recall"), y: column(points, "precision"), xaxis: "x2", yaxis: "y2", showlegend: false },
      ];
    });
    const range = [0, 1.02];
    const layout = {
      height: 360,
      showlegend: true,
      xaxis: percentAxis(`${words.Survivors} flagged`, { range, domain: [0, 0.44] }),
      yaxis: percentAxis(`${words.Deaths} flagged`, { range }),
      xaxis2: percentAxis(`${words.Deaths} flagged (recall)`, { range, domain: [0.56, 1], anchor: "y2" }),
      yaxis2: percentAxis("Flags that are right (precision)", { range, anchor: "x2" }),
      shapes: [diagonal(1), { ...line("y", rate), xref: "x2", yref: "y2" }],
    };
    return [traces, layout];
  },
});
