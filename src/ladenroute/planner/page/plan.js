
// The plan, as the exported page shows it.
class PlanPanel {
  constructor(server) {
    Object.assign(this, { server, plan: null, view: null, hiddenParts: remembered.get("hiddenParts") ?? {} });
    byId("turn-list").ontoggle = ({ target }) => target.open && this.view?.listTurns();
    // The rounds are what a planner looks for first.
    byId("facts").before(byId("parts"));
    addEventListener("pagehide", () => this.rememberChoice());
  }

  // Null hides it.
  show(plan, legs) {
    listNotes(byId("plan-notes"), this.server.state.planNotes ?? []);
    byId("plan-body").hidden = !plan;
    byId("player").hidden = byId("turn-list").hidden = !plan?.route;
    if (plan !== this.plan) this.replace(plan);
    if (legs) this.view?.setLegs(legs);
  }

  rememberChoice() {
    if (this.view) this.hiddenParts[this.id] = this.view.drive.parts.filter((part) => !part.shown).map((part) => part.name);
    remembered.set("hiddenParts", this.hiddenParts);
  }

  passOnChoice(id) {
    this.rememberChoice();
    this.hiddenParts[id] = this.hiddenParts[this.id];
  }

  replace(plan) {
    this.rememberChoice();
    this.view?.remove();
    Object.assign(this, { plan, view: null, id: this.server.state.shown });
    if (!plan) return;
    if (plan.route) {
      this.view = new RouteView(plan.route, { listsTurns: byId("turn-list").open });
      const hidden = this.hiddenParts[this.id];
      if (hidden?.length) this.view.partList.show((part) => !hidden.includes(part.name));
    } else {
      fillFacts(byId("facts"), plan.facts);
      for (const id of ["parts", "skipped", "stops-left-out", "closed"]) byId(id).hidden = true;
    }
    byId("trips").hidden = !plan.trips.length;
    fillFacts(byId("trips").lastElementChild, plan.trips);
  }
}
