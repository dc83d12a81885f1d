
const CHOICE_WORDS = { anywhere: "anywhere", avoid: "avoid them", "dead-ends": "only at dead ends", load: "load: weight times distance", energy: "fuel or energy" };
const TIMES = [[5, "5 seconds"], [30, "30 seconds"], [120, "2 minutes"], [600, "10 minutes"], [3600, "1 hour"]];

function fillSelect(select, choices, value) {
  const known = choices.some(([one]) => String(one) === String(value ?? ""));
  const all = known ? choices : [...choices, [value, String(value)]];
  if (isNewTo(select, all)) select.replaceChildren(...all.map(([one, words]) => new Option(words, one)));
  select.value = String(value ?? "");
}

// A field for each option that the library declares. Those that the page does not place go under More options.
class Form {
  constructor(server, nameOf, opener) {
    Object.assign(this, { server, nameOf, opener, updates: [] });
    const waiting = new Map(SETUP.options.map((option) => [option.name, option]));
    this.addTime();
    for (const name of ["vehicle", "time_limit", ...Object.keys(SETUP.tables)]) waiting.delete(name);
    for (const parent of document.querySelectorAll("[data-options]")) {
      for (const name of parent.dataset.options.split(" ")) {
        this.addOption(parent, waiting.get(name));
        waiting.delete(name);
      }
    }
    const groups = new Map();
    for (const option of waiting.values()) {
      if (!groups.has(option.group)) {
        add(byId("more"), "h3", option.group);
        groups.set(option.group, Object.assign(add(byId("more"), "div"), { className: "fields" }));
      }
      this.addOption(groups.get(option.group), option);
    }
  }

  show() {
    for (const update of this.updates) update(this.server.options);
    const { classes = [] } = this.server.drawings.streets?.content ?? {};
    byId("option-classes").title = `With commas between, or all. This map has: ${classes.join(", ") || "none"}.`;
  }

  addOption(parent, option) {
    const { server } = this;
    const { name, kind, empty } = option;
    const follow = (update) => this.updates.push((options) => update(options[name]));
    if (kind === "text" || kind === "number") {
      const typed = new TextField(server, parent, option);
      typed.field.classList.toggle("wide", name === "depot");
      return follow((value) => typed.show(value));
    }
    const { field, control } = addField(parent, option, { choice: "select", file: "button" }[kind] ?? "input");
    field.classList.toggle("wide", kind === "list" || kind === "file");
    follow(() => showProblem(control, server.state.blamed === name && server.state.error));
    if (kind === "switch") {
      field.classList.add("switch");
      Object.assign(control, { type: "checkbox", onchange: () => server.change({ [name]: control.checked || null }) });
      follow((value) => (control.checked = Boolean(value)));
    } else if (kind === "choice") {
      const choices = option.choices?.map((one) => [one, CHOICE_WORDS[one] ?? one]) ?? [[true, "yes"], [false, "no"]];
      control.onchange = () => server.change({ [name]: choices.find(([one]) => String(one) === control.value)?.[0] ?? null });
      follow((value) => fillSelect(control, [["", empty || option.default || "as usual"], ...choices], value));
    } else if (kind === "file") {
      this.addFile(name, control, follow);
    } else {
      this.addList(name, Object.assign(control, { type: "text", placeholder: empty }), follow);
    }
  }

  // Each of the `labels` is a button that removes its entry.
  chipsAfter(control, onRemove) {
    const chips = Object.assign(document.createElement("div"), { className: "chips" });
    control.after(chips);
    return (labels) => {
      if (!isNewTo(chips, labels)) return;
      chips.replaceChildren();
      for (const [k, label] of labels.entries()) {
        addButton(chips, label, (event) => {
          if (!event.detail) control.focus(); // By keyboard, which would lose its place.
          onRemove(k);
        }).title = "Remove";
      }
    };
  }

  addList(name, control, follow) {
    const entries = () => listOf(this.server.options[name]);
    const showChips = this.chipsAfter(control, (k) => this.server.change({ [name]: entries().length > 1 ? entries().toSpliced(k, 1) : null }));
    control.onchange = () => {
      const text = control.value.trim();
      control.value = "";
      if (text) this.server.change({ [name]: [...entries(), text] });
    };
    const extentOf = (text) => (!STREET_OPTIONS.includes(name) ? "" : pointOfText(text) ? ", one stretch" : ", all of it");
    follow(() => showChips(entries().map((text) => this.nameOf(text) + extentOf(text))));
  }

  addFile(name, button, follow) {
    const picker = Object.assign(add(button.parentNode, "input"), { type: "file", multiple: true, hidden: true, id: `file-${name}` });
    const showChips = this.chipsAfter(button, () => this.server.change({ [name]: null }));
    Object.assign(button, { type: "button", textContent: name === "area" ? "Draw it on the map, or choose a file…" : "Choose a file…", onclick: () => picker.click() });
    uploadFrom(picker, (files) => this.opener.open(files, name));
    follow((value) => showChips(value ? [value.file ?? (name === "area" ? "The drawn area" : value === "map" ? "The map's addresses" : "As in the job")] : []));
  }

  addTime() {
    byId("time").onchange = ({ target }) => this.server.change({ time_limit: target.value ? Number(target.value) : null });
    this.updates.push(({ time_limit: seconds }) => {
      const own = seconds == null || TIMES.some(([one]) => one === seconds) ? [] : [[seconds, counted(seconds, "second")]];
      fillSelect(byId("time"), [["", "automatic"], ...TIMES, ...own], seconds);
    });
  }
}

function uploadFrom(picker, open) {
  picker.onchange = () => {
    if (picker.files.length) open([...picker.files]);
    picker.value = "";
  };
}
