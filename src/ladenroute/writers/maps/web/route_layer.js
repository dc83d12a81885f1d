
// Viridis without its palest end, which is lost on a light map.
const RAMP = ["#9bd93c", "#35b779", "#21918c", "#31688e", "#443983", "#440154"];
const SHADES = 40;

function shade(share) {
  const at = Math.min(Math.max(share, 0), 0.9999) * (RAMP.length - 1);
  const channel = (hex, k) => parseInt(hex.slice(1 + 2 * k, 3 + 2 * k), 16);
  const [low, high] = RAMP.slice(Math.floor(at));
  const mixed = [0, 1, 2].map((k) => channel(low, k) + (channel(high, k) - channel(low, k)) * (at % 1));
  return `rgb(${mixed.map(Math.round).join(",")})`;
}

const SHADE_OF = Array.from({ length: SHADES + 1 }, (_, level) => shade(level / SHADES));
const isShown = (pass) => pass.part?.shown ?? true;

// Each of the `passes` has its own points, in driving order.
class RouteLayer extends CanvasLayer {
  constructor(map, streets, passes, { skipped, closed, barriers, stopsLeftOut }) {
    super(map, passes.map(({ points }) => points));
    Object.assign(this, { streets, passes, skipped, closed, barriers, stopsLeftOut, driven: null });
  }

  // Fade what comes after this many passes, or nothing if null.
  showDriven(count) {
    const onlyAdds = this.isLarge && this.pen && !this.frame && !this.onlyChanges && this.driven !== null && count > this.driven;
    if (onlyAdds) this.drawPasses(this.passes.slice(this.driven, count).filter(isShown), this.width);
    else if (count !== this.driven) this.redraw();
    this.driven = count;
  }

  showOnlyChanges(only) {
    this.onlyChanges = only;
    this.redraw();
  }

  // What stays is faint, so that each change is seen beside the rounds that it lies between.
  drawChanges(width) {
    const services = this.passes.filter((pass) => pass.service && isShown(pass));
    this.pen.globalAlpha = 0.15;
    this.drawPasses(services.filter((pass) => !pass.isChanged), width);
    this.pen.globalAlpha = 1;
    this.drawPasses(services.filter((pass) => pass.isChanged), width + 2);
  }

  paint(width) {
    const { pen } = this;
    this.stroke(this.streets.map((points) => this.onScreen(points, 0)), "#cfd3d8", Math.max(0.7, width * 0.5));
    this.stroke(this.closed.map((points) => this.onScreen(points, 0)), "#e89a9a", Math.max(0.7, width * 0.5));
    this.stroke(this.skipped.map((points) => this.onScreen(points, 0)), "#e02020", width + 0.5);
    if (this.onlyChanges) return this.drawChanges(width);
    const driven = this.driven ?? this.passes.length;
    pen.globalAlpha = 0.22;
    this.drawPasses(this.passes.slice(driven).filter(isShown), width);
    pen.globalAlpha = 1;
    this.drawPasses(this.passes.slice(0, driven).filter(isShown), width);
    const dots = this.barriers.map((point) => this.onScreen([point, point.add([1e-9, 0])], 0));
    this.stroke(dots, "#fff", 2 * width + 3);
    this.stroke(dots, "#b81414", 2 * width + 1);
    const arm = 1.5 + width / 2;
    const crosses = this.spots([this.stopsLeftOut], 2 * arm).flatMap(([x, y]) => [-arm, arm].map((rise) => [[x - arm, y - rise], [x + arm, y + rise]]));
    this.stroke(crosses, "#e02020", 1.6);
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

  drawStops(passes, width) {
    const side = Math.max(1, width * 0.8);
    this.pen.fillStyle = "#1c2530";
    for (const [x, y] of this.spots(passes.map((pass) => pass.stops), Math.max(3, side))) this.pen.fillRect(x - side / 2, y - side / 2, side, side);
  }

  // Each pass keeps to its right, so that the way out and the way back both show.
  drawPasses(passes, width) {
    const [services, deadheads] = [new Map(), new Map()];
    const drawn = new Set();
    for (const pass of passes) {
      // Hundreds of trips may take the same road to a site.
      if (!pass.service && drawn.has(pass.arc)) continue;
      if (!pass.service) drawn.add(pass.arc);
      const byColour = pass.service ? services : deadheads;
      const colour = pass.part?.colour ?? (pass.service ? SHADE_OF[Math.round(pass.share * SHADES)] : "#3c4450");
      if (!byColour.has(colour)) byColour.set(colour, []);
      byColour.get(colour).push(this.onScreen(pass.points, width * 0.55));
    }
    const taken = new Set();
    this.drawStops(passes, width);
    deadheads.forEach((lines, colour) => this.stroke(lines, colour, Math.max(0.7, width * 0.4), [width + 1, width + 1]));
    services.forEach((lines, colour) => this.stroke(lines, colour, width));
    services.forEach((lines, colour) => this.arrows(lines, colour, width, taken));
    deadheads.forEach((lines, colour) => this.arrows(lines, colour, width * 0.7, taken));
  }
}
