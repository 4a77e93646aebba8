// Fills the plots that page.py lays out with the numbers of page_data.py, and refolds them.

const LEAST_FOR_MEANS = 1000; // points that a band needs for a line through its means
const POINTS_PER_BIN = 15; // at least, in each of those means
const MOST_BINS = 512; // round the cycle
const REACH = 0.012; // of the axis: a click takes the highest peak within this distance

const model = (name) => Bokeh.documents.map((d) => d.get_model_by_name(name)).find(Boolean);
const all = (selector) => [...document.querySelectorAll(selector)];
const rows = all("#candidates tbody tr"), cards = all(".card");
const bandBoxes = all("#bands input"), fileBoxes = all("#files input");
const first = data.signals[0];
const candidateOf = (row) => first.candidates[row.dataset.place];
const isShown = (band) => bandBoxes[band]?.checked ?? true;

// The signal whose points are folded, the period, and the candidate that gives the epoch.
let chosen;

function unpack(columns) {
  for (const [name, text] of Object.entries(columns)) columns[name] = unpacked(text);
}

function phases(t) {
  return t.map((time) => {
    const cycles = (time - chosen.candidate.epoch) / chosen.period;
    return cycles - Math.floor(cycles);
  });
}

// Calls fill(band's number, add) for each band shown. Then add(columns, row, x) draws one point,
// unless its file is hidden, and returns its colour.
function scatter(plot, fill) {
  const count = data.byFile ? fileBoxes.length : data.observed.length;
  const groups = data.colours.slice(0, count).map(() => ({ x: [], y: [] }));
  data.observed.forEach((_, number) => {
    if (!isShown(number)) return;
    fill(number, ({ y, file }, row, x) => {
      if (file && !fileBoxes[file[row]].checked) return;
      const colour = (data.byFile ? file[row] : number) % data.colours.length;
      groups[colour].x.push(x);
      groups[colour].y.push(y[row]);
      return data.colours[colour];
    });
  });
  groups.forEach((points, n) => (model(`${plot} points ${n}`).data = points));
}

// A thinned star carries the means of all its points at twice each candidate's period. Those can
// be folded again on that period, or on a half or a quarter of it.
function pointsForMeans(number) {
  const { period, epoch, means } = chosen.candidate, { folded, size } = chosen.signal.bands[number];
  const parts = (2 * period) / chosen.period;
  if (!means?.length || ![1, 2, 4].includes(parts)) {
    return { ...folded, most: MOST_BINS / (folded.t.length < size ? 4 : 1) };
  }
  const { y, weight } = means[number];
  const t = y.map((_, bin) => epoch + (2 * period * (bin + 0.5)) / y.length);
  return { t, y, weight, most: Math.min(MOST_BINS, y.length / parts) };
}

function meanCurve(number) {
  const { t, y, weight, most } = pointsForMeans(number), { size } = chosen.signal.bands[number];
  const bins = Math.min(most, 2 ** Math.floor(Math.log2(size / POINTS_PER_BIN)));
  const sums = new Float64Array(bins), counts = new Float64Array(bins);
  phases(t).forEach((phase, row) => {
    const bin = Math.min(Math.floor(phase * bins), bins - 1);
    sums[bin] += weight[row] * y[row];
    counts[bin] += weight[row];
  });
  // An empty bin gives NaN, which breaks the line.
  return { phase: sums.map((_, bin) => (bin + 0.5) / bins), y: sums.map((sum, bin) => sum / counts[bin]) };
}

function drawFold() {
  const errors = { x: [], low: [], high: [], colour: [] }, lines = { x: [], y: [], colour: [] };
  const { signal, period, candidate } = chosen;
  scatter("fold", (number, add) => {
    const { folded, size } = signal.bands[number], { t, y, dy } = folded;
    repeated(phases(t), (x, row) => {
      const colour = add(folded, row, x);
      if (!dy || !colour) return;
      errors.x.push(x);
      errors.low.push(y[row] - dy[row]);
      errors.high.push(y[row] + dy[row]);
      errors.colour.push(colour);
    });
    const fitted = period === candidate.period && candidate.curves[number];
    const curve = fitted || (size >= LEAST_FOR_MEANS && meanCurve(number)), line = { x: [], y: [] };
    if (!curve) return;
    repeated(curve.phase, (x, row) => (line.x.push(x), line.y.push(curve.y[row])));
    lines.x.push(line.x);
    lines.y.push(line.y);
    lines.colour.push(signal.bands.length > 1 ? data.shades[number % data.shades.length] : "black");
  });
  model("errors").data = errors;
  model("means").data = lines;
}

