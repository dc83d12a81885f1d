
const MOST_LABELS = 150;

const hopsOf = (points) => points.slice(1).map((point, k) => [points[k], point]);
const longestHop = (points) => hopsOf(points).reduce((best, hop) => (hop[0].distanceTo(hop[1]) > best[0].distanceTo(best[1]) ? hop : best));
const distanceToLine = (point, points) => Math.min(...hopsOf(points).map(([a, b]) => L.LineUtil.pointToSegmentDistance(point, a, b)));

function streetsOf(rows) {
  return rows.map(([shape, name, kind, served, oneway, closed]) => {
    const points = lineOf(shape);
    return { shape, points, bounds: L.bounds(points), name, kind, served, oneway, closed };
  });
}

// The streets of a job, before there is a plan.
class StreetLayer extends CanvasLayer {
  constructor(streets, barriers) {
    super(map, streets.map(({ points }) => points));
    Object.assign(this, { streets, barriers, leftOut: [] });
    this.redraw();
  }

  showLeftOut(lines) {
    this.leftOut = lines;
    this.redraw();
  }

  // The nearest street, if any is `within` so much of a point.
  streetAt(point, within) {
    let found = null;
    for (const street of this.streets) {
      const { min, max } = street.bounds;
      if (point.x < min.x - within || point.x > max.x + within || point.y < min.y - within || point.y > max.y + within) continue;
      const away = distanceToLine(point, street.points);
      if (away < within) [found, within] = [street, away];
    }
    return found;
  }

  paint(width) {
    const seen = this.streets.map((street) => ({ street, line: this.onScreen(street.points, 0) })).filter(({ line }) => line.length);
    const lines = (wanted) => seen.filter(({ street }) => wanted(street)).map(({ line }) => line);
    this.stroke(lines((street) => street.closed), "#e89a9a", Math.max(0.7, width * 0.6));
    this.stroke(lines((street) => !street.closed && !street.served), "#9aa3ad", Math.max(0.7, width * 0.5));
    this.stroke(lines((street) => !street.closed && street.served), "#2a6fc9", width * 0.9);
    this.stroke(this.leftOut.map((points) => this.onScreen(points, 0)), "#e02020", width + 0.5);
    this.arrows(lines((street) => street.oneway && !street.closed), "#1c2530", width, new Set());
    const dots = this.barriers.map((point) => this.onScreen([point, point.add([1e-9, 0])], 0));
    this.stroke(dots, "#fff", 2 * width + 3);
    this.stroke(dots, "#b81414", 2 * width + 1);
    if (width > 3) this.label(seen.filter(({ street }) => street.name));
  }

  // Each name once, beside a stretch that is straight and long enough for it.
  label(seen) {
    const { pen } = this;
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", fillStyle: "#3c4450", strokeStyle: "#f6f5f1", lineWidth: 3 });
    pen.setLineDash([]);
    const [named, placed] = [new Set(), []];
    for (const { street: { name }, line } of seen) {
      if (named.has(name) || named.size > MOST_LABELS) continue;
      const ends = [line[0], line.at(-1)].map((point) => L.point(point));
      const points = line.map((point) => L.point(point));
      const isStraight = points.every((point) => L.LineUtil.pointToSegmentDistance(point, ...ends) < 5);
      const [a, b] = (isStraight ? ends : longestHop(points)).sort((one, other) => one.x - other.x);
      const [middle, length] = [a.add(b).divideBy(2), pen.measureText(name).width];
      const isInView = middle.x > 0 && middle.y > 0 && middle.x < this.size.x && middle.y < this.size.y;
      if (!isInView || a.distanceTo(b) < length || placed.some((other) => other.distanceTo(middle) < length)) continue;
      named.add(name);
      placed.push(middle);
      pen.save();
      pen.translate(middle.x, middle.y);
      pen.rotate(Math.atan2(b.y - a.y, b.x - a.x));
      pen.strokeText(name, 0, -7);
      pen.fillText(name, 0, -7);
      pen.restore();
    }
  }
}
