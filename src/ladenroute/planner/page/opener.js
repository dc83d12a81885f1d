
const ROLES = {
  network: "A map, for a new job",
  stops: "Bins or addresses",
  today: "Today's rounds",
  done: "Streets that are done",
  fleet: "Vehicles",
  sites: "Sites to tip or reload",
  street_times: "Streets' hours and days",
  area: "The area to serve",
  heights: "Heights",
  nodes: "Where the map's vertices lie",
};
const ASKED_COLUMNS = { round: "The round", street: "The street's name", lat: "Latitude, or northing", lon: "Longitude, or easting", count: "Number of bins", demand: "Weight in kg" };

// Takes in files, and asks what they are for, or which column holds what, only where that is in doubt.
class Opener {
  constructor(server, sheet) {
    Object.assign(this, { server, sheet });
    byId("sheet-file").onclick = () => byId("sheet-files").click();
    uploadFrom(byId("sheet-files"), (files) => this.open(files, sheet.name));
  }

  // With no `role`, the files' content decides.
  open(files, role = null) {
    this.server.upload(files, async (batch) => {
      const isPlain = role && !["stops", "today", "done"].includes(role);
      const look = isPlain ? { doubts: {} } : await this.server.json(`uploads/${batch}/look`);
      const roles = role ? [role] : look.roles;
      if (roles.length === 1 && !look.doubts[roles[0]]) return this.use(batch, { role: roles[0] });
      this.ask(files.length > 1 ? counted(files.length, "file") : files[0].name, batch, { ...look, roles }, Boolean(role));
      return this.server.json("state");
    });
  }

  // Resolves to the new state.
  async use(batch, choice) {
    const answer = await this.server.json(`uploads/${batch}/use`, "POST", JSON.stringify(choice));
    if (choice.role !== "network") byId("job-tab").click();
    if (!answer.rows) return this.bringIntoView(choice.role), answer;
    this.sheet.replace(choice.role, answer);
    return this.server.json("state");
  }

  // What comes of a file is told below its field. On a narrow page, the map matters more.
  bringIntoView(role) {
    const control = ["stops", "today", "done"].includes(role) && byId(`option-${role}`);
    if (!control) return;
    control.closest("details")?.setAttribute("open", "");
    byId("job-panel").scrollTop += control.getBoundingClientRect().top - byId("job-panel").getBoundingClientRect().top - 70;
  }

  ask(name, batch, { roles, columns, doubts }, isKnown) {
    const [form, list] = [byId("question-form"), byId("roles")];
    say(byId("question-heading"), `Open ${name}`);
    list.hidden = isKnown;
    list.replaceChildren(list.firstElementChild);
    for (const role of new Set([...roles, ...Object.keys(ROLES)])) {
      const label = add(list, "label");
      Object.assign(add(label, "input"), { type: "radio", name: "role", value: role, required: true, checked: role === roles[0], onchange: () => this.askColumns(doubts[role], columns) });
      label.append(ROLES[role]);
      label.hidden = roles.length > 0 && !roles.includes(role);
    }
    if (roles.length) addButton(list, "Something else…", ({ target }) => (target.remove(), list.querySelectorAll("label").forEach((one) => (one.hidden = false)), list.querySelector(":checked").focus()), "link");
    this.askColumns(doubts[roles[0]], columns);
    form.onsubmit = (event) => {
      event.preventDefault();
      const selects = [...byId("asked-columns").querySelectorAll("select")].filter(({ value }) => value);
      const twice = selects.find((one, k) => selects.slice(0, k).some(({ value }) => value === one.value));
      if (twice) return showProblem(twice, "This column is chosen twice."), twice.focus();
      const { round, ...chosen } = Object.fromEntries(selects.map(({ name, value }) => [name, Number(value)]));
      byId("question").close();
      this.server.refusal = this.server.lastShown = null;
      this.server.enqueue(() => this.use(batch, { role: form.elements.role.value, columns: chosen, round: columns[round]?.[0] }));
    };
    byId("question").showModal();
    (isKnown ? form.querySelector("select") : list.querySelector("input")).focus();
  }

  askColumns(fields = {}, columns = []) {
    const parent = byId("asked-columns");
    parent.replaceChildren();
    parent.parentNode.hidden = !Object.keys(fields).length;
    for (const [name, required] of Object.entries(fields)) {
      const { control } = addField(parent, { name: `column-${name}`, label: ASKED_COLUMNS[name] }, "select");
      Object.assign(control, { name, required, onchange: () => showProblem(control, "") });
      fillSelect(control, [["", required ? "Choose…" : "No column"], ...columns.map(([title, cells], k) => [k, `${title || "(no heading)"}: ${cells.join(", ")}`])], "");
    }
  }
}
