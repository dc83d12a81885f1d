
function fillFacts(list, facts) {
  list.replaceChildren();
  for (const [heading, fact] of facts) {
    add(list, "dt", heading);
    fillWithFigures(add(list, "dd"), fact);
  }
}

// No line ends between a figure and its unit.
function fillWithFigures(element, text) {
  for (const [k, piece] of text.split(/(\d[\d,.]* (?:h \d+ min|min|kg|km|kWh|m|L|U-turns?)\b)/).entries()) add(element, "span", piece).classList.toggle("figure", k % 2 === 1);
}

// Each of the `streets` is its name, why it is listed, and its shapes, which may be empty.
const linesOf = (streets) => streets.flatMap(([, , shapes]) => shapes.map(lineOf));

function listStreets(details, streets) {
  details.hidden = !streets.length;
  details.lastElementChild.replaceChildren();
  for (const [name, reason, shapes] of streets) {
    const link = Object.assign(add(add(details.lastElementChild, "li"), "button", name), { type: "button", className: "link" });
    add(link, "small", reason);
    if (shapes[0]?.length) link.onclick = () => fit(shapes.map(lineOf), isOnEarth() ? 18 : shapes[0].length > 2 ? undefined : map.getZoom());
  }
}

// A route on the map, with its player and its lists.
class RouteView {
  // Unless it `listsTurns` at once, it waits for a call of `listTurns`.
  constructor(data, { listsTurns = true } = {}) {
    Object.assign(this, { plan: data, listsTurns });
    this.flipper = new Flipper(Boolean(data.today), { onFlip: () => this.flip(), onFilter: () => this.layer.showOnlyChanges(this.flipper.showsOnlyChanges) });
    fillTable(byId("compared"), data.table);
    fillListings(byId("listings"), data.listings, data.shapes);
    this.open(data);
  }

  // To today's rounds or back, with the same view of the map. A round that is hidden stays so.
  flip() {
    const hidden = new Set(this.drive.parts.filter((part) => !part.shown).map((part) => part.colour));
    this.remove();
    this.open(this.flipper.showsToday ? { ...this.plan, ...this.plan.today } : this.plan);
    if (hidden.size) this.partList.show((part) => !hidden.has(part.colour));
    this.layer.showOnlyChanges(this.flipper.showsOnlyChanges);
  }

  open(data) {
    const drive = (this.drive = new Drive(data));
    this.layer = new RouteLayer(map, drive.streets, drive.passes, {
      skipped: linesOf(data.skipped),
      closed: linesOf(data.closed),
      barriers: data.barriers.map(project),
      stopsLeftOut: lineOf(data.stopsLeftOut),
    });
    this.markers = L.layerGroup(this.flags()).addTo(map);
    this.badges = drive.parts.map((part) => badgeOf(part, drive.passes));
    const vehicle = marker(project(data.depot), "vehicle", "", { zIndexOffset: 1000 }).addTo(this.markers);
    this.player = new Player(drive, this.layer, vehicle, (leg) => this.turns.highlight(leg));
    this.turns = new TurnList(drive, 5000, (step) => {
      this.player.pause();
      this.player.driveTo(data.distances[step], step);
      map.setView(vehicle.getLatLng(), data.earth ? Math.max(map.getZoom(), 16.5) : map.getZoom(), { animate: false });
    });
    this.fillPanel();
    this.showChosenParts();
  }

  flags() {
    const { passes, depots, roundStarts, sites } = this.drive;
    const starts = passes.length ? roundStarts.map((step) => passes[step].points[0]) : [];
    // Shapes are rounded, so a round that ends at a depot ends only very near its flag.
    const isFlagged = (finish) => starts.some((start) => finish.equals(start)) || depots.some(([depot]) => isOnEarth() ? unproject(finish).distanceTo(unproject(project(depot))) < 1 : finish.equals(project(depot)));
    const lastSteps = [...roundStarts.slice(1), passes.length].map((end) => passes[end - 1]);
    const finishes = new Map(lastSteps.filter(Boolean).map(({ points }) => [`${points.at(-1).x},${points.at(-1).y}`, points.at(-1)]));
    return [
      ...depots.map(([depot, label]) => marker(project(depot), "flag", label)),
      ...[...finishes.values()].filter((finish) => !isFlagged(finish)).map((finish) => marker(finish, "flag", "End")),
      ...sites.map(([site, label]) => marker(project(site), "flag site", label, { below: true })),
    ];
  }

  fillPanel() {
    const { drive } = this;
    fillFacts(byId("facts"), drive.facts);
    for (const kind of ["skipped", "closed"]) {
      listStreets(byId(kind), drive[kind]);
      byId(`${kind}-key`).hidden = !drive[kind].length;
    }
    listStreets(byId("stops-left-out"), drive.stopsListed);
    if (drive.stopsNotListed) add(byId("stops-left-out").lastElementChild, "li", `And ${drive.stopsNotListed.toLocaleString("en")} more, which the workbook lists.`);
    byId("stop-key").hidden = !drive.passes.some((pass) => pass.stops.length);
    byId("stop-left-out-key").hidden = !drive.stopsLeftOut.length;
    byId("barrier-key").hidden = !drive.barriers.length;
    byId("ramp-key").hidden = drive.parts.length > 0;
    byId("parts-heading").textContent = drive.roundStarts.length >= drive.parts.length ? "Rounds" : "Trips";
    byId("legend").style.setProperty("--ramp", RAMP.join(","));
    this.partList = new PartList(byId("parts"), drive.parts, {
      onChange: () => this.showChosenParts(),
      onFocus: (...parts) => fit(parts.flatMap((part) => drive.passes.slice(part.first, part.end).map((pass) => pass.points))),
      days: drive.days,
      vehicles: drive.vehicles,
    });
    byId("show-all").onclick = () => {
      this.partList.show(() => true);
      this.showAll();
    };
    byId("show-none").onclick = () => this.partList.show(() => false);
  }

  showChosenParts() {
    if (this.listsTurns) this.turns.fill();
    this.badges.forEach((badge, k) => this.markers[this.drive.parts[k].shown ? "addLayer" : "removeLayer"](badge));
    this.player.reset();
    this.layer.redraw();
  }

  setLegs(legs) {
    this.plan.legs = legs;
    if (legs === this.drive.legs || this.flipper.showsToday) return;
    this.drive.legs = legs;
    if (this.listsTurns) this.turns.fill();
    this.player.moveTo(this.player.position);
  }

  listTurns() {
    if (!this.listsTurns) this.turns.fill();
    this.listsTurns = true;
  }

  showAll() {
    const { passes, streets, depots, skipped, starts } = this.drive;
    const besides = starts.length ? [depots.map(([depot]) => project(depot)), ...linesOf(skipped)] : [];
    fit(passes.length ? [...passes.map((pass) => pass.points), ...besides] : streets);
  }

  remove() {
    this.player.pause();
    this.layer.remove();
    this.markers.remove();
  }
}
