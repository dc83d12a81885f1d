
const HOUR = 3600;
const KEY_STEP = 300; // Seconds.
const MOST_HOURS_NAMED = 8;

function addShape(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

// The day, with a row for each round. With no fleet it counts from 0, and a single round has no chart.
class DayChart {
  constructor(drive, onChoose) {
    Object.assign(this, { drive, onChoose, rows: [] });
    const { durations, parts, times } = drive;
    const starts = (this.starts = drive.starts.length || !times.length || durations.length < 2 ? drive.starts : parts.map(({ name }) => [name, 0]));
    byId("day").hidden = !starts.length;
    byId("day-rows").replaceChildren();
    if (!starts.length) return;
    this.begins = Math.min(...starts.map(([, start]) => start));
    this.ends = Math.max(this.begins + 1, ...starts.map(([, start], round) => start + durations[round]));
    this.addHours();
    this.rows = starts.map((_, round) => this.addRow(round));
    this.cursor = addShape(this.rows[0], "line", { y1: 0, y2: 1 });
  }

  addHours() {
    const { begins, ends } = this;
    add(byId("day-rows"), "span");
    const scale = Object.assign(add(byId("day-rows"), "div"), { id: "day-hours" });
    const least = (ends - begins) / Math.min(MOST_HOURS_NAMED, innerWidth / 90);
    const every = [300, 900, 1800].find((seconds) => seconds >= least) ?? HOUR * Math.ceil(least / HOUR);
    for (let time = every * Math.ceil(begins / every); time < ends - least / 2; time += every) {
      add(scale, "span", timeOfDay(time)).style.left = `${(100 * (time - begins)) / (ends - begins)}%`;
    }
  }

  // The row's own units are seconds.
  addRow(round) {
    const { drive, begins, ends } = this;
    const [[name, start], first] = [this.starts[round], drive.roundStarts[round]];
    const end = start + drive.durations[round];
    const label = Object.assign(add(byId("day-rows"), "span", name), { title: name });
    if (this.starts.length > 1) label.style.setProperty("--colour", drive.parts[round].colour);
    const row = addShape(byId("day-rows"), "svg", { viewBox: `${begins} 0 ${ends - begins} 1`, preserveAspectRatio: "none", role: "img", tabindex: 0, "aria-label": `${name}, ${timeOfDay(start)} to ${timeOfDay(end)}` });
    const services = [];
    for (let step = first; step < drive.roundEnd(round); step++) {
      if (!drive.passes[step].service) continue;
      if (step > first && drive.passes[step - 1].service) services.at(-1)[1] = drive.times[step][1];
      else services.push([...drive.times[step]]);
    }
    // Each layer covers the one before.
    addShape(row, "rect", { class: "drive", x: start, width: end - start, height: 1 });
    addShape(row, "path", { class: "serve", d: services.map(([from, to]) => `M${from},0H${to}V1H${from}Z`).join("") });
    for (const halt of drive.halts[round].filter((one) => one.ends > one.begins)) {
      addShape(addShape(row, "rect", { class: halt.kind, x: halt.begins, width: halt.ends - halt.begins, height: 1 }), "title", {}).textContent = halt.text;
    }
    row.onclick = ({ clientX }) => this.onChoose(round, this.timeAt(round, clientX));
    row.onkeydown = (event) => {
      const sign = { ArrowLeft: -1, ArrowRight: 1, Enter: 0 }[event.key];
      if (sign === undefined) return;
      event.preventDefault();
      const now = this.cursor.parentNode === row ? Number(this.cursor.getAttribute("x1")) : start;
      this.onChoose(round, Math.min(end, Math.max(start, now + sign * KEY_STEP)));
    };
    return row;
  }

  // The time at a pixel of the window, within a round's own day.
  timeAt(round, x) {
    const [{ left, width }, [, start]] = [this.rows[round].getBoundingClientRect(), this.starts[round]];
    return Math.min(start + this.drive.durations[round], Math.max(start, this.begins + ((this.ends - this.begins) * (x - left)) / width));
  }

  dimHidden() {
    const { parts, days } = this.drive;
    // A week has too many rows to keep those of the other days.
    if (days.length) this.rows.forEach((row, round) => [row, row.previousSibling].forEach((one) => one.classList.toggle("off", !parts[round].shown)));
    if (this.rows.length > 1) this.rows.forEach((row, round) => row.classList.toggle("dimmed", !parts[round].shown));
  }

  show(round, time) {
    if (!this.rows.length) return;
    if (this.cursor.parentNode !== this.rows[round]) {
      this.rows[round].append(this.cursor);
      scrollWithinList(this.rows[round]);
    }
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, time);
  }
}
