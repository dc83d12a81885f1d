
const TOOLS = {
  look: ["Move", "Choose a tool, and then click on the map."],
  depot: ["Depot", "Click where the rounds begin."],
  reload: ["Reload", "Click to add a site where the vehicle tips or reloads, and again to remove it."],
  area: ["Area", "Click each corner of the area to serve, and then the first one again."],
  serve_street: ["Serve", "Click a street to serve it, whatever its class or area."],
  skip_street: ["Skip", "Click a street that is not to be served. It may still be driven."],
  close_street: ["Close", "Click a street to close it, and again to open it."],
  street_times: ["Hours", "Click a street to give it hours or days."],
};
const MOST_CORNERS_TO_DRAG = 200;

// What a click on the map does.
class Tools {
  constructor(server, jobMap) {
    Object.assign(this, { server, jobMap, buttons: {}, sketch: L.layerGroup().addTo(map), isUsable: false });
    this.takers = {}; // By tool, a function that may take a click over, and then returns true.
    this.tool = remembered.get("tool") ?? "look";
    this.corners = remembered.get("corners") ?? []; // Of an area that is not finished, as GeoJSON has them.
    for (const [tool, [label]] of Object.entries(TOOLS)) {
      this.buttons[tool] = Object.assign(add(byId("tools"), "button", label), { type: "button", onclick: () => this.turnTo(tool) });
    }
    map.on("click", ({ latlng }) => this.click(latlng));
    map.on("dblclick", () => this.finishArea());
    byId("finish-area").onclick = () => this.finishArea();
    byId("map").addEventListener("keydown", (event) => this.press(event));
  }

  // An area that was left open would be lost.
  turnTo(tool) {
    this.finishArea();
    this.choose(tool);
  }

  choose(tool) {
    Object.assign(this, { tool, corners: [], errand: null });
    this.show(this.isUsable);
  }

  // The next click goes to the errand's `onClick`, whatever the tool. Null ends it.
  sendOn(errand) {
    this.turnTo("look");
    this.errand = errand;
    this.show(this.isUsable);
  }

  show(isUsable) {
    const { tool, corners } = this;
    this.isUsable = isUsable;
    remembered.set("tool", tool);
    remembered.set("corners", corners);
    for (const [one, button] of Object.entries(this.buttons)) {
      button.setAttribute("aria-pressed", one === tool);
      button.disabled = !isUsable || (one === "area" && !isOnEarth());
    }
    this.buttons.reload.textContent = this.server.drawings.streets?.content.siteName ?? "Reload";
    this.buttons.street_times.hidden = tool !== "street_times" && !["fleet", "days", "street_times"].some((name) => this.server.options[name]);
    const isAiming = isUsable && (tool !== "look" || Boolean(this.errand));
    byId("map").classList.toggle("aiming", isAiming);
    map.doubleClickZoom[isAiming ? "disable" : "enable"]();
    const ring = isAiming && tool === "area" && !corners.length && this.ringToDrag();
    byId("hint").firstChild.textContent = ring ? "Drag a corner, or click to begin a new area." : (this.errand?.hint ?? TOOLS[tool][1]);
    byId("hint").hidden = !isUsable;
    byId("finish-area").hidden = corners.length < 3;
    if (this.isDragging) return;
    this.sketch.clearLayers();
    if (ring) this.offerCorners(ring);
    if (!isAiming || !corners.length) return;
    L.polyline(corners.map(([x, y]) => [y, x]), AREA_STYLE).addTo(this.sketch);
    for (const corner of corners) marker(project(corner), "corner", "").addTo(this.sketch);
  }

  press(event) {
    if (event.target !== byId("map")) return;
    if (event.key === "Enter" || event.key === " ") this.click(map.getCenter());
    else if (event.key === "Escape") this.choose(this.corners.length ? this.tool : "look");
    else if (event.key === "Backspace") this.corners.pop();
    else return;
    event.preventDefault();
    this.show(this.isUsable);
  }

  click(latLng) {
    const point = map.project(latLng, 0);
    if (!this.isUsable || this.takers[this.tool]?.(point)) return;
    if (this.errand) {
      const { onClick } = this.errand;
      this.sendOn(null);
      onClick(point);
    } else if (this.tool === "look") this.jobMap.pointAt(latLng);
    else if (this.tool === "depot") this.server.change({ depot: textOfPoint(point) });
    else if (this.tool === "reload") this.toggleSite(point);
    else if (this.tool === "area") this.addCorner(point);
    else this.chooseStreet(point);
  }

  isNear(point, other) {
    return Boolean(other) && point.distanceTo(other) * map.getZoomScale(map.getZoom(), 0) < REACH;
  }

  toggleSite(point) {
    const given = listOf(this.server.options.reload);
    const settled = this.server.state.isRead ? this.jobMap.data.sites.map(([site]) => project(site)) : [];
    const isHit = (site, k) => this.isNear(point, pointOfText(site)) || (settled.length === given.length && this.isNear(point, settled[k]));
    const others = given.filter((site, k) => !isHit(site, k));
    const reload = others.length < given.length ? others : [...given, textOfPoint(point)];
    this.server.change({ reload: reload.length ? reload : null });
  }

  // A street has one choice at most, and the same again takes it back.
  chooseStreet(point) {
    const street = this.jobMap.streetNear(point);
    if (!street) return;
    const isOnStreet = (text) => pointOfText(text) && distanceToLine(pointOfText(text), street.points) < this.jobMap.layer.usualHop / 200;
    const changes = {};
    for (const option of STREET_OPTIONS) {
      const given = listOf(this.server.options[option]);
      const kept = given.filter((text) => !isOnStreet(text));
      if (option === this.tool && kept.length === given.length) {
        // Clear of the junctions, and off the very middle, where a bridge is apt to cross.
        kept.push(textOfPoint(pointAlong(street.points, 0.43)));
      }
      changes[option] = kept.length ? kept : null;
    }
    this.server.change(changes);
  }

  addCorner(point) {
    const { corners } = this;
    if (corners.length >= 3 && this.isNear(point, project(corners[0]))) return this.finishArea();
    if (corners.length && this.isNear(point, project(corners.at(-1)))) return;
    corners.push(cornerAt(unproject(point)));
    this.show(true);
  }

  // Returns whether there was one.
  takeBackCorner() {
    if (!this.isUsable || !this.corners.pop()) return false;
    this.show(true);
    return true;
  }

  finishArea() {
    if (this.corners.length >= 3) this.setArea(this.corners.splice(0));
  }

  setArea(corners) {
    this.server.change({ area: { type: "Polygon", coordinates: [[...corners, corners[0]]] } });
  }

  ringToDrag() {
    const { type, coordinates } = this.server.options.area ?? {};
    return type === "Polygon" && coordinates?.length === 1 && coordinates[0].length <= MOST_CORNERS_TO_DRAG && coordinates[0].slice(0, -1);
  }

  offerCorners(ring) {
    for (const [k, corner] of ring.entries()) {
      const handle = marker(project(corner), "corner", "", { interactive: true, draggable: true }).addTo(this.sketch);
      handle.on("dragstart", () => (this.isDragging = true));
      handle.on("dragend", () => {
        this.isDragging = false;
        this.setArea(ring.with(k, cornerAt(handle.getLatLng())));
      });
    }
  }
}

const cornerAt = ({ lat, lng }) => [+lng.toFixed(6), +lat.toFixed(6)];
