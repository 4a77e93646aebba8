// What the page and the gallery share: their numbers, typed periods, and small folds.
"use strict";

const DAYS = { d: 1, day: 1, h: 1 / 24, hr: 1 / 24, hour: 1 / 24, m: 1 / 1440, min: 1 / 1440,
  minute: 1 / 1440, s: 1 / 86400, sec: 1 / 86400, second: 1 / 86400, yr: 365.25, year: 365.25 };

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

function unpacked(text, Type = Float64Array) {
  return new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
}

// Calls visit(x, row) for each phase, and again where the axis repeats it.
function repeated(phase, visit) {
  for (const shift of [-1, 0, 1]) {
    phase.forEach((value, row) => {
      if (Math.abs(value + shift - 0.5) <= 0.5 + data.repeat) visit(value + shift, row);
    });
  }
}

// A number as people type it, such as "0,66", "0.66 d" or "16 h", in a unit that lasts this many
// days. It is NaN if the text is anything else.
function typedNumber(text, days) {
  const [, number, name] = /^(.*?)\s*([a-z]*)$/.exec(text.trim().toLowerCase());
  const unit = name ? (DAYS[name] ?? DAYS[name.replace(/s$/, "")]) / days : 1;
  return number ? Number(number.replace(",", ".")) * unit : NaN;
}

// Draws what web.card packed, folded on this multiple of its period: a half, one or two.
function drawCard(canvas, card, multiple = 1) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((x) => x * devicePixelRatio);
  Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d"), across = (x) => (width * (x + data.repeat)) / (1 + 2 * data.repeat);
  pen.fillStyle = "#e4e4e4";
  for (const x of [0, 1]) pen.fillRect(across(x), 0, devicePixelRatio, height);
  const [depth, colour] = [card.depth, card.colour].map((text) => unpacked(text, Uint8Array));
  const phase = Float64Array.from(unpacked(card.phase, Uint16Array), (x) => (x / 2 ** 15 / multiple) % 1);
  const size = devicePixelRatio * (phase.length > 400 ? 1.8 : 2.6);
  pen.globalAlpha = 0.75;
  repeated(phase, (x, row) => {
    pen.fillStyle = data.colours[colour[row]] ?? "black";
    pen.fillRect(across(x) - size / 2, (depth[row] / 255) * (height - size), size, size);
  });
}

// Calls draw(place) when a card comes near the screen. Its picture is freed when it leaves.
function drawWhenSeen(cards, draw) {
  const places = new Map(cards.map((card, place) => [card, place]));
  const seen = ({ target, isIntersecting }) => {
    if (isIntersecting) draw(places.get(target));
    else target.querySelector("canvas").width = 0;
  };
  const observer = new IntersectionObserver((entries) => entries.forEach(seen), { rootMargin: "400px" });
  cards.forEach((card) => observer.observe(card));
}
