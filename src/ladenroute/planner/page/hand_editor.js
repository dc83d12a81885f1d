
const PICKING = {
  click: "Click a street to select it, and again to let it go.",
  lasso: "Draw a loop around the streets to select.",
};
const MOST_FAULTS_LISTED = 5;

// Moving streets to another round, with the price shown first. Also the rounds' names and locks.
class HandEditor {
  // A plan that comes of an edit is handed to `markAsSeen`, so that the map stays where it is.
  constructor(server, planPanel, markAsSeen) {
    Object.assign(this, { server, planPanel, markAsSeen, isOpen: false, asked: null, isPricing: false });
    this.selection = new StreetSelection(() => this.showSelection());
    byId("edit-rounds").onclick = () => this.turn(!this.isOpen);
    for (const tool of Object.keys(PICKING)) byId(`pick-by-${tool}`).onclick = () => this.pickBy(tool);
    byId("pick-name").onfocus = () => this.listNames();
    byId("pick-name").oninput = ({ target, inputType }) => (showProblem(target, ""), (inputType ?? "insertReplacementText") === "insertReplacementText" && this.pickByName());
    byId("pick-form").onsubmit = (event) => (event.preventDefault(), this.pickByName());
    byId("clear-picked").onclick = () => (byId("pick-name").focus({ preventScroll: true }), this.selection.set([]));
    byId("move-to").onchange = () => this.askPrice();
    byId("to-move").onclick = () => goTo(byId("move-to")); // On a phone, the panel is out of sight.
    byId("make-move").onclick = () => this.move();
  }

  get choices() {
    return this.planPanel.plan?.editing;
  }

  turn(isOpen) {
    this.isOpen = isOpen;
    this.selection.edges.clear();
    if (isOpen && byId("see-today").checked) byId("see-plan").click();
    this.pickBy("click");
    this.show();
  }

  pickBy(tool) {
    this.selection.useLasso(tool === "lasso");
    for (const one of Object.keys(PICKING)) byId(`pick-by-${one}`).ariaPressed = one === tool;
    say(byId("pick-hint"), PICKING[tool]);
  }

  show() {
    const { server, choices, selection } = this;
    const isOn = this.isOpen && Boolean(choices);
    if (!server.waiting) this.latest = null;
    this.showFaults(this.planPanel.plan?.faults ?? []);
    byId("hand").hidden = !choices;
    byId("locks-end").hidden = !choices?.rounds.some(([, , isLocked]) => isLocked) || server.plan.fits;
    byId("hand").classList.toggle("open", isOn);
    byId("hand-tools").hidden = !isOn;
    byId("picking").hidden = !isOn || server.isSolving;
    byId("hand-tools").disabled = server.isSolving;
    Object.assign(byId("edit-rounds"), { textContent: isOn ? "Done" : "Edit rounds by hand", ariaExpanded: isOn });
    this.markLocks();
    // Another job's edges have other numbers.
    if (isNewTo(byId("hand"), [server.state.job?.id, choices?.names.length]) || !isOn) selection.edges.clear();
    selection.open(isOn && !server.isSolving ? this.planPanel.view : null, choices);
    if (!selection.layer) return;
    this.pickBy(selection.isLasso ? "lasso" : "click");
    this.listRounds();
    this.showSelection();
    // The worker works out a city's distances while the first streets are chosen.
    if (isNewTo(byId("picking"), [server.state.job.id, server.state.shown])) this.fetchPrice({ edges: [], to: null, ...this.newRound(0) }).catch(() => {});
  }

  showFaults(faults) {
    byId("broken").hidden = byId("broken-files").hidden = !faults.length;
    if (faults.length && faults.length <= MOST_FAULTS_LISTED) byId("listings").querySelector("[data-title='Broken rules']")?.remove();
    if (!isNewTo(byId("broken"), faults)) return;
    say(byId("broken").firstElementChild, `This plan breaks ${counted(faults.length, "rule")}`);
    listFaults(byId("broken").querySelector("ul"), faults);
  }

  markLocks() {
    const { view } = this.planPanel;
    if (!this.choices || view.flipper.showsToday || view.drive.parts.length !== this.choices.rounds.length) return;
    this.choices.rounds.forEach(([, , isLocked], round) => {
      view.badges[round].options.icon.options.html.classList.toggle("locked", isLocked);
      view.drive.parts[round].item.querySelector("b").classList.toggle("locked", isLocked);
    });
  }

