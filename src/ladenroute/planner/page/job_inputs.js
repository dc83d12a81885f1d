
const TIMED = "#1c2530";
const MOST_TIMES_LABELLED = 40;

// Over the job's streets: today's rounds, the streets with hours or days, and the stops.
class InputLayer extends CanvasLayer {
  constructor(streets, { stops, stopsLeftOut, times, today }) {
    super(map, streets.map(({ points }) => points));
    const linesAt = (edges) => edges.map((edge) => streets[edge].points);
    this.rounds = (today?.rounds ?? []).map(({ title, colour, edges }) => ({ title, colour, lines: linesAt(edges) }));
    Object.assign(this, { stops: lineOf(stops), stopsLeftOut: lineOf(stopsLeftOut), inNoRound: linesAt(today?.inNoRound ?? []) });
    this.times = times.map(([edge, text]) => ({ points: streets[edge].points, text }));
    this.redraw();
  }

  paint(width) {
    const { pen } = this;
    const seen = (lines) => lines.map((points) => this.onScreen(points, 0)).filter((line) => line.length);
    for (const { lines, colour } of this.rounds) this.stroke(seen(lines), colour, width);
    const free = seen(this.inNoRound);
    this.stroke(free, "#f6f5f1", width + 0.5);
    this.stroke(free, "#e02020", width * 0.9, [width + 1, width + 1]);
    pen.globalAlpha = 0.25;
    this.stroke(seen(this.times.map(({ points }) => points)), TIMED, 2 * width + 4);
    pen.globalAlpha = 1;
    this.drawStops([this.stops], width);
    this.drawCrosses(this.stopsLeftOut, width);
    if (width > 2.5) this.labelTimes();
  }

  labelTimes() {
    const { pen } = this;
    const placed = [];
    Object.assign(pen, { font: "600 11px system-ui, sans-serif", textAlign: "center" });
    for (const { points, text } of this.times) {
      const [line, half] = [this.onScreen(points, 0), pen.measureText(text).width / 2 + 4];
      if (!line.length) continue;
      const { x, y } = pointAlong(line.map((point) => L.point(point)), 0.5);
      if (placed.some((other) => Math.abs(other.x - x) < half + other.half + 30 && Math.abs(other.y - y) < 60)) continue;
      pen.fillStyle = TIMED;
      pen.fillRect(x - half, y + 6, 2 * half, 16);
      pen.fillStyle = "#fff";
      pen.fillText(text, x, y + 18);
      if (placed.push({ x, y, half }) >= MOST_TIMES_LABELLED) return;
    }
  }
}

// What the job's files come to, on the map and below their fields.
class JobInputs {
  constructor(server, jobMap) {
    Object.assign(this, { server, jobMap, badges: L.layerGroup().addTo(map) });
    byId("score").onclick = () => server.act("score", "POST", undefined, { check: TextField.checkAll });
    byId("option-lock").setAttribute("list", "round-names");
  }

  show() {
    const { server, jobMap } = this;
    const [inputs, { options }] = [server.drawings.inputs?.content, server];
    if (inputs !== this.inputs) this.list(inputs);
    if (inputs !== this.inputs || jobMap.layer !== this.below) this.draw(inputs, jobMap.layer);
    Object.assign(this, { inputs, below: jobMap.layer });
    byId("with-today").hidden = !options.today && !options.max_change && !options.lock && !options.round_column;
    byId("option-round_column").closest(".field").hidden = !options.round_column && !server.state.error && !server.state.trial?.error;
    for (const details of document.querySelectorAll("details[data-opens-for]")) {
      const isUsed = details.dataset.opensFor.split(" ").some((name) => options[name]);
      if (isNewTo(details, isUsed) && isUsed) details.open = true;
    }
  }

  draw(inputs, below) {
    this.layer?.remove();
    this.badges.clearLayers();
    const { stops = [], stopsLeftOut = [], times = [], today } = (below && inputs) || {};
    const keys = { "stops-key": stops.length, "lost-stops-key": stopsLeftOut.length, "times-key": times.length, "no-round-key": today?.inNoRound.length };
    for (const [id, count] of Object.entries(keys)) byId(id).hidden = !count;
    byId("served-key").hidden = Boolean(today);
    this.layer = today || Object.values(keys).some(Boolean) ? new InputLayer(below.streets, inputs) : null;
    for (const { title, colour, lines } of this.layer?.rounds ?? []) {
      badgeOf({ name: title, colour }, lines.map((points) => ({ points }))).addTo(this.badges);
    }
    for (const [edge, text] of times) below.streets[edge].times = text;
    for (const { title, edges } of today?.rounds ?? []) {
      for (const edge of edges) (below.streets[edge].rounds ??= new Set()).add(title);
    }
  }

  list(inputs) {
    const { stops = [], countLeftOut = 0, stopsListed = [], today } = inputs ?? {};
    const listSome = (id, words, count, some) => {
      listStreets(byId(id), some);
      say(byId(id).firstElementChild, `${words}: ${count.toLocaleString("en")}`);
      if (count > some.length) add(byId(id).lastElementChild, "li", `And ${(count - some.length).toLocaleString("en")} more, which a plan's workbook lists.`);
    };
    say(byId("stops-found"), stops.length ? `${counted(stops.length / 2, "stop")} on streets to serve.` : "");
    listSome("lost-stops", "Stops left out", countLeftOut, stopsListed);
    listSome("unmatched", "Not matched", today?.countUnmatched ?? 0, today?.unmatched ?? []);
    say(byId("today-found"), today ? [...today.matched.slice(0, 3), ...(today.inNoRound.length ? [`${today.lengthInNoRound} to serve is in no round.`] : [])].join(" ") : "");
    byId("today-rounds").replaceChildren();
    for (const [k, { title, colour, length }] of (today?.rounds ?? []).entries()) {
      const button = addButton(byId("today-rounds"), title, () => this.layer && fit(this.layer.rounds[k].lines));
      button.style.setProperty("--colour", colour);
      add(button, "small", length);
    }
    byId("round-names").replaceChildren(...[...new Set(today?.rounds.map(({ name }) => name))].map((name) => new Option("", name)));
  }
}