// Fits the fold's axis to the bands that are shown, and says what is not.
function rescale() {
  const bands = chosen.signal.bands.filter((_, number) => isShown(number));
  const limits = bands.flatMap((band) => band.limits ?? []);
  if (!limits.length) return;
  const [least, most] = [Math.min(...limits), Math.max(...limits)], margin = data.margin * (most - least);
  const [low, high] = [least - margin, most + margin], [start, end] = data.isMagnitude ? [high, low] : [low, high];
  model("fold").y_range.setv({ start, end, reset_start: start, reset_end: end });
  const count = (size) => bands.reduce((sum, band) => sum + size(band), 0).toLocaleString("en");
  const some = count((band) => band.folded.t.length), total = count((band) => band.size);
  const beyond = count((band) => band.folded.y.filter((y) => y < low || y > high).length);
  const notes = [some === total ? `${total} points` : `${some} of ${total} points`];
  if (beyond !== "0") notes.push(`${beyond} off scale`);
  if (data.signals.length > 1) {
    notes.push(`signal ${data.signals.indexOf(chosen.signal) + 1}, with the others subtracted`);
  }
  element("shown").textContent = notes.join("; ");
}

function drawLightCurve() {
  scatter("curve", (number, add) => {
    data.observed[number].t.forEach((t, row) => add(data.observed[number], row, t));
  });
}

function choose(signal, candidate, period = candidate.period) {
  const isOtherSignal = signal !== chosen?.signal;
  chosen = { signal, period, candidate };
  element("period").value = period === candidate.period ? candidate.text : Number(period.toPrecision(11));
  element("period").setCustomValidity("");
  element("epoch").textContent = `phase 0 at ${candidate.epochText}`;
  rows.forEach((row) => row.classList.toggle("chosen", candidateOf(row).period === period));
  cards.forEach((card, n) => card.classList.toggle("chosen", data.signals[n] === signal));
  model("chosen").location = period;
  drawFold();
  if (isOtherSignal) rescale();
}

const isNear = (a, b) => Math.abs(1 / a - 1 / b) * data.baseline < 0.5;

// A period that is one of the star's signals is folded without the others.
function signalAt(period) {
  const signal = data.signals.find((each) => isNear(each.candidates[0].period, period));
  return signal ?? (first.candidates.some((each) => isNear(each.period, period)) ? first : chosen.signal);
}

// A candidate within a peak's width has the better period, since it was refined off the grid.
function choosePeak(at) {
  const { start, end } = model("scan").x_range, { period, power } = data.scan;
  const reach = REACH * Math.abs(Math.log(end / start));
  let best = -1;
  period.forEach((value, row) => {
    if (Math.abs(Math.log(value / at)) <= reach && (best < 0 || power[row] > power[best])) best = row;
  });
  const peak = best < 0 ? at : period[best], signal = signalAt(peak);
  const near = signal.candidates.find((each) => isNear(each.period, peak));
  choose(signal, near ?? signal.free, near?.period ?? peak);
}

function chooseTyped({ target }) {
  const period = typedNumber(target.value, data.days);
  if (!(period > 0 && Number.isFinite(period))) {
    target.setCustomValidity("Type a period above zero, such as 0.66, 0.66 d or 16 h");
    return target.reportValidity();
  }
  const signal = signalAt(period), same = signal.candidates.find((each) => Number(each.text) === period);
  choose(signal, same ?? signal.free, same?.period ?? period);
}

async function start() {
  [data.scan, ...data.observed].forEach(unpack);
  for (const { bands, candidates } of data.signals) {
    bands.forEach((band) => unpack(band.folded));
    candidates.forEach(({ means, curves }) => [...means, ...curves].forEach(unpack));
  }
  for (const plot of data.plots) {
    await Bokeh.embed.embed_item(plot);
    // A finger must scroll the page, so only a mouse zooms without first choosing the tool.
    model(plot.target_id).toolbar.tools[0].active = matchMedia("(pointer: fine)").matches;
  }

  const periods = rows.map((row) => candidateOf(row).period);
  const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...data.scan.power));
  model("power").data = data.scan;
  model("marks").data = { period: periods, power: periods.map(() => high + 0.07 * (high - low)) };
  element("unit").textContent = data.unit;

  rows.forEach((row) => (row.onclick = () => choose(first, candidateOf(row))));
  cards.forEach((card, n) => {
    card.onclick = () => {
      choose(data.signals[n], data.signals[n].candidates[0]);
      element("top").scrollIntoView();
    };
  });
  drawWhenSeen(cards, (n) => drawCard(cards[n].querySelector("canvas"), data.cards[n]));
  for (const box of [...bandBoxes, ...fileBoxes]) {
    box.onchange = () => (drawFold(), rescale(), drawLightCurve());
  }
  element("half").onclick = () => choose(chosen.signal, chosen.candidate, chosen.period / 2);
  element("double").onclick = () => choose(chosen.signal, chosen.candidate, chosen.period * 2);
  element("period").onchange = chooseTyped;
  drawLightCurve();
  choose(first, first.candidates[0]);
}

start();