  listNames() {
    const names = new Set(this.selection.onShow.map(({ name }) => name).filter(Boolean));
    if (isNewTo(byId("served-names"), [...names])) byId("served-names").replaceChildren(...[...names].sort().map((name) => new Option("", name)));
  }

  pickByName() {
    const field = byId("pick-name");
    if (!field.value.trim()) return;
    const streets = this.selection.named(field.value);
    if (!streets.length) return showProblem(field, "No round on the map serves a street of this name.");
    field.value = "";
    this.selection.add(streets);
    const isInView = ({ middle }) => map.getBounds().contains(unproject(middle));
    if (!streets.every(isInView)) fit(this.selection.layer.lines, map.getZoom());
  }

  // The rows stay while the rounds are as many, so that the keyboard keeps its place.
  listRounds() {
    const [list, { rounds }] = [byId("round-rows"), this.choices];
    while (list.children.length > rounds.length) list.lastElementChild.remove();
    while (list.children.length < rounds.length) this.addRow(list, list.children.length);
    if (this.server.waitingActs) return;
    rounds.forEach(([title, name, isLocked, day], round) => {
      const [field, lock] = list.children[round].querySelectorAll("input");
      if (isNewTo(field, [title, name])) (field.value = name), showProblem(field, "");
      say(list.children[round].firstElementChild, day ?? "");
      field.ariaLabel = `Name of ${title}`;
      Object.assign(lock, { checked: isLocked, ariaLabel: `Lock ${title}` });
      list.children[round].querySelector("button").ariaLabel = `Select all of ${title}`;
    });
  }

  addRow(list, round) {
    const row = Object.assign(add(list, "li"), { className: "field" });
    add(row, "span");
    const field = Object.assign(add(row, "input"), { type: "text", maxLength: 40, autocomplete: "off" });
    field.onchange = () => this.apply("rename", { round, name: field.value }, (words) => showProblem(field, words));
    field.oninput = () => showProblem(field, "");
    const label = add(row, "label");
    Object.assign(add(label, "input"), { type: "checkbox", onchange: ({ target }) => this.apply("lock", { round, locked: target.checked }) });
    label.append("Lock");
    addButton(row, "Select", () => this.selection.add(this.selection.streets.filter((one) => one.round === round)));
    Object.assign(add(row, "p"), { className: "problem", hidden: true });
  }

  newRound(k) {
    const [vehicle, day] = this.choices.newRounds[k] ?? [];
    return { vehicle, day };
  }

  showSelection() {
    if (!this.selection.layer) return;
    const [{ chosen, edges }, { rounds, newRounds }] = [this.selection, this.choices];
    const some = (all) => (all.length > 3 ? `${all.slice(0, 2).join(", ")} and ${all.length - 2} more` : all.join(", "));
    const [names, sources] = [chosen.map(({ name }) => name).filter(Boolean), chosen.map(({ round }) => rounds[round]?.[0] ?? "no round")].map((all) => some([...new Set(all)]));
    say(byId("picked"), edges.size ? `${edges.size.toLocaleString("en")} ${edges.size > 1 ? "stretches" : "stretch"}${names && ` of ${names}`}. Now in ${sources}.` : "No street is selected. Choose some on the map, or by name.");
    byId("clear-picked").hidden = byId("move-row").hidden = byId("to-move").hidden = !edges.size;
    say(byId("to-move"), `Move ${edges.size.toLocaleString("en")} to…`);
    const near = this.nearestRound(chosen);
    const targets = [
      ["", "Choose a round"],
      ...rounds.map(([title, , isLocked], round) => [round, `${title}${isLocked ? " (locked)" : round === near ? " (nearest)" : ""}`]),
      ...newRounds.map((words, k) => [`new ${k}`, ["A new round", ...words].filter(Boolean).join(", ")]),
    ];
    const [select, isSamePlan] = [byId("move-to"), !isNewTo(byId("move-row"), rounds.length)];
    fillSelect(select, targets, edges.size && isSamePlan && targets.some(([value]) => String(value) === select.value) ? select.value : "");
    this.askPrice();
  }

