
// The job's kept plans: which is shown, its name, and all of them side by side.
class PlanList {
  constructor(server) {
    this.server = server;
    const [name, dialog] = [byId("plan-name"), byId("comparison")];
    byId("plans").onchange = ({ target }) => server.act(`plans/${target.value}/show`);
    name.onchange = () => server.act(`plans/${server.plan.id}`, "PATCH", { name: name.value }, { onRefusal: (words) => showProblem(name, words) });
    name.oninput = () => showProblem(name, "");
    byId("use-settings").onclick = () => (byId("plan-tab").focus(), server.act(`plans/${server.plan.id}/settings`));
    byId("compare").onclick = () => (dialog.showModal(), this.show());
  }

  show() {
    const { plan, state, isSolving, waitingActs } = this.server;
    const name = byId("plan-name");
    byId("plan-choice").hidden = state.plans.length < 2;
    if (!waitingActs) fillSelect(byId("plans"), state.plans.map(({ id, name }) => [id, name]), state.shown);
    if (isNewTo(name, [plan?.id, plan?.name])) {
      name.value = plan?.name ?? "";
      showProblem(name, "");
    }
    name.disabled = byId("use-settings").disabled = isSolving;
    say(byId("plan-code"), this.server.drawings.plan?.content.code ?? "");
    byId("outdated").hidden = !plan || plan.fits;
    showMessage(byId("plan-error"), state.planError ?? "");
    byId("plan-error").hidden = !state.planError;
    if (state.plans.length < 2) byId("comparison").close();
    if (byId("comparison").open && isNewTo(byId("side-by-side"), [state.plans, isSolving])) this.compare(state.plans).catch(() => isNewTo(byId("side-by-side"), null));
  }

  async compare(plans) {
    const { server } = this;
    const { figures, settings } = await server.json("comparison");
    const table = byId("side-by-side");
    table.replaceChildren();
    const addRow = (heading) => {
      const row = add(table, "tr");
      add(row, "th", heading).scope = "row";
      return row;
    };
    const names = addRow("");
    for (const { name } of plans) add(names, "th", name).scope = "col";
    for (const [k, [heading, cells]] of [...figures, ...settings].entries()) {
      if (k === figures.length) Object.assign(addRow("Settings that differ").firstChild, { colSpan: plans.length + 1, className: "group" });
      const row = addRow(heading);
      for (const [text, difference] of cells) add(add(row, "td", text), "small", difference);
    }
    const actions = addRow("");
    for (const { id, name } of plans) {
      const cell = add(actions, "td");
      addButton(cell, "Show", () => (byId("comparison").close(), server.act(`plans/${id}/show`))).ariaLabel = `Show ${name}`;
      const remove = addButton(cell, "Delete", () => (byId("comparison").querySelector("button").focus(), server.act(`plans/${id}`, "DELETE")));
      Object.assign(remove, { ariaLabel: `Delete ${name}`, title: "Undo brings it back", disabled: server.isSolving });
    }
  }
}
