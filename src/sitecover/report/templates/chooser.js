// Shows the text and draws the charts for the chosen predictor, rule and target.
function draw(element, figure) {
  Plotly.purge(element);
  element.className = "chart";
  element.textContent = typeof figure === "string" ? figure : "";
  if (typeof figure === "string") return;
  const [traces, layout] = figure;
  for (const name of ["xaxis", "yaxis"]) layout[name] = { automargin: true, ...layout[name] };
  if (layout.title) layout.title = { ...layout.title, x: 1, xanchor: "right", y: 0, yanchor: "bottom", pad: { b: 8 }, font: { size: 12, color: GREY } };
  const common = {
    width: Number(element.dataset.width ?? 780),
    margin: { l: 60, r: 20, t: 30, b: 45 },
    font: { family: "system-ui, sans-serif", size: 12 },
    showlegend: false,
    dragmode: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
  };
  Plotly.newPlot(element, traces, { ...common, ...layout }, { displayModeBar: false });
}

// However many warnings it holds, the first page prints on one sheet of A4 or Letter.
function fitFirstPage() {
  const page = document.getElementById("first-page");
  const above = document.querySelector("header").offsetHeight + 70;
  page?.style.setProperty("--fit", Math.min(1, (1030 - above) / page.offsetHeight));
}

function update() {
  const chosen = (name) => document.getElementById(name)?.value;
  for (const element of document.querySelectorAll("[data-when]")) {
    element.hidden = ["predictor", "rule", "alpha", "flag_at"].some((name) => name in element.dataset && element.dataset[name] !== chosen(name));
  }
  for (const row of document.querySelectorAll("[data-row]")) row.classList.toggle("chosen", row.dataset.row === chosen("rule"));
  const choice = { predictor: chosen("predictor"), rule: chosen("rule"), alpha: Number(chosen("alpha")), odds_factor: source.oddsFactor };
  for (const [name, chart] of Object.entries(charts)) {
    const element = document.getElementById(`chart-${name}`);
    if (element) draw(element, chart(choice));
  }
  fitFirstPage();
}

document.addEventListener("change", update);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));
update();
