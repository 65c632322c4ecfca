// Draws each .figure from the JSON inside it. A time series holds every sample; only the
// extremes of each pixel column in view are handed to Plotly, and again after each zoom.
"use strict";

const COLUMNS = 1200;
// The buttons are listed, because Plotly's default set has one that uploads the plot.
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#374151" };

const axis = (title, more) => ({
  title: { text: title, standoff: 8 }, gridcolor: "#e5e7eb", zerolinecolor: "#9ca3af",
  exponentformat: "none", separatethousands: true, automargin: true, ...more,
});

const band = (x, low, high, colour) => ({
  x: [...x, ...[...x].reverse()], y: [...high, ...[...low].reverse()],
  fill: "toself", fillcolor: colour + "2e", mode: "none", hoverinfo: "skip",
});

async function unpack(text) {
  const raw = atob(text);
  const deflated = new Uint8Array(raw.length);
  for (let k = 0; k < raw.length; k++) deflated[k] = raw.charCodeAt(k);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const ranks = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = ranks.length / 8;
  const bytes = new Uint8Array(ranks.length);
  for (let rank = 0; rank < 8; rank++) {
    for (let k = 0; k < count; k++) bytes[8 * k + rank] = ranks[rank * count + k];
  }
  return new Float64Array(bytes.buffer);
}

function firstRowAfter(time, moment) {
  let low = 0, high = time.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (time[middle] <= moment) low = middle + 1; else high = middle;
  }
  return low;
}

function visibleRows(time, values, [from, to]) {
  const start = Math.max(firstRowAfter(time, from) - 1, 0);
  const stop = Math.min(firstRowAfter(time, to) + 1, time.length);
  if (stop - start <= 4 * COLUMNS) return Array.from({ length: stop - start }, (_, k) => start + k);
  const rows = [];
  for (let first = start, column = 1; first < stop; column++) {
    const end = column > COLUMNS ? stop : Math.min(firstRowAfter(time, from + (to - from) * column / COLUMNS), stop);
    if (end <= first) continue;
    let low = first, high = first;
    for (let k = first; k < end; k++) {
      if (values[k] < values[low] || Number.isNaN(values[low])) low = k;
      if (values[k] > values[high] || Number.isNaN(values[high])) high = k;
    }
    rows.push(...new Set([first, Math.min(low, high), Math.max(low, high), end - 1]));
    first = end;
  }
  return rows;
}

function seriesTraces(time, panels, range) {
  return panels.flatMap((panel, n) => panel.lines.map((line) => {
    const rows = visibleRows(time, line.values, range);
    const x = rows.map((k) => time[k]), y = rows.map((k) => line.values[k]);
    const shape = line.band
      ? band(x, y.map((value) => -value), y, line.colour)
      : { x, y, mode: rows.length < 200 ? "lines+markers" : "lines", marker: { size: 4 }, line: { color: line.colour, width: 1.2, dash: line.dash } };
    return { ...shape, name: line.name, showlegend: line.name !== "", yaxis: n ? `y${n + 1}` : "y" };
  }));
}

async function drawSeries(element, { time: packedTime, panels }) {
  const time = await unpack(packedTime);
  for (const line of panels.flatMap((panel) => panel.lines)) line.values = await unpack(line.values);
  const whole = [time[0], time[time.length - 1]];
  const layout = {
    font: FONT, margin: { l: 60, r: 12, t: 30, b: 44 }, hovermode: "x",
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis("Time / s", { anchor: panels.length > 1 ? `y${panels.length}` : "y", range: [...whole], zeroline: false }),
  };
  const total = panels.reduce((sum, panel) => sum + (panel.height ?? 1), 0);
  let top = 1;
  panels.forEach((panel, n) => {
    const bottom = Math.max(top - (panel.height ?? 1) / total, 0);
    layout[n ? `yaxis${n + 1}` : "yaxis"] = axis(panel.title, { domain: [bottom, top - 0.035], range: panel.range });
    top = bottom;
  });
  await Plotly.newPlot(element, seriesTraces(time, panels, whole), layout, CONFIG);
  element.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
    const { autorange, range } = element.layout.xaxis;
    const traces = seriesTraces(time, panels, autorange ? whole : range);
    const each = (key) => traces.map((trace) => trace[key]);
    Plotly.restyle(element, { x: each("x"), y: each("y"), mode: each("mode") });
  });
}

function curveTraces({ name, colour, x, value, sigma, spread, mode }, floor) {
  const edge = (sizes, sign) => value.map((middle, k) => Math.max(middle + 2 * sign * sizes[k], floor(middle)));
  const spreads = spread.some((size) => size > 0);
  const line = {
    x, y: value, name, mode, marker: { size: mode === "markers" ? 5 : 4 }, line: { color: colour, width: 1.5 },
    customdata: sigma.map((size, k) => [size, spread[k]]),
    hovertemplate: `%{y:.5~g} ± %{customdata[0]:.2~g}${spreads ? ", spread %{customdata[1]:.2~g}," : ""} at %{x:.4~g}<extra>${name}</extra>`,
  };
  const around = [];
  if (mode === "markers") line.error_y = { array: sigma.map((size) => 2 * size), arrayminus: edge(sigma, -1).map((low, k) => value[k] - low), color: colour + "55", thickness: 1, width: 0 };
  else around.push(band(x, edge(sigma, -1), edge(sigma, 1), colour));
  for (const sign of spreads ? [-1, 1] : []) {
    around.push({ x, y: edge(spread, sign), mode: "lines", line: { color: colour, width: 1, dash: "dot" }, hoverinfo: "skip" });
  }
  return [...around.map((trace) => ({ ...trace, showlegend: false })), { ...line, showlegend: name !== "" }]
    .map((trace) => ({ ...trace, legendgroup: name }));
}

