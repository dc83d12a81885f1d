
const ARROW_SPACING = 70; // Pixels.
const MOST_LINES_IN_A_FRAME = 3000;
const REST_BEFORE_PAINTING = 150; // Milliseconds.

// One canvas for all streets, since a city has too many for a Leaflet layer each.
// A subclass has `paint`, and lines that are lists of points at zoom 0.
class CanvasLayer {
  constructor(map, lines) {
    this.map = map;
    this.canvas = L.DomUtil.create("canvas", "", map.getPanes().overlayPane);
    const hops = Float64Array.from(lines, (points) => points[0].distanceTo(points.at(-1)));
    this.usualHop = hops.sort()[hops.length >> 1] || 0;
    this.isLarge = lines.length > MOST_LINES_IN_A_FRAME;
    this.canvas.style.transformOrigin = "0 0";
    map.on("move zoom resize viewreset", this.follow, this);
  }

  remove() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.map.off("move zoom resize viewreset", this.follow, this);
    this.canvas.remove();
  }

  // A city takes several frames to paint. So its picture moves with the map, until that rests or has left the picture behind.
  follow() {
    const { map } = this;
    if (!this.isLarge || !this.pen) return this.redraw();
    const factor = map.getZoomScale(map.getZoom(), 0) / this.scale;
    const corner = this.origin.multiplyBy(factor).subtract(map.getPixelOrigin());
    L.DomUtil.setTransform(this.canvas, corner, factor);
    const middle = map.layerPointToContainerPoint(corner.add(this.size.multiplyBy(factor / 2)));
    if (factor === 1 && !L.bounds([0, 0], map.getSize()).contains(middle)) return this.redraw();
    clearTimeout(this.rest);
    this.rest = setTimeout(() => this.redraw(), REST_BEFORE_PAINTING);
  }

  redraw() {
    clearTimeout(this.rest);
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { map, canvas } = this;
    const corner = map.containerPointToLayerPoint([0, 0]);
    this.frame = null;
    const ratio = window.devicePixelRatio || 1;
    this.size = map.getSize();
    this.scale = map.getZoomScale(map.getZoom(), 0);
    this.origin = map.getPixelOrigin().add(corner);
    L.DomUtil.setPosition(canvas, corner);
    Object.assign(canvas, { width: this.size.x * ratio, height: this.size.y * ratio });
    Object.assign(canvas.style, { width: `${this.size.x}px`, height: `${this.size.y}px` });
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(ratio, ratio);
    pen.lineJoin = "round";
    this.width = Math.min(4.5, Math.max(1, Math.sqrt(this.usualHop * this.scale) * 0.55));
    this.paint(this.width);
  }

  // Empty if the line is out of view.
  onScreen(points, aside) {
    const { scale, origin, size } = this;
    let sides = 15; // One bit for each side of the screen that all points lie beyond.
    for (let k = 0; sides && k < points.length; k++) {
      const x = points[k].x * scale - origin.x;
      const y = points[k].y * scale - origin.y;
      sides &= (x < -9) | ((x > size.x + 9) << 1) | ((y < -9) << 2) | ((y > size.y + 9) << 3);
    }
    if (sides) return [];
    const line = points.map((p) => [p.x * scale - origin.x, p.y * scale - origin.y]);
    if (!aside) return line;
    return line.map((at, k) => {
      const from = line[Math.max(k - 1, 0)];
      const to = line[Math.min(k + 1, line.length - 1)];
      const shift = aside / (Math.sqrt((to[0] - from[0]) ** 2 + (to[1] - from[1]) ** 2) || Infinity);
      return [at[0] - (to[1] - from[1]) * shift, at[1] + (to[0] - from[0]) * shift];
    });
  }

  stroke(lines, colour, width, dashes = []) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: dashes.length ? "butt" : "round" });
    pen.setLineDash(dashes);
    pen.beginPath();
    for (const line of lines) for (let k = 0; k < line.length; k++) k ? pen.lineTo(line[k][0], line[k][1]) : pen.moveTo(line[k][0], line[k][1]);
    pen.stroke();
  }

  // The points that are in view, but only one in each square of so many pixels: a city has more than the screen can show.
  spots(lists, pixels) {
    const { scale, origin, size } = this;
    const columns = Math.ceil(size.x / pixels);
    const [taken, spots] = [new Uint8Array(columns * Math.ceil(size.y / pixels)), []];
    for (const points of lists) {
      for (const point of points) {
        const [x, y] = [point.x * scale - origin.x, point.y * scale - origin.y];
        const square = Math.floor(y / pixels) * columns + Math.floor(x / pixels);
        if (x < 0 || y < 0 || x >= size.x || y >= size.y || taken[square]) continue;
        taken[square] = 1;
        spots.push([x, y]);
      }
    }
    return spots;
  }

  drawStops(lists, width) {
    const side = Math.max(1, width * 0.8);
    this.pen.fillStyle = "#1c2530";
    for (const [x, y] of this.spots(lists, Math.max(3, side))) this.pen.fillRect(x - side / 2, y - side / 2, side, side);
  }

  drawCrosses(points, width) {
    const arm = 1.5 + width / 2;
    const crosses = this.spots([points], 2 * arm).flatMap(([x, y]) => [-arm, arm].map((rise) => [[x - arm, y - rise], [x + arm, y + rise]]));
    this.stroke(crosses, "#e02020", 1.6);
  }

  // Short lines get none, and each cell of the screen at most one, so that a far view stays clear.
  arrows(lines, colour, width, taken) {
    const size = 2.5 + width;
    for (const line of lines) {
      if (!line.length) continue;
      const hops = line.slice(1).map((p, k) => Math.hypot(p[0] - line[k][0], p[1] - line[k][1]));
      const length = hops.reduce((sum, hop) => sum + hop, 0);
      if (length < 5 * size) continue;
      const spacing = length / Math.ceil(length / (2 * ARROW_SPACING));
      let ahead = spacing * 0.6;
      hops.forEach((hop, k) => {
        const [dx, dy] = [0, 1].map((axis) => (line[k + 1][axis] - line[k][axis]) / hop);
        for (; ahead < hop; ahead += spacing) {
          const [x, y] = [line[k][0] + dx * ahead, line[k][1] + dy * ahead];
          const cell = `${Math.floor((x + this.origin.x) / 24)},${Math.floor((y + this.origin.y) / 24)}`;
          if (x < 0 || y < 0 || x > this.size.x || y > this.size.y || taken.has(cell)) continue;
          taken.add(cell);
          this.arrow(x, y, dx * size, dy * size, colour);
        }
        ahead -= hop;
      });
    }
  }

  arrow(x, y, dx, dy, colour) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1 });
    pen.setLineDash([]);
    pen.beginPath();
    pen.moveTo(x + dx, y + dy);
    pen.lineTo(x - dx * 0.7 - dy * 0.8, y - dy * 0.7 + dx * 0.8);
    pen.lineTo(x - dx * 0.7 + dy * 0.8, y - dy * 0.7 - dx * 0.8);
    pen.closePath();
    pen.fill();
    pen.stroke();
  }
}