  // The open round, other than theirs, that serves nearest to the middle of these streets.
  nearestRound(chosen) {
    if (!chosen.length) return null;
    const middle = chosen.reduce((sum, one) => sum.add(one.middle), L.point(0, 0)).divideBy(chosen.length);
    const own = new Set(chosen.map(({ round }) => round));
    const others = this.selection.onShow.filter(({ round }) => round !== null && !this.choices.rounds[round][2] && !(own.size === 1 && own.has(round)));
    return others.reduce((best, one) => (!best || one.middle.distanceTo(middle) < best.middle.distanceTo(middle) ? one : best), null)?.round;
  }

  get wanted() {
    const [{ value }, edges] = [byId("move-to"), [...this.selection.edges]];
    if (!value || !edges.length || !this.selection.layer) return null;
    return value.startsWith("new") ? { edges, to: null, ...this.newRound(Number(value.slice(4))) } : { edges, to: Number(value) };
  }

  fetchPrice(move) {
    return this.server.json(`plans/${this.server.state.shown}/price`, "POST", JSON.stringify(move));
  }

  // One request at a time, and only the answer to the latest wish is shown.
  async askPrice() {
    const key = () => JSON.stringify([this.server.state.shown, this.wanted]);
    if (key() === this.asked) return;
    const [wanted, box] = [this.wanted, byId("price")];
    box.hidden = byId("make-move").hidden = !wanted;
    box.ariaBusy = byId("make-move").disabled = true;
    if (this.isPricing) return void (this.asked = null);
    this.asked = key();
    if (!wanted) return box.replaceChildren();
    if (!box.children.length) add(box, "p", "Working out the price…");
    this.isPricing = true;
    const price = await this.fetchPrice(wanted).catch(({ message }) => ({ moves: 0, staying: [message] }));
    this.isPricing = false;
    if (key() === this.asked) this.showPrice(price);
    else this.askPrice();
  }

  showPrice({ moves, figures, rounds, faults, staying }) {
    const box = byId("price");
    box.replaceChildren();
    box.ariaBusy = false;
    Object.assign(byId("make-move"), { disabled: !moves, textContent: moves && faults.length ? "Move anyway" : "Move" });
    if (moves) {
      for (const [heading, change, total] of figures) {
        const line = Object.assign(add(box, "p", `${heading} `), { className: "change" });
        add(line, "b", change);
        add(line, "small", ` to ${total} in all`);
      }
      const table = add(box, "table");
      for (const [title, before, after] of rounds) {
        const row = add(table, "tr");
        add(row, "th", title).scope = "row";
        for (const text of [before === "–" ? "new" : before, "→", after === "–" ? "dropped" : after]) add(row, "td", text);
      }
      if (faults.length) listFaults(Object.assign(add(box, "ul"), { className: "faults" }), faults);
      else add(box, "p", "✓ These rounds keep every rule.").className = "legal";
    }
    for (const words of staying) add(box, "p", words).className = "staying";
    if (document.activeElement === byId("move-to")) byId("make-move").scrollIntoView({ block: "nearest" });
  }

  move() {
    const { wanted } = this;
    byId("edit-rounds").focus({ preventScroll: true });
    byId("make-move").disabled = true;
    this.apply("move", wanted, null, () => this.selection.set([]));
  }

  // Each edit makes a new plan, so the next must wait for its id.
  apply(kind, body, onRefusal, onDone) {
    const { server } = this;
    server.refusal = server.lastShown = null;
    server.waitingActs++;
    server.enqueue(() => server.whileDoing("Changing the plan…", async () => {
      try {
        const state = await server.json(`plans/${this.latest ?? server.state.shown}/edits/${kind}`, "POST", JSON.stringify(body));
        this.latest = state.shown;
        this.planPanel.passOnChoice(state.shown);
        this.markAsSeen(state.shown);
        onDone?.();
        return state;
      } catch (error) {
        this.asked = null;
        if (!onRefusal || !error.status) throw error;
        onRefusal(error.message);
        return await server.json("state");
      } finally {
        server.waitingActs--;
      }
    }));
  }
}

function listFaults(list, faults) {
  list.replaceChildren();
  for (const words of faults.slice(0, MOST_FAULTS_LISTED)) fillWithFigures(add(list, "li"), `${words}.`);
  if (faults.length > MOST_FAULTS_LISTED) add(list, "li", `And ${faults.length - MOST_FAULTS_LISTED} more.`);
}