function drawCurve(element, { title, xTitle, scale, lines, falling, counted, unmeasured }) {
  const floor = (middle) => ({ log: middle / 10, zero: 0, positive: 0, free: -Infinity })[scale];
  const layout = {
    font: FONT, margin: { l: 60, r: 12, t: 28, b: 40 }, showlegend: lines.some((line) => line.name),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis(xTitle, { zeroline: false, autorange: falling ? "reversed" : true, dtick: counted && lines[0].x.length < 12 ? 1 : undefined }),
    yaxis: axis(title, scale === "log" ? { type: "log", dtick: "D2", minorloglabels: "complete" } : { rangemode: scale === "zero" ? "tozero" : "normal" }),
    shapes: unmeasured.map(([x0, x1]) => (
      { type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: "#6b728020", line: { width: 0 }, layer: "below" })),
  };
  const traces = lines.flatMap((line) => curveTraces(line, floor));
  return Plotly.newPlot(element, [...traces.filter((one) => one.fill), ...traces.filter((one) => !one.fill)], layout, CONFIG);
}

function drawScores(element, { title, xTitle, x, lines, falling }) {
  const mode = new Set(x).size === x.length ? "lines+markers" : "markers";
  const traces = lines.map(({ name, colour, values, dash }) => (
    { x, y: values, name, mode, marker: { size: 5 }, line: { color: colour, width: 1.5, dash } }));
  const layout = {
    font: FONT, margin: { l: 60, r: 12, t: 30, b: 40 }, showlegend: true, hovermode: "x",
    xaxis: axis(xTitle, { zeroline: false, autorange: falling ? "reversed" : true, tickvals: x.length < 12 ? x : undefined }),
    yaxis: axis(title, { hoverformat: ".4~g" }),
  };
  return Plotly.newPlot(element, traces, layout, CONFIG);
}

function drawPlot(element, { title, xTitle, traces, logX, logY, equal, falling, range }) {
  const data = traces.map(({ name, colour, mode, x, y, sigma, hertz, dash, symbol, group }) => ({
    x, y, name, mode, showlegend: name !== "", legendgroup: group || name, customdata: sigma ?? hertz,
    marker: { size: symbol === "x" ? 10 : mode === "markers" ? 5 : 3, symbol, color: colour },
    line: { color: colour, width: 1.3, dash, shape: mode === "lines" ? "spline" : "linear" },
    error_y: sigma && { array: sigma.map((size) => 2 * size), color: colour + "55", thickness: 1, width: 0 },
    hovertemplate: `%{y:.5~g}${sigma ? " ± %{customdata:.2~g}" : ""} at %{x:.4~g}${hertz ? ", %{customdata:.3~g} Hz" : ""}<extra>${group || name}</extra>`,
  }));
  const scale = (log, key) => {
    const values = key === "y" && range ? range.map((end) => log ? 10 ** end : end) : traces.flatMap((one) => one[key]);
    if (!log) return { exponentformat: values.some((value) => Math.abs(value) > 1e-3) ? "none" : "e" };
    const decades = Math.log10(Math.max(...values) / Math.min(...values));
    if (decades > 2.5) return { type: "log", exponentformat: "power", dtick: Math.ceil(decades / 8) };
    return { type: "log", exponentformat: "e", dtick: decades > 0.8 ? "D2" : undefined, minorloglabels: "complete" };
  };
  const named = traces.filter((one) => one.name).length;
  const layout = {
    font: FONT, margin: { l: 60, r: 12, t: 28, b: 40 }, showlegend: named > 0, hovermode: "closest",
    legend: named > 6 ? { tracegroupgap: 0 } : { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis(xTitle, { zeroline: false, autorange: falling ? "reversed" : true, ...scale(logX, "x") }),
    yaxis: axis(title, { range, ...scale(logY, "y"), ...(equal ? { scaleanchor: "x", scaleratio: 1 } : {}) }),
  };
  return Plotly.newPlot(element, data, layout, CONFIG);
}

// Lets the browser paint and scroll between two figures. A timer would crawl in a hidden tab.
const breathe = () => new Promise((resolve) => {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = resolve;
  port2.postMessage(null);
});

async function drawWithin(parent) {
  for (const element of parent.querySelectorAll(".figure")) {
    await breathe();
    if (!element.isConnected) continue;  // another choice has taken its place
    const figure = JSON.parse(element.textContent);
    element.replaceChildren();
    await ({ series: drawSeries, curve: drawCurve, scores: drawScores, plot: drawPlot })[figure.kind](element, figure);
  }
}

// A picker shows one of the templates beside it, so that a page can hold hundreds of spectra, sets and logs.
function pick(picker) {
  const choice = picker.closest(".choice"), place = choice.querySelector(".picked");
  place.querySelectorAll(".js-plotly-plot").forEach((element) => Plotly.purge(element));
  place.replaceChildren(choice.querySelectorAll("template")[picker.selectedIndex].content.cloneNode(true));
  return place;
}

(async () => {
  for (const picker of document.querySelectorAll(".picker")) {
    pick(picker);
    picker.addEventListener("change", () => drawWithin(pick(picker)));
  }
  await drawWithin(document);
  document.body.dataset.drawn = "true";
})();
