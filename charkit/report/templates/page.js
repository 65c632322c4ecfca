// Draws each .figure from the JSON inside it. A time series holds every sample; only the
// extremes of each pixel column in view are handed to Plotly, and again after each zoom.
"use strict";

const COLUMNS = 1200;  // the page's width in pixels
const MOST_MARKERS = 200;  // fewer samples in view than this are marked one by one
// The buttons are listed, because Plotly's default set has one that uploads the plot.
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };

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

async function drawSeries(element, { time: packedTime, data, layout }) {
  const time = await unpack(packedTime);
  const samples = await Promise.all(data.map((trace) => unpack(trace.y)));
  const within = (range) => data.map((trace, n) => {
    const rows = visibleRows(time, samples[n], range);
    const mode = trace.marker && rows.length < MOST_MARKERS ? "lines+markers" : "lines";
    return { ...trace, mode, x: rows.map((k) => time[k]), y: rows.map((k) => samples[n][k]) };
  });
  const whole = [time[0], time[time.length - 1]];
  layout.xaxis.range = [...whole];
  await Plotly.newPlot(element, within(whole), layout, CONFIG);
  element.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
    const { autorange, range } = element.layout.xaxis;
    const traces = within(autorange ? whole : range);
    const each = (key) => traces.map((trace) => trace[key]);
    Plotly.restyle(element, { x: each("x"), y: each("y"), mode: each("mode") });
  });
}

// Lets the browser paint and scroll between two figures. A timer would crawl in a hidden tab.
const yieldToBrowser = () => new Promise((resolve) => {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = resolve;
  port2.postMessage(null);
});

async function drawWithin(parent) {
  for (const element of parent.querySelectorAll(".figure")) {
    await yieldToBrowser();
    if (!element.isConnected) continue;  // another choice has taken its place
    const figure = JSON.parse(element.textContent);
    element.replaceChildren();
    await (figure.time ? drawSeries(element, figure) : Plotly.newPlot(element, figure.data, figure.layout, CONFIG));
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
