
const PLACE_COLUMNS = ["depot", "end", "start_at", "at"];
const HOUR_COLUMNS = ["shift", "break_after"];
const labelOf = (option) => SETUP.options.find(({ name }) => name === option).label;

// What a spreadsheet puts on the clipboard. A cell with a line break is in quotes.
function cellsOf(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of `${text.replace(/\r\n?/g, "\n").replace(/\n+$/, "")}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"').replaceAll("\n", "; ") ?? plain).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

// One of the job's tables, below the map. Its draft enters the job whenever no cell is wrong.
// Each of the `kinds` has its usual `columns`, its words, and a `newRow`.
class TableSheet {
  constructor(server, tools, kinds) {
    Object.assign(this, { server, tools, kinds, name: null, drafts: remembered.get("drafts") ?? {}, sending: 0, extra: [] });
    byId("close-sheet").onclick = () => this.close();
    byId("add-row").onclick = () => this.addRow(kinds[this.name].newRow(this.rows));
    byId("add-column").onchange = ({ target }) => this.addColumns(target.value);
    byId("sheet").onpaste = (event) => this.paste(event);
  }

  get rows() {
    return this.drafts[this.name]?.rows ?? [];
  }

  // What the job holds, to tell when an undo or another window has changed it.
  stampOf(name, state = this.server.state) {
    return JSON.stringify([state.job?.savedAs, state.job?.options[name] ?? null]);
  }

  hasFault(name) {
    return Boolean(this.drafts[name]?.remarks.some(({ isDoubt }) => !isDoubt));
  }

  // Resolves once its rows are known. It shows at the next change.
  async open(name) {
    await this.server.queue;
    await this.loading;
    await new Promise((done) => setTimeout(done)); // The page is not drawn until the press that opens it is over.
    if (name !== this.name) Object.assign(this, { name, extra: [] });
  }

  close() {
    const button = byId(`option-${this.name}`);
    this.name = null;
    this.tools.sendOn(null);
    this.server.onChange();
    button.focus();
  }

  load(name) {
    const draft = (this.drafts[name] = { rows: [], remarks: [], notes: [], stamp: this.stampOf(name) });
    if (!this.server.options[name]) return;
    const fail = ({ message }) => ({ notes: [message] });
    this.loading = this.server.json(`tables/${name}`).catch(fail).then((found) => (Object.assign(draft, found), this.server.onChange()));
  }

  // With rows from a file or the clipboard.
  replace(name, { rows, notes = [] }) {
    Object.assign(this, { name, extra: [] });
    this.drafts[name] = { rows, notes, remarks: [], stamp: this.stampOf(name) };
    this.send();
    byId("job-tab").click();
  }

  send(name = this.name) {
    const { server } = this;
    const draft = this.drafts[name];
    server.refusal = server.lastShown = null;
    this.sending++;
    server.enqueue(async () => {
      try {
        draft.remarks = await server.json(`tables/${name}`, "POST", JSON.stringify({ rows: draft.rows }));
        const state = await server.json("state");
        draft.stamp = this.stampOf(name, state);
        return state;
      } catch (error) {
        draft.remarks = [{ row: null, text: error.message }];
        throw error;
      } finally {
        this.sending--;
      }
    });
  }

  set(row, field, given) {
    const text = given.trim();
    if (!text) delete row[field];
    else row[field] = HOUR_COLUMNS.includes(field) && /^\d\d?([.,]\d+)?$/.test(text) ? `${text} h` : text;
  }

  addRow(row, field = Object.keys(row)[0]) {
    this.rows.push(row);
    this.send();
    this.server.onChange();
    if (this.name === "sites" && !row.at) this.place(row, "at");
    else this.focus(row, field);
  }

  addColumns(...fields) {
    this.extra.push(...fields);
    this.draw();
    this.focus(this.rows[0], fields[0]);
  }

  cellOf(row, field) {
    return byId("sheet-rows").children[this.rows.indexOf(row)]?.querySelector(field ? `[name="${field}"]` : "[name]");
  }

  focus(row, field) {
    this.cellOf(row, field)?.focus();
  }

  place(row, field) {
    const { label } = SETUP.tables[this.name].find(({ name }) => name === field);
    this.tools.sendOn({
      hint: `Click on the map to set “${label}”${row.name ? ` for ${row.name}` : ""}. Escape gives up.`,
      onClick: (point) => {
        this.set(row, field, textOfPoint(point));
        this.send();
        this.draw();
        this.focus(row, field);
      },
    });
    byId("map").focus();
  }

  // Text with headings takes the table's place. Any other fills the cells from the one in focus.
  async paste(event) {
    const [text, { name }] = [event.clipboardData.getData("text/plain"), this];
    const cells = cellsOf(text);
    if (cells.length < 2 && !(cells[0]?.length > 1)) return;
    event.preventDefault();
    const [line, field] = [event.target.closest?.("tbody tr"), event.target.name];
    const mayBeHeadings = (row) => !row.some((cell) => /^\W?\d/.test(cell));
    if (cells.length > 1 && cells.slice(0, 3).some(mayBeHeadings)) {
      const found = await this.server.json(`tables/${name}/pasted`, "POST", JSON.stringify({ text })).catch((error) => error);
      if (found.rows?.some((row) => Object.keys(row).length > 1)) return this.replace(name, found);
      if (found.message && !/no row of headings|has no rows/.test(found.message)) return this.note(found.message);
    }
    const columns = this.columns().map((one) => one.name);
    const [top, left] = [line ? line.sectionRowIndex : this.rows.length, Math.max(0, columns.indexOf(field))];
    if (cells.some((row) => row.slice(columns.length - left).some(Boolean))) return this.note("What was pasted has more columns than fit here. Copy it with its headings.");
    for (const [r, row] of cells.entries()) {
      this.rows[top + r] ??= {};
      row.slice(0, columns.length - left).forEach((cell, c) => this.set(this.rows[top + r], columns[left + c], cell));
    }
    this.send();
    this.draw();
  }

  note(text) {
    this.drafts[this.name].notes = [text];
    this.server.onChange();
  }

  columns() {
    const remarked = this.drafts[this.name].remarks.map(({ field }) => field);
    const wanted = new Set([...this.kinds[this.name].columns, ...this.extra, ...remarked, ...this.rows.flatMap(Object.keys)]);
    this.extra = [...wanted]; // A column stays when its last cell is emptied.
    return SETUP.tables[this.name].filter(({ name }) => wanted.has(name));
  }

  show() {
    const { server } = this;
    for (const name of this.sending ? [] : Object.keys(this.kinds)) {
      if (this.drafts[name]?.stamp !== this.stampOf(name)) this.load(name);
    }
    remembered.set("drafts", Object.fromEntries(Object.entries(this.drafts).filter(([name]) => this.hasFault(name))));
    if (!server.state.job) this.name = null;
    const [view, isHidden] = [map.getBounds(), !this.name || byId("job-panel").hidden];
    const takesRoom = byId("sheet").hidden !== isHidden && !byId("job-panel").hidden;
    byId("sheet").hidden = isHidden;
    byId("sheet-fields").disabled = server.isSolving;
    if (this.name) this.draw();
    if (takesRoom) this.keepInView(view);
  }

  // The map has changed its height. If it showed every street it still does, and else its middle stays.
  keepInView(view) {
    const { jobMap } = this.tools;
    const wasWhole = jobMap.layer?.streets.every(({ points }) => view.contains(unproject(points[0])));
    map.invalidateSize({ pan: false });
    if (wasWhole) jobMap.showAll();
    else map.panTo(view.getCenter(), { animate: false });
  }

  draw() {
    const { name, rows } = this;
    const [columns, kind, body] = [this.columns(), this.kinds[name], byId("sheet-rows")];
    say(byId("sheet-heading"), labelOf(name));
    say(byId("add-row"), kind.adding);
    showMessage(byId("sheet-help"), kind.help());
    const others = SETUP.tables[name].filter((one) => one.isOffered && !columns.includes(one));
    fillSelect(byId("add-column"), [["", "Add a column…"], ...others.map((one) => [one.name, columnTitle(one)])], "");
    byId("add-column").hidden = !others.length;
    if (isNewTo(body, [name, columns, rows.length]) || this.drawn !== rows) this.build(columns);
    const remarks = [...this.drafts[name].remarks, ...this.remarksOfReading(columns)];
    const isAtCell = ({ row, field }) => rows[row] && columns.some((one) => one.name === field);
    for (const [r, row] of rows.entries()) {
      for (const column of columns) {
        const [control, text] = [this.cellOf(row, column.name), String(row[column.name] ?? "")];
        if (control.tagName === "SELECT") fillSelect(control, [["", "Not chosen"], ...Object.keys(SETUP.vehicles).map((one) => [one, sentence(one)])], text);
        else if (control.held !== text) control.value = control.held = text;
        control.placeholder = SETUP.vehicles[row.preset]?.[column.name] ?? column.empty;
        const remark = remarks.find((one) => one.row === r && one.field === column.name);
        showProblem(control, remark?.text, remark?.isDoubt);
      }
    }
    const loose = remarks.filter((one) => !isAtCell(one)).map(({ row, text }) => (row == null ? text : `Row ${row + 1}: ${text}`));
    const notes = [...loose, ...this.drafts[name].notes];
    showMessage(byId("sheet-notes"), notes.join("\n"));
    byId("sheet-notes").hidden = !notes.length;
    byId("sheet-table").hidden = !rows.length;
  }

  // Some faults show only on the map, as a depot that is far from any street does.
  remarksOfReading(columns) {
    const [, table, row, text] = /^“(.+?)”, row (\d+): (.*)/s.exec(this.server.state.error ?? "") ?? [];
    if (table !== labelOf(this.name) || this.hasFault(this.name)) return [];
    const filled = columns.map(({ name }) => name).filter((field) => this.rows[row - 1]?.[field] && [...PLACE_COLUMNS, "street"].includes(field));
    return [{ row: row - 1, field: filled.findLast((field) => text.includes(this.rows[row - 1][field])) ?? filled[0], text: text[0].toUpperCase() + text.slice(1) }];
  }

  build(columns) {
    const [head, body, focused] = [byId("sheet-headings"), byId("sheet-rows"), document.activeElement];
    const wasAt = body.contains(focused) && [focused.closest("tr").sectionRowIndex, focused.name];
    this.drawn = this.rows;
    for (const control of body.querySelectorAll("[name]")) control.onchange = null; // Removing it would count as leaving it.
    head.replaceChildren();
    body.replaceChildren();
    for (const column of columns) add(head, "th", columnTitle(column)).scope = "col";
    add(head, "td");
    for (const [r, row] of this.rows.entries()) {
      const line = add(body, "tr");
      for (const column of columns) this.buildCell(add(line, "td"), row, r, column);
      const remove = () => (this.rows.splice(r, 1), this.send(), this.draw(), byId("add-row").focus());
      addButton(add(line, "td"), "Remove", remove).ariaLabel = `Remove row ${r + 1}`;
    }
    if (wasAt) this.focus(this.rows[wasAt[0]], wasAt[1]);
  }

  buildCell(cell, row, r, column) {
    const { name } = column;
    Object.assign(cell, { className: "field" }).dataset.column = name;
    add(cell, "span", columnTitle(column)).ariaHidden = "true";
    const box = Object.assign(add(cell, "div"), { className: "row" });
    const control = add(box, name === "preset" ? "select" : "input");
    Object.assign(control, { name, ariaLabel: `${column.label}, row ${r + 1}`, autocomplete: "off" }, name === "preset" ? {} : { type: "text" });
    control.setAttribute("aria-describedby", Object.assign(add(cell, "p"), { id: `about-cell-${r}-${name}`, className: "problem", hidden: true }).id);
    const change = (text) => (this.set(row, name, text), (control.held = null), this.send(), this.draw());
    control.onchange = () => change(control.value);
    control.onkeydown = ({ key }) => {
      const step = control.tagName === "INPUT" && { ArrowUp: -1, ArrowDown: 1 }[key];
      if (step) this.focus(this.rows[r + step], name);
      else if (key === "Escape" && control.held != null) control.value = control.held;
    };
    if (!PLACE_COLUMNS.includes(name)) return;
    const isStretch = this.name === "street_times";
    const button = isStretch ? addButton(box, "All of it", () => change("")) : addButton(box, "Place", () => this.place(row, name));
    button.ariaLabel = `${button.textContent}: ${control.ariaLabel}`;
    button.hidden = !this.tools.jobMap.data;
  }
}

const columnTitle = ({ label, unit }) => (unit ? `${label} (${unit.replace("UNIT", "L or kWh")})` : label);
