
const FINEST_PROFILE = 0.25; // Thousandths of its width.

function pointAlong(points, share) {
  const hops = points.slice(1).map((point, k) => point.distanceTo(points[k]));
  let ahead = share * hops.reduce((sum, hop) => sum + hop, 0);
  for (const [k, hop] of hops.entries()) {
    if (ahead < hop) return points[k].add(points[k + 1].subtract(points[k]).multiplyBy(ahead / hop));
    ahead -= hop;
  }
  return points.at(-1);
}

// Moves the vehicle along the parts that are shown. Its `position` counts no hidden part after the first shown.
class Player {
  constructor(drive, layer, vehicle, onLeg) {
    Object.assign(this, { drive, layer, vehicle, onLeg, relief: new HeightProfile(drive), playing: null });
    this.day = new DayChart(drive, (round, time) => this.goToTime(round, time));
    byId("slider").oninput = ({ target }) => this.moveTo(Number(target.value));
    byId("play").onclick = () => (this.playing === null ? this.play() : this.pause());
  }

  reset() {
    const { parts, passes, distances } = this.drive;
    const shown = parts.filter((part) => part.shown);
    [this.firstStep, this.endStep] = [shown[0]?.first ?? 0, shown.at(-1)?.end ?? passes.length];
    this.gaps = shown.slice(1).map((part, k) => [distances[shown[k].end], distances[part.first]]).filter(([begins, ends]) => ends > begins);
    this.stepsShown = shown.reduce((sum, part) => sum + part.end - part.first, 0) || passes.length;
    [this.from, this.to] = [distances[this.firstStep], this.positionOf(distances[this.endStep])];
    Object.assign(byId("slider"), { min: this.from, max: this.to });
    this.pause();
    this.drawProfile(shown);
    this.relief.draw(parts.length ? shown : [{ first: 0, end: passes.length }], (distance) => this.along(distance));
    this.day.dimHidden();
    this.driveTo(this.from, this.firstStep);
  }

  // To where a round's vehicle is at a time of day, be it on its way or at a halt.
  goToTime(round, time) {
    const { drive } = this;
    const [first, end] = [drive.roundStarts[round], drive.roundEnd(round)];
    const step = first + lastAtMost(end - first, (k) => drive.times[first + k][0], time);
    if (!isShown(drive.passes[step])) return;
    const [[begins, ends], [near, far]] = [drive.times[step], drive.distances.slice(step, step + 2)];
    const share = Math.min(1, Math.max(0, (time - begins) / (ends - begins || 1)));
    this.pause();
    this.driveTo(near + (far - near) * share, step, time);
    const halt = drive.halts[round].find((one) => one.begins <= time && time < one.ends);
    if (halt) byId("instruction").textContent = `${this.day.starts[round][0]} · ${halt.text}`;
  }

  positionOf(distance) {
    return this.gaps.reduce((left, [begins, ends]) => left - Math.max(0, Math.min(distance, ends) - begins), distance);
  }

  moveTo(position) {
    const end = this.drive.distances[this.endStep];
    this.driveTo(position >= this.to ? end : this.gaps.reduce((far, [begins, ends]) => (far >= begins ? ends + (far - begins) : far), position));
  }

  along(distance) {
    return (1000 * (this.positionOf(distance) - this.from)) / (this.to - this.from || 1);
  }

  driveTo(distance, step = lastAtMost(this.endStep, (k) => this.drive.distances[k], distance), time = null) {
    const { drive, vehicle, from, to } = this;
    const { parts, passes, loads } = drive;
    if (passes.length && !isShown(passes[step])) {
      step = parts.find((part) => part.shown && part.first > step)?.first ?? step;
      distance = Math.max(distance, drive.distances[step]);
    }
    const position = (byId("slider").value = this.position = this.positionOf(distance));
    if (!passes.length) return;
    const [begins, ends] = drive.distances.slice(step, step + 2);
    const share = ends > begins ? (distance - begins) / (ends - begins) : 0;
    const load = loads[step] + (drive.loadAfter(step) - loads[step]) * share;
    vehicle.setLatLng(unproject(pointAlong(passes[step].points, share)));
    if (distance > from) map.panInside(vehicle.getLatLng(), { padding: [14, 14], animate: false });
    this.layer.showDriven(distance > from ? step + 1 : null);

    const [leg, round] = [drive.legAt(step), drive.roundAt(step)];
    const instruction = drive.legs.length ? `${drive.legNumber(leg)}. ${drive.legs[leg][1]}` : "";
    const partName = parts.length ? `${passes[step].part.name} · ` : "";
    const loadText = load.toLocaleString("en", { maximumFractionDigits: drive.heaviest < 100 ? 1 : 0 });
    byId("instruction").textContent = position < to ? partName + instruction : drive.haltsAt(round, this.endStep).findLast((halt) => halt.kind !== "wait" && halt.kind !== "break")?.text ?? "";
    if (drive.times.length) time ??= drive.timeAt(step, position < to ? share : 1);
    const clock = drive.times.length ? `${drive.clockText(round, time)} · ` : "";
    this.day.show(round, time);
    byId("readout").textContent = `${clock}${drive.distanceText(position - from)} of ${drive.distanceText(to - from)} · load ${loadText}${drive.loadUnit}`;
    for (const end of ["x1", "x2"]) byId("cursor").setAttribute(end, this.along(distance));
    this.relief.show(step, share, this.along(distance));
    this.onLeg(leg);
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = null;
    byId("play").textContent = "Play";
  }

  play() {
    const { from, to } = this;
    const seconds = Math.min(300, Math.max(10, this.stepsShown / 6));
    let before = performance.now();
    if (this.position >= to) this.position = from;
    byId("play").textContent = "Pause";
    const advance = (now) => {
      this.moveTo(Math.min(to, this.position + (Math.max(0, now - before) / 1000 / seconds) * (to - from)));
      before = now;
      if (this.position < to) this.playing = requestAnimationFrame(advance);
      else this.pause();
    };
    this.playing = requestAnimationFrame(advance);
  }

  loadOutline(first, end) {
    const { drive } = this;
    const corner = (step, load) => `${this.along(drive.distances[step])},${100 - (96 * load) / drive.heaviest}`;
    const corners = [corner(first, 0)];
    let drawnAt = -Infinity;
    for (let step = first; step < end; step++) {
      // A city has dozens of steps to a pixel.
      const at = this.along(drive.distances[step]);
      if (at - drawnAt >= FINEST_PROFILE || step in drive.tripEnds) {
        corners.push(corner(step, drive.loads[step]));
        drawnAt = at;
      }
      if (step + 1 in drive.tripEnds) corners.push(corner(step + 1, drive.loadAfter(step)));
    }
    return [...corners, corner(end, 0)].join(" ");
  }

  drawProfile(shown) {
    const { parts, passes } = this.drive;
    byId("load").setAttribute("points", parts.length ? "" : this.loadOutline(0, passes.length));
    byId("teeth").replaceChildren();
    for (const { first, end, colour } of shown) {
      const teeth = byId("teeth").appendChild(document.createElementNS(byId("teeth").namespaceURI, "polygon"));
      teeth.setAttribute("points", this.loadOutline(first, end));
      Object.assign(teeth.style, { fill: colour, stroke: colour });
    }
  }
}
