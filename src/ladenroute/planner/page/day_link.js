
// Pointing at a street shows on the timeline when it is driven, and pointing at the timeline shows where.
class DayLink {
  constructor(planPanel) {
    Object.assign(this, { planPanel, ring: marker(L.point(0, 0), "pointed-at", "") });
    map.on("mousemove click", ({ latlng }) => this.fromMap(latlng));
    map.on("moveend", () => byId("map").matches(":focus-visible") && this.fromMap(map.getCenter()));
    map.on("mouseout", () => this.mark(null));
    byId("day-rows").onpointermove = (event) => this.fromChart(event);
    byId("day-rows").onpointerleave = () => this.mark(null);
  }

  get chart() {
    const chart = this.planPanel.view?.player.day;
    return chart?.rows.length ? chart : null;
  }

  show() {
    if (!this.chart) this.mark(null);
  }

  // A street's service wins over the passes that only drive it.
  fromMap(latLng) {
    if (!this.chart) return;
    const { drive } = this.chart;
    const [point, reach] = [map.project(latLng, 0), REACH / map.getZoomScale(map.getZoom(), 0)];
    drive.bounds ??= drive.passes.map(({ points }) => L.bounds(points));
    let [found, least] = [null, reach];
    drive.bounds.forEach(({ min, max }, step) => {
      if (point.x < min.x - reach || point.x > max.x + reach || point.y < min.y - reach || point.y > max.y + reach || !isShown(drive.passes[step])) return;
      const away = distanceToLine(point, drive.passes[step].points) + (drive.passes[step].service ? 0 : reach / 4);
      if (away < least) [found, least] = [step, away];
    });
    this.mark(found, found === null ? 0 : drive.timeAt(found, 0.5));
    if (found !== null) scrollWithinList(this.chart.rows[drive.roundAt(found)]);
  }

  fromChart({ target, clientX }) {
    const round = this.chart?.rows.indexOf(target.closest("svg")) ?? -1;
    if (round < 0) return this.mark(null);
    const [{ drive }, time] = [this.chart, this.chart.timeAt(round, clientX)];
    const first = drive.roundStarts[round];
    const step = first + lastAtMost(drive.roundEnd(round) - first, (k) => drive.times[first + k][0], time);
    this.mark(drive.passes[step] && isShown(drive.passes[step]) ? step : null, time);
  }

  mark(step, time) {
    this.line?.remove();
    if (step === null || !this.chart) return this.ring.remove(), say(byId("day-pointed"), "");
    const { drive, rows, starts } = this.chart;
    const [round, [begins, ends], pass] = [drive.roundAt(step), drive.times[step], drive.passes[step]];
    this.line = addShape(rows[round], "line", { class: "pointed", x1: time, x2: time, y1: 0, y2: 1 });
    this.ring.setLatLng(unproject(pointAlong(pass.points, Math.min(1, Math.max(0, (time - begins) / (ends - begins || 1)))))).addTo(map);
    const halt = drive.halts[round].find((one) => one.begins <= time && time < one.ends);
    say(byId("day-pointed"), `${starts[round][0]} · ${halt?.text ?? `${timeOfDay(time)} · ${pass.service ? "serving" : "driving"}`}`);
  }
}
