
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
    this.drawCrosses(this.stopsLeftOut, width);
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
    this.drawStops(passes.map((pass) => pass.stops), width);
    deadheads.forEach((lines, colour) => this.stroke(lines, colour, Math.max(0.7, width * 0.4), [width + 1, width + 1]));
    services.forEach((lines, colour) => this.stroke(lines, colour, width));
    services.forEach((lines, colour) => this.arrows(lines, colour, width, taken));
    deadheads.forEach((lines, colour) => this.arrows(lines, colour, width * 0.7, taken));
  }
}
