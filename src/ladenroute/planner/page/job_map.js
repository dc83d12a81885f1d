
const STREET_OPTIONS = ["serve_street", "skip_street", "close_street"];
const AREA_STYLE = { color: "#8146c2", weight: 2, dashArray: "6 5", fillOpacity: 0.06, interactive: false };
const REACH = 14; // Pixels.

const listOf = (value) => (value == null ? [] : [value].flat());

// As the options hold a point: LAT,LON on the earth, and x,y on a plane.
function textOfPoint(point) {
  const { lat, lng } = unproject(point);
  return isOnEarth() ? `${+lat.toFixed(6)},${+L.Util.wrapNum(lng, [-180, 180], true).toFixed(6)}` : `${+lng.toPrecision(10)},${+lat.toPrecision(10)}`;
}

function pointOfText(text) {
  const pair = String(text).split(",").map((part) => (part.trim() ? Number(part) : NaN));
  if (pair.length !== 2 || !pair.every(Number.isFinite)) return null;
  if (!isOnEarth()) return project(pair);
  const [lat, lng] = pair;
  return project([lng + 360 * Math.round((map.getCenter().lng - lng) / 360), lat]); // On the side of 180° that is in view.
}

// The job on the map: its streets, stops, area and single streets.
class JobMap {
  constructor(server) {
    Object.assign(this, { server, layer: null, data: null, marks: L.layerGroup(), pointer: L.polyline([], { color: "#ff6a00", weight: 9, opacity: 0.45, interactive: false }) });
    map.on("mousemove", (event) => this.pointAt(event.latlng));
    map.on("mouseout zoomstart", () => this.pointAt(null));
    map.on("moveend", () => byId("map").matches(":focus-visible") && this.pointAt(map.getCenter()));
    byId("find").onchange = ({ target }) => this.find(target.value);
  }

  // Null hides it.
  show(data, leftOut) {
    if (data !== this.data) this.drawStreets((this.data = data));
    this.marks.clearLayers();
    if (!data) return;
    if (leftOut !== this.leftOut) this.markLeftOut(leftOut);
    byId("left-out-key").hidden = !leftOut.length;
    this.marks.addTo(map);
    this.markStops();
    this.markChoices();
    const drawn = this.server.options.area;
    const area = drawn?.coordinates ? drawn : this.server.state.isRead || drawn ? data.area : null;
    if (area) this.markArea(area);
  }

  drawStreets(data) {
    this.pointAt(null);
    this.layer?.remove();
    this.layer = this.leftOut = null;
    if (!data) return;
    const streets = streetsOf(data.streets);
    this.layer = new StreetLayer(streets, data.barriers.map(project));
    this.pointer.addTo(map);
    byId("shut-key").hidden = !streets.some((street) => street.closed);
    byId("barriers-key").hidden = !data.barriers.length;
    byId("find").addEventListener("focus", () => this.listNames(), { once: true });
  }

  markLeftOut(leftOut) {
    this.leftOut = leftOut;
    this.reasons = new Map(leftOut.flatMap(([, reason, shapes]) => shapes.map((shape) => [String(shape), reason])));
    this.layer.showLeftOut(linesOf(leftOut));
  }

  showAll() {
    fit(this.layer.streets.map(({ bounds }) => [bounds.min, bounds.max]));
  }

  // Where they were clicked, until the server has put them on junctions.
  markStops() {
    const { server, data } = this;
    const isSettled = server.state.isRead || Boolean(server.state.error);
    const settled = (flags, kind) => flags.map(([point, label]) => [project(point), kind, label]);
    const clicked = (value, kind, label) => listOf(value).map(pointOfText).filter(Boolean).map((point) => [point, kind, label]);
    const depots = isSettled || !pointOfText(server.options.depot) ? settled(data.depots, "") : clicked([server.options.depot], "", "Depot");
    const sites = isSettled ? settled(data.sites, "site") : clicked(server.options.reload, "site", server.drawings.streets.content.siteName);
    const stops = [...depots, ...(data.end ? [[project(data.end), "", "End"]] : []), ...sites];
    for (const [point, kind, text] of stops) {
      marker(point, `pin ${kind}`, "").addTo(this.marks);
      marker(point, `flag ${kind}`, text, { below: kind === "site" }).addTo(this.marks);
    }
  }

  markChoices() {
    for (const option of STREET_OPTIONS) {
      for (const point of listOf(this.server.options[option]).map(pointOfText)) {
        if (point) marker(point, `choice ${option}`, "").addTo(this.marks);
      }
    }
  }

  markArea(area) {
    try {
      L.geoJSON(area, { style: AREA_STYLE }).addTo(this.marks);
    } catch {} // The server says what is wrong with it.
  }

  streetNear(point) {
    return this.layer?.streetAt(point, REACH / map.getZoomScale(map.getZoom(), 0));
  }

  // What to call a point or a name in a list.
  nameOf(text) {
    const point = pointOfText(text);
    const street = point && this.layer?.streetAt(point, this.layer.usualHop);
    return street ? street.name || "Unnamed street" : String(text);
  }

  pointAt(latLng) {
    const street = latLng && this.streetNear(map.project(latLng, 0));
    const label = byId("pointed");
    this.pointer.setLatLngs(street ? street.points.map(unproject) : []);
    label.hidden = !street;
    if (!street) return;
    label.textContent = street.name || "Unnamed street";
    const state = street.closed || (street.served ? (this.reasons.get(String(street.shape)) ?? "to serve") : "only to drive");
    add(label, "small", [street.kind, street.oneway && "one-way", state, street.times, street.rounds && `today ${[...street.rounds].join(", ")}`].filter(Boolean).join(" · "));
    const at = map.latLngToContainerPoint(latLng);
    Object.assign(label.style, { left: `${Math.max(0, Math.min(at.x + 16, map.getSize().x - label.offsetWidth))}px`, top: `${at.y + 18}px` });
  }

  listNames() {
    const names = new Set(this.layer?.streets.map((street) => street.name).filter(Boolean));
    byId("street-names").replaceChildren(...[...names].sort().map((name) => new Option("", name)));
  }

  find(text) {
    const wanted = text.trim().toLowerCase();
    const matching = (matches) => this.layer.streets.filter((street) => matches(street.name.toLowerCase()));
    const found = [matching((name) => name === wanted), matching((name) => name.includes(wanted))].find((some) => some.length);
    byId("find").setCustomValidity(wanted && !found ? "No street has this name." : "");
    byId("find").reportValidity();
    if (!wanted || !found) return;
    const streets = found.filter((street) => street.name === found[0].name);
    fit(streets.map((street) => street.points), isOnEarth() ? 17.5 : undefined);
    this.pointer.setLatLngs(streets.map((street) => street.points.map(unproject)));
  }
}
