// Fills the plots that page.py lays out with the numbers of page_data.py, and refolds them.
"use strict";

const LEAST_FOR_MEANS = 1000; // points that a band needs for a line through its means
const POINTS_PER_BIN = 15; // at least, in each of those means
const MOST_BINS = 512; // round the cycle
const REACH = 0.012; // of the axis: a click takes the highest peak within this distance

const element = (id) => document.getElementById(id);
const model = (name) => Bokeh.documents.map((d) => d.get_model_by_name(name)).find(Boolean);
const star = JSON.parse(element("data").textContent);
const rows = [...document.querySelectorAll("#candidates tbody tr")];
const boxes = [...document.querySelectorAll("#bands input")];
const candidateOf = (row) => star.candidates[row.dataset.place];
const isShown = (band) => boxes[band]?.checked ?? true;

// The period of the fold, and the candidate that gives it its epoch.
let chosen;

function unpack(columns) {
  for (const [name, text] of Object.entries(columns)) {
    columns[name] = new Float64Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  }
}

function phases(t) {
  return t.map((time) => {
    const cycles = (time - chosen.candidate.epoch) / chosen.period;
    return cycles - Math.floor(cycles);
  });
}

// Calls visit(x, row) for each phase, and again where the axis repeats it.
function repeated(phase, visit) {
  for (const shift of [-1, 0, 1]) {
    phase.forEach((value, row) => {
      if (Math.abs(value + shift - 0.5) <= 0.5 + star.repeat) visit(value + shift, row);
    });
  }
}

// The place in star.colours of a point: that of its file, or else of its band.
const colourOf = (columns, number, row) => (columns.file?.[row] ?? number) % star.colours.length;

// Calls fill(band, number, add) for each band shown. add(colour, x, y) draws one point.
function scatter(plot, fill) {
  const colours = star.colours.slice(0, star.files || star.bands.length).map(() => ({ x: [], y: [] }));
  const add = (colour, x, y) => (colours[colour].x.push(x), colours[colour].y.push(y));
  star.bands.forEach((band, n) => isShown(n) && fill(band, n, add));
  colours.forEach((points, n) => (model(`${plot} points ${n}`).data = points));
}

// A thinned star carries the means of all its points at twice each candidate's period. Those can
// be folded again on that period, or on a half or a quarter of it.
function pointsForMeans(number) {
  const { period, epoch, means } = chosen.candidate;
  const parts = (2 * period) / chosen.period;
  if (!means.length || ![1, 2, 4].includes(parts)) {
    return { ...star.bands[number].folded, most: MOST_BINS / (means.length ? 4 : 1) };
  }
  const { y, weight } = means[number];
  const t = y.map((_, bin) => epoch + (2 * period * (bin + 0.5)) / y.length);
  return { t, y, weight, most: Math.min(MOST_BINS, y.length / parts) };
}

function meanLine(number) {
  const { t, y, weight, most } = pointsForMeans(number);
  const bins = Math.min(most, 2 ** Math.floor(Math.log2(star.bands[number].size / POINTS_PER_BIN)));
  const sums = new Float64Array(bins), counts = new Float64Array(bins);
  phases(t).forEach((phase, row) => {
    const bin = Math.min(Math.floor(phase * bins), bins - 1);
    sums[bin] += weight[row] * y[row];
    counts[bin] += weight[row];
  });
  const line = { x: [], y: [] };
  repeated(sums.map((_, bin) => (bin + 0.5) / bins), (x, bin) => {
    line.x.push(x);
    line.y.push(sums[bin] / counts[bin]); // NaN, which breaks the line, where a bin is empty
  });
  return line;
}

function fittedLine({ phase, y }) {
  const line = { x: [], y: [] };
  repeated(phase, (x, row) => (line.x.push(x), line.y.push(y[row])));
  return line;
}

function drawFold() {
  const errors = { x: [], low: [], high: [], colour: [] }, lines = [];
  const isBest = chosen.candidate === star.candidates[0] && chosen.period === chosen.candidate.period;
  scatter("fold", ({ folded, size, fitted }, number, add) => {
    const { t, y, dy } = folded;
    repeated(phases(t), (x, row) => {
      const colour = colourOf(folded, number, row);
      add(colour, x, y[row]);
      if (!dy) return;
      errors.x.push(x);
      errors.low.push(y[row] - dy[row]);
      errors.high.push(y[row] + dy[row]);
      errors.colour.push(star.colours[colour]);
    });
    if (isBest) lines.push(fittedLine(fitted));
    else if (size >= LEAST_FOR_MEANS) lines.push(meanLine(number));
  });
  model("errors").data = errors;
  model("means").data = { x: lines.map((line) => line.x), y: lines.map((line) => line.y) };
}

function drawLightCurve() {
  scatter("curve", ({ observed }, number, add) => {
    observed.t.forEach((t, row) => add(colourOf(observed, number, row), t, observed.y[row]));
  });
}

function choose(period, candidate) {
  chosen = { period, candidate };
  element("period").value = Number(period.toPrecision(11));
  element("period").setCustomValidity("");
  rows.forEach((row) => row.classList.toggle("chosen", candidateOf(row).period === period));
  model("chosen").location = period;
  drawFold();
}

// A candidate within a peak's width has the better period, since it was refined off the grid.
function choosePeak(at) {
  const { start, end } = model("scan").x_range, { period, power } = star.scan;
  const reach = REACH * Math.abs(Math.log(end / start));
  let best = -1;
  period.forEach((value, row) => {
    if (Math.abs(Math.log(value / at)) <= reach && (best < 0 || power[row] > power[best])) best = row;
  });
  const peak = best < 0 ? at : period[best];
  const near = star.candidates.find((c) => Math.abs(1 / c.period - 1 / peak) * star.baseline < 0.5);
  choose(near?.period ?? peak, near ?? star.candidates[0]);
}

function chooseTyped({ target }) {
  const period = Number(target.value);
  if (period > 0 && Number.isFinite(period)) return choose(period, chosen.candidate);
  target.setCustomValidity("The period must be a number above zero");
  target.reportValidity();
}

async function start() {
  unpack(star.scan);
  star.bands.forEach((band) => [band.folded, band.observed, band.fitted].forEach(unpack));
  star.candidates.forEach((candidate) => candidate.means.forEach(unpack));
  for (const plot of star.plots) await Bokeh.embed.embed_item(plot);

  const periods = rows.map((row) => candidateOf(row).period);
  const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...star.scan.power));
  model("power").data = star.scan;
  model("marks").data = { period: periods, power: periods.map(() => high + 0.07 * (high - low)) };

  const count = (size) => star.bands.reduce((sum, band) => sum + size(band), 0);
  const [shown, total] = [count((band) => band.folded.t.length), count((band) => band.size)];
  const [some, all] = [shown, total].map((n) => n.toLocaleString("en"));
  element("shown").textContent = shown < total ? `${some} of ${all} points` : `${all} points`;
  element("unit").textContent = star.unit;

  rows.forEach((row) => (row.onclick = () => choose(candidateOf(row).period, candidateOf(row))));
  boxes.forEach((box) => (box.onchange = () => (drawFold(), drawLightCurve())));
  element("half").onclick = () => choose(chosen.period / 2, chosen.candidate);
  element("double").onclick = () => choose(chosen.period * 2, chosen.candidate);
  element("period").onchange = chooseTyped;
  drawLightCurve();
  choose(periods[0], star.candidates[0]);
}

start();
