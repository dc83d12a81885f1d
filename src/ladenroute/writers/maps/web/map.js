"use strict";

// Users' text enters a page through textContent alone.
const byId = (id) => document.getElementById(id);

function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

// Only the list that holds it scrolls. The page itself would carry the map and Pause away.
function scrollWithinList(element) {
  let list = element.parentElement;
  while (list !== document.body && !(list.scrollHeight > list.clientHeight && getComputedStyle(list).overflowY === "auto")) list = list.parentElement;
  if (list === document.body) return;
  const [own, frame] = [element.getBoundingClientRect(), list.getBoundingClientRect()];
  list.scrollTop += Math.min(own.top - frame.top, Math.max(0, own.bottom - frame.bottom));
}

const asMarkup = (text) => add(document.createElement("div"), "span", text).innerHTML;

const map = L.map("map", { zoomSnap: 0.25, zoomAnimation: false });
// Lines are kept as points at zoom 0.
const project = ([x, y]) => map.project([y, x], 0);
const unproject = (point) => map.unproject(point, 0);
const isOnEarth = () => map.options.crs === L.CRS.EPSG3857;

function lineOf(flat) {
  const points = [];
  for (let k = 0; k < flat.length; k += 2) points.push(project([flat[k], flat[k + 1]]));
  return points;
}

// On the earth, or else on a plane with no known place. Call it before anything is projected.
function setGround(earth, credit) {
  Object.assign(map.options, earth ? { crs: L.CRS.EPSG3857, minZoom: 1, maxZoom: 21 } : { crs: L.CRS.Simple, minZoom: -30, maxZoom: 30 });
  map.attributionControl.removeAttribution(setGround.credit);
  setGround.credit = credit && asMarkup(`Map data ${credit}`);
  map.attributionControl.addAttribution(setGround.credit);
  byId("tiles-key").hidden = !earth;
  byId("tiles").dispatchEvent(new Event("change"));
}

// The free part of the map is what its keys and tools leave.
function fit(lines, maxZoom) {
  const { min, max } = L.bounds(lines.flat());
  const frame = byId("map").getBoundingClientRect();
  const covered = (edge) => [...document.querySelectorAll(`.over-${edge}`)].map((one) => one.getBoundingClientRect()).filter((box) => box.height);
  const top = Math.max(0, ...covered("top").map((box) => box.bottom - frame.top));
  const bottom = Math.max(0, ...covered("bottom").map((box) => frame.bottom - box.top));
  map.invalidateSize({ pan: false });
  map.fitBounds([unproject(min), unproject(max)], { paddingTopLeft: [28, top + 12], paddingBottomRight: [28, bottom + 22], maxZoom, animate: false });
}

function marker(point, className, text, { below = false, ...options } = {}) {
  const width = Math.min(180, Math.max(52, 12 + 7 * text.length));
  const icon = L.divIcon({ className, html: asMarkup(text), iconSize: text ? [width, 22] : [18, 18], iconAnchor: text ? [width / 2, below ? -10 : 32] : [9, 9] });
  return L.marker(unproject(point), { icon, interactive: false, keyboard: false, ...options });
}

// No tile is asked for until the box is ticked.
function offerTiles({ url, host, isDefault, cure = ", or choose another source with --tiles URL" }, ticked = !isDefault) {
  const attribution = isDefault ? 'Tiles © <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>' : asMarkup(`Tiles from ${host}`);
  const tiles = L.tileLayer(url, { maxNativeZoom: 19, maxZoom: 21, attribution, referrerPolicy: "origin" });
  const say = (text) => Object.assign(byId("tiles-note"), { textContent: text, hidden: !text });
  const isRefused = isDefault && !location.protocol.startsWith("http");
  tiles.on("tileerror", () => say(`No tiles come from ${host}. Check the connection${cure}.`));
  tiles.on("tileload", () => say(""));
  byId("tiles").checked = ticked;
  byId("tiles").addEventListener("change", ({ target }) => {
    const wanted = target.checked && isOnEarth();
    say(wanted && isRefused ? "OpenStreetMap gives no tiles to a page that is opened from a file. Put this page on a web server, use ladenroute serve, or write it again with --tiles URL." : "");
    if (wanted && !isRefused) tiles.addTo(map);
    else tiles.remove();
  });
}
