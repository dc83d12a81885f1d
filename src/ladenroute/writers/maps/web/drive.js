
// The last index whose key is at most `value`.
function lastAtMost(count, key, value) {
  let [low, high] = [0, count - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    [low, high] = key(middle) <= value ? [middle, high] : [low, middle - 1];
  }
  return low;
}

function timeOfDay(seconds) {
  const minutes = Math.floor((seconds + 1e-4) / 60);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

// A route's data, with its steps as `passes` on the map and its `parts` as things to show or hide.
class Drive {
  constructor(data) {
    Object.assign(this, data);
    this.heaviest = data.loads.reduce((most, load, step) => Math.max(most, load, this.loadAfter(step)), 0) || 1;
    this.parts = data.parts.map(([name, colour, first, end, facts, spending]) => ({ name, colour, first, end, facts, spending, shown: true }));
    this.halts = data.halts.map((own) => own.map(([kind, step, begins, seconds, text]) => ({ kind, step, begins, ends: begins + seconds, text })));
    this.streets = data.shapes.map(lineOf);
    this.passes = data.steps.map(([edge, against, service], step) => ({
      points: against ? [...this.streets[edge]].reverse() : this.streets[edge],
      arc: 2 * edge + against,
      service,
      stops: lineOf(data.stops[step] ?? []),
      share: Math.min(1, data.loads[step] / this.heaviest),
      part: this.parts[lastAtMost(this.parts.length, (k) => this.parts[k].first, step)],
    }));
    for (const step of data.changed) this.passes[step].isChanged = true;
  }

  loadAfter(step) {
    return this.tripEnds[step + 1] ?? this.loads[step + 1];
  }

  legAt(step) {
    return lastAtMost(this.legs.length, (k) => this.legs[k][0], step);
  }

  roundAt(step) {
    return lastAtMost(this.roundStarts.length, (k) => this.roundStarts[k], step);
  }

  roundEnd(round) {
    return this.roundStarts[round + 1] ?? this.passes.length;
  }

  // The halts of a round when so many of the plan's steps are done.
  haltsAt(round, step) {
    return this.halts[round].filter((halt) => halt.step === step);
  }

  // The time so far into a step. A round that has ended has also tipped.
  timeAt(step, share) {
    const [round, [begins, ends]] = [this.roundAt(step), this.times[step]];
    const hasEnded = share >= 1 && step + 1 === this.roundEnd(round);
    return hasEnded ? (this.starts[round]?.[1] ?? 0) + this.durations[round] : begins + (ends - begins) * share;
  }

  // Only a fleet has a time of day.
  clockText(round, time) {
    if (this.starts.length) return timeOfDay(time);
    const text = (seconds) => `${Math.floor(Math.round(seconds / 60) / 60)}:${String(Math.round(seconds / 60) % 60).padStart(2, "0")}`;
    return `${text(time)} of ${text(this.durations[round])} h`;
  }

  // As on the turn sheet, where each round counts afresh.
  legNumber(leg) {
    return leg + 1 - this.legAt(this.roundStarts[this.roundAt(this.legs[leg][0])]);
  }

  distanceText(distance) {
    return this.inMetres ? `${(distance / 1000).toFixed(2)} km` : distance.toLocaleString("en", { maximumSignificantDigits: 5 });
  }
}
