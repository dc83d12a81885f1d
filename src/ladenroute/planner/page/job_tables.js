
const FIRST_START = "07:00";

function unusedName(word, rows) {
  let number = rows.length + 1;
  while (rows.some(({ name }) => name === `${word} ${number}`)) number++;
  return `${word} ${number}`;
}

// The job's vehicles, sites and streets' times: their buttons in the form, and their clicks on the map.
class JobTables {
  constructor(server, tools) {
    Object.assign(this, { server, tools });
    this.kinds = {
      fleet: {
        columns: ["name", "preset", "count", "depot", "start", "shift", "payload"],
        starting: "Several kinds, or times of day…",
        adding: "Add a vehicle",
        help: () => "A row for each kind of vehicle. Grey figures are its usual ones. You can paste rows from a spreadsheet.",
        newRow: (rows) => ({ name: unusedName("Vehicle", rows), preset: rows.at(-1)?.preset ?? "refuse-truck", start: rows.at(-1)?.start ?? FIRST_START }),
        firstRows: () => [this.onlyVehicle()],
        summary: (rows) => rows.map(({ name, preset, count }) => `${count ?? 1} × ${name ?? preset}`).join(", "),
      },
      sites: {
        columns: ["name", "at", "hours", "minutes"],
        starting: "Give sites names and hours…",
        adding: "Add a site",
        help: () => `Where any vehicle may tip or reload.${this.lacking()}`,
        newRow: (rows) => ({ name: unusedName("Site", rows) }),
        firstRows: () => listOf(server.options.reload).map((at, k) => ({ name: `Site ${k + 1}`, at: String(at) })),
        summary: (rows) => rows.map(({ name, at }) => name ?? at).join(", "),
      },
      street_times: {
        columns: ["street", "at", "hours", "days"],
        starting: "Choose streets on the map…",
        adding: "Add a street by name",
        help: () => `Click a street on the map, and say when it may be served.${this.lacking(true)}`,
        newRow: () => ({}),
        firstRows: () => [],
        summary: (rows) => counted(rows.length, "street"),
      },
    };
    this.sheet = new TableSheet(server, tools, this.kinds);
    for (const name of Object.keys(this.kinds)) this.addField(name);
    Object.assign(tools.takers, { street_times: (point) => this.chooseStreet(point), reload: (point) => this.addSite(point), depot: (point) => this.moveDepot(point) });
    byId("vehicles-out").onclick = async () => (await this.open("fleet"), this.sheet.addColumns("start_at", "on_board"));
  }

  // What else a job needs before hours and days count.
  lacking(hasDays = false) {
    const { fleet, days } = this.server.options;
    return (fleet ? "" : ` Hours count once the “${labelOf("fleet")}” says when each starts.`) + (hasDays && !days ? ` Days count once “${labelOf("days")}” names a week.` : "");
  }

  onlyVehicle() {
    const { kind, figures, options } = this.server.state.job;
    const [preset, known] = [kind || "refuse-truck", SETUP.tables.fleet.map(({ name }) => name)];
    const own = { empty_mass: options.curb_weight, payload: Number(options.capacity) || null, collects: options.collect, ...figures };
    const cells = { name: sentence(preset), preset: preset in SETUP.vehicles ? preset : null, count: options.vehicles, start: FIRST_START, shift: options.shift, ...own };
    return Object.fromEntries(Object.entries(cells).filter(([field, cell]) => cell != null && known.includes(field)).map(([field, cell]) => [field, String(cell)]));
  }

  addField(name) {
    const { sheet } = this;
    const { field, control } = addField(byId(`${name}-field`), SETUP.options.find((one) => one.name === name), "button");
    field.classList.add("wide");
    Object.assign(control, { type: "button", onclick: () => this.open(name) });
    const remove = addButton(field, "Remove", () => this.remove(name), "link");
    Object.assign(remove, { id: `remove-${name}`, ariaLabel: `Remove the ${labelOf(name).toLowerCase()}` });
    control.after(remove);
    TextField.all.push({ control, about: { label: labelOf(name) }, get problem() { return sheet.hasFault(name); } });
  }

  async open(name) {
    const { sheet } = this;
    await sheet.open(name);
    const rows = this.server.options[name] || sheet.rows.length ? [] : this.kinds[name].firstRows();
    if (rows.length) sheet.replace(name, { rows });
    if (name === "street_times") this.tools.turnTo(name);
    this.server.onChange();
    (byId("sheet").querySelector("[aria-invalid]") ?? sheet.cellOf(sheet.rows[0]) ?? byId("add-row")).focus();
  }

  // The job goes back to one kind of vehicle, or to its depot.
  remove(name) {
    const { sheet } = this;
    const preset = name === "fleet" && sheet.drafts.fleet.rows.find((row) => row.preset in SETUP.vehicles)?.preset;
    delete sheet.drafts[name];
    if (sheet.name === name) sheet.name = null;
    byId(`option-${name}`).focus();
    this.server.change({ [name]: null, ...(preset && this.server.options.fleet ? { vehicle: preset } : {}) });
  }

  chooseStreet(point) {
    const street = this.tools.jobMap.streetNear(point);
    if (street) this.sheet.open("street_times").then(() => this.goToRowOf(street));
    return true;
  }

  goToRowOf(street) {
    const { sheet } = this;
    const isOnStreet = ({ at }) => pointOfText(at) && distanceToLine(pointOfText(at), street.points) < this.tools.jobMap.layer.usualHop / 200;
    const row = sheet.rows.find(isOnStreet) ?? sheet.rows.find((one) => !one.at && street.name && one.street === street.name);
    if (row) this.goTo(row, "hours");
    else sheet.addRow({ ...(street.name && { street: street.name }), at: textOfPoint(pointAlong(street.points, 0.43)) }, "hours");
  }

  goTo(row, field) {
    this.server.onChange();
    this.sheet.focus(row, field);
  }

  // Once the sites are in a table, a click belongs there too.
  addSite(point) {
    const { sheet } = this;
    if (!this.server.options.sites) return false;
    sheet.open("sites").then(() => {
      const row = sheet.rows.find(({ at }) => this.tools.isNear(point, pointOfText(at)));
      if (row) this.goTo(row);
      else sheet.addRow({ ...this.kinds.sites.newRow(sheet.rows), at: textOfPoint(point) });
    });
    return true;
  }

  // The job's depot would move no vehicle that has its own.
  moveDepot(point) {
    const { sheet } = this;
    const rows = sheet.drafts.fleet?.rows ?? [];
    if (!rows.length || !rows.every(({ depot }) => depot)) return false;
    if (rows.every(({ depot }) => depot === rows[0].depot)) {
      for (const row of rows) row.depot = textOfPoint(point);
      sheet.send("fleet");
    } else {
      sheet.open("fleet").then(() => sheet.note("These vehicles have depots of their own. Press Place in the row of the one to move."));
    }
    return true;
  }

  show() {
    const { sheet, server } = this;
    sheet.show();
    for (const [name, kind] of Object.entries(this.kinds)) {
      const [button, rows] = [byId(`option-${name}`), sheet.drafts[name]?.rows ?? []];
      say(button, rows.length ? `Edit: ${kind.summary(rows)}` : kind.starting);
      button.ariaExpanded = sheet.name === name;
      byId(`remove-${name}`).hidden = !rows.length && !server.options[name];
      showProblem(button, sheet.hasFault(name) && "A cell is wrong, so the job does not have these rows yet.");
    }
    for (const name of ["vehicle", "vehicles", "shift"]) byId(`option-${name}`).closest(".field").hidden = Boolean(server.options.fleet) && !server.options[name];
  }
}
