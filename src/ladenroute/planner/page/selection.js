
const LEAST_LASSO = 8; // Pixels. A shorter drag is a click.

function isInside({ x, y }, ring) {
  let inside = false;
  for (let [k, last] = [0, ring.at(-1)]; k < ring.length; last = ring[k++]) {
    const next = ring[k];
    if (next.y > y !== last.y > y && x < next.x + ((last.x - next.x) * (y - next.y)) / (last.y - next.y)) inside = !inside;
  }
  return inside;
}

// The selected streets, as a black and white rope that no round's colour can be taken for.
class SelectionLayer extends CanvasLayer {
  constructor() {
    super(map, []);
    this.lines = [];
    this.canvas.style.zIndex = 150;
  }

  paint() {
    const lines = this.lines.map((points) => this.onScreen(points, 0));
    const width = map.getZoom() < 14 && isOnEarth() ? 4 : 7;
    this.stroke(lines, "#10161d", width);
    this.stroke(lines, "#fff", width / 2.5, [5, 4]);
  }
}

// Which streets of a plan are chosen, by their edges. Only those of the rounds on show can be picked.
class StreetSelection {
  constructor(onChange) {
    Object.assign(this, { onChange, edges: new Set(), streets: [], layer: null, isLasso: false, ring: null });
    const frame = byId("map");
    map.on("click", ({ latlng }) => this.isLasso || this.toggleAt(latlng));
    frame.addEventListener("keydown", (event) => {
      if (!this.layer || event.target !== frame) return;
      if (event.key === "Enter" || event.key === " ") this.toggleAt(map.getCenter());
      else if (event.key === "Escape") this.ring ? this.drawLasso(null) : this.set([]);
    });
    frame.addEventListener("pointerdown", (event) => this.beginLasso(event));
    frame.addEventListener("pointermove", (event) => event.isPrimary && this.ring && this.drawLasso([...this.ring, map.mouseEventToContainerPoint(event)]));
    frame.addEventListener("pointerup", () => this.endLasso());
    frame.addEventListener("pointercancel", () => this.drawLasso(null));
  }

  // Null ends the selecting. An `undone` street is in no round.
  open(view, choices) {
    if (view === this.view) return;
    this.layer?.remove();
    Object.assign(this, { view, layer: view && new SelectionLayer(), streets: [] });
    if (!view) return this.useLasso(false);
    const { steps, roundStarts } = view.plan;
    const street = (edge, step, round) => ({ edge, step, round, name: choices.names[edge], points: view.drive.streets[edge] });
    steps.forEach(([edge, , serves], step) => serves && this.streets.push(street(edge, step, lastAtMost(roundStarts.length, (k) => roundStarts[k], step))));
    this.streets.push(...choices.undone.map((edge) => street(edge, null, null)));
    for (const one of this.streets) Object.assign(one, { bounds: L.bounds(one.points), middle: pointAlong(one.points, 0.5) });
    this.draw();
  }

  get onShow() {
    const { drive, flipper } = this.view;
    return this.streets.filter(({ step }) => step === null || flipper.showsToday || isShown(drive.passes[step]));
  }

  get chosen() {
    return this.streets.filter(({ edge }) => this.edges.has(edge));
  }

  set(edges) {
    this.edges = new Set(edges);
    this.draw();
    this.onChange();
  }

  add(streets) {
    this.set([...this.edges, ...streets.map(({ edge }) => edge)]);
  }

  draw() {
    if (!this.layer) return;
    this.layer.lines = [...this.edges].map((edge) => this.view.drive.streets[edge]);
    this.layer.redraw();
  }

  toggleAt(latLng) {
    const found = this.layer && StreetLayer.prototype.streetAt.call({ streets: this.onShow }, map.project(latLng, 0), REACH / map.getZoomScale(map.getZoom(), 0));
    if (found) this.edges.delete(found.edge) ? this.set(this.edges) : this.add([found]);
  }

  // Returns those of this name, or else of the first name that holds the text.
  named(text) {
    const [wanted, streets] = [plainText(text), this.onShow];
    const { name } = streets.find((one) => plainText(one.name) === wanted) ?? streets.find((one) => plainText(one.name).includes(wanted)) ?? {};
    return streets.filter((one) => one.name === name);
  }

  useLasso(isLasso) {
    if (isLasso === this.isLasso) return;
    this.isLasso = isLasso;
    map.dragging[isLasso ? "disable" : "enable"]();
    byId("map").classList.toggle("lassoing", isLasso);
  }

  // A second finger is the start of a pinch.
  beginLasso(event) {
    if (!this.isLasso || event.button || event.target.closest(".leaflet-control")) return;
    this.drawLasso(event.isPrimary ? [map.mouseEventToContainerPoint(event)] : null);
    byId("map").setPointerCapture(event.pointerId);
  }

  drawLasso(ring) {
    this.ring = ring;
    byId("lasso").firstElementChild.setAttribute("points", (ring ?? []).map(({ x, y }) => `${x},${y}`).join(" "));
  }

  // It takes each street whose middle is inside.
  endLasso() {
    const { ring } = this;
    if (!ring) return;
    this.drawLasso(null);
    if (ring.every((point) => point.distanceTo(ring[0]) < LEAST_LASSO)) return this.toggleAt(map.containerPointToLatLng(ring[0]));
    const corners = ring.map((point) => map.project(map.containerPointToLatLng(point), 0));
    const bounds = L.bounds(corners);
    this.add(this.onShow.filter(({ middle }) => bounds.contains(middle) && isInside(middle, corners)));
  }
}

const plainText = (text) => text.normalize("NFD").replaceAll(/\p{M}/gu, "").trim().toLowerCase();
