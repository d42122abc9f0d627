// Shows the text and draws the charts for what the reader has chosen.
const PRINT_WIDTH = 720;
const drawn = new Map();
let isPrinting = false;

// A chart fills its column. One with panels is never narrower than they need, and then scrolls by itself.
function draw(element, figure) {
  const width = isPrinting ? PRINT_WIDTH : Math.max(Math.min(element.parentElement.clientWidth, 900), figure[1]?.xaxis2 ? 640 : 320);
  const look = JSON.stringify([figure, width]);
  if (drawn.get(element) === look) return;
  drawn.set(element, look);
  Plotly.purge(element);
  element.className = "chart";
  element.textContent = typeof figure === "string" ? figure : "";
  element.role = typeof figure === "string" ? "note" : "img";
  if (typeof figure === "string") return;
  const [traces, layout] = figure;
  for (const name of ["xaxis", "yaxis"]) layout[name] = { automargin: true, ...layout[name] };
  if (layout.title) layout.title = { ...layout.title, x: 1, xanchor: "right", y: 0, yanchor: "bottom", pad: { b: 8 }, font: { size: 12, color: GREY } };
  const common = {
    width,
    margin: { l: 60, r: 20, t: 30, b: 45 },
    font: { family: "system-ui, sans-serif", size: 12 },
    showlegend: false,
    dragmode: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
  };
  Plotly.newPlot(element, traces, { ...common, ...layout }, { displayModeBar: false });
}

function update() {
  const chosen = (name) => document.getElementById(name)?.value;
  for (const element of document.querySelectorAll("[data-when]")) {
    element.hidden = ["predictor", "rule", "alpha", "flag_at", "place"].some((name) => name in element.dataset && element.dataset[name] !== chosen(name));
  }
  const choice = { predictor: chosen("predictor"), rule: chosen("rule"), alpha: Number(chosen("alpha")), odds_factor: source.oddsFactor };
  const advised = { ...choice, ...source.advised.find(({ predictor, alpha }) => predictor === choice.predictor && alpha === choice.alpha) };
  for (const row of document.querySelectorAll("[data-row]")) row.classList.toggle("chosen", row.dataset.row === choice.rule);
  for (const [name, chart] of Object.entries(charts)) {
    const element = document.getElementById(`chart-${name}`);
    if (element) draw(element, chart(element.closest("#appendix .controlled") ? choice : advised));
  }
}

// Each choice has its own copy of a table, and they open and close together.
function openAlike({ target }) {
  const title = (details) => details.firstElementChild.textContent;
  for (const other of isPrinting ? [] : document.querySelectorAll("details")) {
    if (title(other) === title(target) && other.open !== target.open) other.open = target.open;
  }
}

function listContents() {
  const links = [...document.querySelectorAll("section[id] > h2")].map((heading) =>
    Object.assign(document.createElement("a"), { href: `#${heading.parentElement.id}`, textContent: heading.textContent }),
  );
  document.getElementById("contents")?.append(...links);
}

let folded = [];
addEventListener("beforeprint", () => {
  isPrinting = true;
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  update();
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
  isPrinting = false;
  update();
});
addEventListener("resize", update);
document.addEventListener("change", update);
document.addEventListener("toggle", openAlike, true);
listContents();
update();
