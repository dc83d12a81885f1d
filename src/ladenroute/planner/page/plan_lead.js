
// The three figures that a plan opens with, each above today's.
class PlanLead {
  constructor(server) {
    this.server = server;
    byId("facts").before(byId("compared")); // These repeat its first rows, and the rounds matter more than the rest.
  }

  show() {
    const { lead = [], caveats = [] } = this.server.drawings.plan?.content ?? {};
    if (!isNewTo(byId("lead"), [lead, caveats])) return;
    byId("lead").replaceChildren();
    for (const [heading, text, today, change] of lead) {
      const tile = add(byId("lead"), "div");
      add(tile, "small", heading);
      add(tile, "b", text);
      if (!today) continue;
      add(tile, "small", `today ${today}`);
      add(tile, "span", change.replace("-", "−") || "no change").className = change.startsWith("-") ? "less" : change ? "more" : "";
    }
    byId("caveats").replaceChildren();
    for (const text of caveats) add(byId("caveats"), "p", text);
  }
}
