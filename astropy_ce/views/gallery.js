// Lays out the stars of gallery.py, and lets the reader sort, filter and mark them.

// What each mark says that the period should be multiplied by.
const MARKS = { right: 1, half: 0.5, double: 2, wrong: NaN };
const NONE = "none"; // stands for no kind, no flag or no mark
const COLUMNS = { id: "string", period_days: "float64", mark: "string", marked_period_days: "float64" };

const stars = data.stars, byName = new Intl.Collator("en", { numeric: true }).compare;
let shown = [], current;

// The browser keeps the marks of this table of stars, so closing the page loses none.
const storeKey = `astropy_ce gallery ${data.digest}`;
const stored = () => JSON.parse(localStorage.getItem(storeKey) ?? "{}");

function makeCard(star) {
  const card = element("card").content.firstElementChild.cloneNode(true);
  const [name, measures, flags] = card.querySelectorAll("b, small");
  name.textContent = name.title = star.id;
  measures.textContent = measures.title = star.text;
  flags.textContent = flags.title = star.trouble || star.flags.join(", ") || "no flags";
  card.onclick = ({ target }) => {
    select(star);
    if (target.matches("button")) setMark(star, star.mark === target.textContent ? NONE : target.textContent);
  };
  return card;
}

function draw({ card, fold, mark }) {
  if (fold) drawCard(card.querySelector("canvas"), fold, MARKS[mark] || 1);
}

function showMark({ card, mark }) {
  card.dataset.mark = mark;
  for (const button of card.querySelectorAll("button")) button.ariaPressed = button.textContent === mark;
}

function setMark(star, mark) {
  star.mark = mark;
  showMark(star);
  draw(star);
  count();
  localStorage.setItem(storeKey, JSON.stringify({ ...stored(), [star.place]: mark }));
}

function select(star) {
  current?.card.classList.remove("chosen");
  current = star;
  current?.card.classList.add("chosen");
}

function move(steps) {
  select(shown[Math.max(0, Math.min(shown.length - 1, shown.indexOf(current) + steps))]);
  current?.card.scrollIntoView({ block: "nearest" });
}

function count() {
  const marked = stars.filter((star) => star.mark !== NONE).length;
  element("count").textContent = `${shown.length} of ${stars.length} stars shown, ${marked} marked.`;
}

const valuesOf = (star, name) => ([star[name]].flat().join() ? [star[name]].flat() : [NONE]);

function limit(id, otherwise) {
  const box = element(id), value = typedNumber(box.value, 1);
  box.setCustomValidity(box.value.trim() && Number.isNaN(value) ? "This is not a number" : "");
  return Number.isNaN(value) ? otherwise : value;
}

function arrange() {
  const tests = [(star) => star.id.toLowerCase().includes(element("id").value.trim().toLowerCase())];
  for (const name of ["period", "probability"]) {
    const [low, high] = [limit(`${name}-from`, -Infinity), limit(`${name}-to`, Infinity)];
    tests.push((star) => star[name] >= low && star[name] <= high);
  }
  for (const name of ["kind", "flags", "mark"]) {
    const wanted = element(name).value;
    tests.push((star) => !wanted || valuesOf(star, name).includes(wanted));
  }
  const key = element("sort").value, sign = Number(element("order").value);
  const compare = typeof stars[0][key] === "number" ? (a, b) => a - b : byName;
  const sorted = [...stars].sort((a, b) => sign * compare(a[key], b[key]));
  stars.forEach((star) => (star.card.hidden = !tests.every((test) => test(star))));
  element("cards").replaceChildren(...sorted.map((star) => star.card));
  shown = sorted.filter((star) => !star.card.hidden);
  select(shown[0]);
  count();
}

function onKey(event) {
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const columns = getComputedStyle(element("cards")).gridTemplateColumns.split(" ").length;
  const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  const mark = Object.keys(MARKS).find((name) => name[0] === event.key.toLowerCase());
  if (!current || !(steps || mark || ["Backspace", "Delete"].includes(event.key))) return;
  event.preventDefault();
  if (!steps) setMark(current, mark ?? NONE);
  move(steps ?? (mark ? 1 : 0));
}

// ECSV states that the ids are text. CSV cannot, so it gets ids that no spreadsheet will evaluate.
function save(format) {
  const types = Object.entries(COLUMNS).map(([name, type]) => `# - {name: ${name}, datatype: ${type}}`);
  const header = format === "ecsv" ? ["# %ECSV 1.0", "# ---", "# delimiter: ','", "# datatype:", ...types] : [];
  const rows = stars.filter((star) => star.mark !== NONE).map(({ id, inert, period, mark }) => {
    const quoted = `"${(format === "csv" ? inert : id).replaceAll('"', '""')}"`;
    return [quoted, period, mark, period * MARKS[mark]].join();
  });
  const text = [...header, Object.keys(COLUMNS).join(), ...rows, ""].join("\n");
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: `marks.${format}` }).click();
}

function start() {
  const marks = stored();
  stars.forEach((star, place) => {
    showMark(Object.assign(star, { place, card: makeCard(star), mark: marks[place] ?? NONE }));
  });
  for (const name of ["kind", "flags", "mark"]) {
    const values = name === "mark" ? [NONE, ...Object.keys(MARKS)] : stars.flatMap((s) => valuesOf(s, name));
    element(name).append(...[...new Set(values)].sort().map((value) => new Option(value)));
  }
  element("choices").oninput = arrange;
  element("choices").onsubmit = (event) => event.preventDefault();
  // The keys go back to marking once a choice is made.
  element("choices").onchange = ({ target }) => target.blur();
  for (const format of ["ecsv", "csv"]) element(format).onclick = () => save(format);
  document.onkeydown = onKey;
  arrange();
  drawWhenSeen(stars.map((star) => star.card), (place) => draw(stars[place]));
}

start();
