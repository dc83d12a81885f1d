
const PHASES = { reading: "Reading the streets…", stopping: "Stopping, and drawing up the best plan…", drawing: "Drawing the plan…" };
const ENDINGS = {
  proved: "No plan is better than this one.",
  interrupted: "Stopped, with the best plan so far.",
  memory_limit: "The search reached its limit on memory.",
};
const DEAF_AFTER_STOP = 1500; // Milliseconds, in which a second press means what the first did.
const BEFORE_GIVING_UP = 4000;

const mayBeImproved = ({ fits, isScore }) => fits && !isScore;

// Each of the `points` is the seconds, the share of the budget, the cost, its lower bound, and the cost in words.
function drawChart(points) {
  const [began, span] = [points[0][0], points.at(-1)[0] - points[0][0] || 1];
  const [low, high] = [Math.min(...points.map((point) => point[3])), Math.max(...points.map((point) => point[2]))];
  const line = (column) => points.map((point) => `${(1000 * (point[0] - began)) / span},${92 - (84 * (point[column] - low)) / (high - low || 1)}`);
  byId("costs").setAttribute("points", line(2).join(" "));
  byId("bounds").setAttribute("points", line(3).join(" "));
  byId("between").setAttribute("points", [...line(2), ...line(3).reverse()].join(" "));
}

// The foot of the panel: what goes on, how the search stands, and the button that starts or stops it.
class SearchControls {
  constructor(server, beforeSolve) {
    Object.assign(this, { server, stoppedAt: -Infinity });
    byId("solve").onclick = ({ detail }) => {
      if (detail > 1 || performance.now() - this.stoppedAt < DEAF_AFTER_STOP) return;
      if (server.isSolving) {
        this.stoppedAt = performance.now();
        return server.act("stop");
      }
      beforeSolve();
      server.act("solve", "POST", undefined, { check: TextField.checkAll });
    };
    byId("give-up").onclick = () => (byId("solve").focus(), server.act("give-up"));
  }

  status(plan) {
    const { doing, state } = this.server;
    const { job, phase, progress, error, wasGivenUp, stage, seconds, trial } = state;
    const fitting = state.plans.find(mayBeImproved);
    if (phase === "searching") return progress.at(-1)[1] < 1 ? `Searching: ${seconds} s, ${Math.floor(100 * progress.at(-1)[1])}% done` : `Checking and drawing the plan: ${seconds} s`;
    if (phase === "preparing") return `${stage}: ${seconds} s`;
    if (doing || phase !== "idle") return doing ?? (trial && !trial.error ? `Reading ${trial.name}…` : PHASES[phase]);
    if (TextField.all.some(({ problem }) => problem)) return "Mend the marked field first.";
    if (error) return "Mend this, or undo the last change.";
    if (wasGivenUp) return plan ? "Stopped. The plan is the one from before." : "Stopped before there was a plan.";
    if (plan) return ENDINGS[plan.stopReason] ?? "A further search may find more.";
    if (fitting) return `A further search goes on from ${fitting.name}.`;
    return !job ? "Open a map to begin." : state.plans.length ? "Solve adds a plan, and keeps the others." : "Ready to solve.";
  }

  show() {
    const { server } = this;
    const { job, phase, progress = [], compiling, plans } = server.state;
    const plan = server.plan && mayBeImproved(server.plan) ? server.drawings.plan?.content : null;
    const { isSolving } = server;
    document.body.classList.toggle("busy", phase !== "idle" || Boolean(server.doing));
    say(byId("status"), this.status(plan));
    byId("compiling").hidden = !(compiling && isSolving);
    say(byId("solve"), phase === "stopping" ? "Stopping…" : isSolving ? "Stop" : plans.some(mayBeImproved) ? "Search further" : "Solve");
    byId("solve").classList.toggle("stops", isSolving);
    Object.assign(byId("solve"), { disabled: !job, ariaDisabled: phase === "stopping" ? "true" : null });
    byId("time").disabled = !job || isSolving;
    this.stoppingSince = phase === "stopping" ? (this.stoppingSince ?? performance.now()) : null;
    byId("slow-stop").hidden = !(this.stoppingSince && performance.now() - this.stoppingSince > BEFORE_GIVING_UP);

    byId("search").hidden = !(isSolving ? progress.length : plan);
    if (byId("search").hidden) return;
    const [, , cost, bound, costText] = isSolving ? progress.at(-1) : [0, 0, plan.cost, plan.cost - Math.abs(plan.cost) * plan.gap, plan.costText];
    say(byId("cost"), costText);
    // Rounded up, so that it stays true.
    say(byId("gap"), !isSolving && plan.faults.length ? "breaks a rule" : !isSolving && !plan.isWhole ? "work is undone" : `≤ ${(Math.max(0, Math.ceil(cost ? (1000 * (cost - bound)) / Math.abs(cost) - 1e-6 : 0)) / 10).toFixed(1)}%`);
    byId("chart").toggleAttribute("hidden", !isSolving);
    if (isSolving) drawChart(progress.length > 1 ? progress : [[0, 1, cost, bound], [1, 1, cost, bound]]);
  }
}
