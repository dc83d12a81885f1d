
const sentence = (name) => name[0].toUpperCase() + name.slice(1).replaceAll(/[_-]/g, " ");

// The kind of vehicle, and the figures that the user gives in place of its preset's.
class VehicleForm {
  constructor(server) {
    const { control: select } = addField(byId("vehicle-fields"), SETUP.options.find(({ name }) => name === "vehicle"), "select");
    select.onchange = () => server.act("field", "POST", { name: "vehicle", text: select.value });
    Object.assign(this, { server, select, figures: SETUP.figures.map((about) => new TextField(server, byId(`${about.part}-fields`), about)) });
    byId("clear-figures").onclick = () => (select.focus(), server.act("job", "PATCH", { vehicle: select.value }));
  }

  show() {
    const { server, select } = this;
    const { kind = "", figures = {} } = server.state.job ?? {};
    const preset = SETUP.vehicles[kind];
    if (!server.waitingActs) fillSelect(select, [["", "Not chosen"], ...Object.keys(SETUP.vehicles).map((name) => [name, sentence(name)])], kind);
    showProblem(select, server.state.blamed === "vehicle" && server.state.error);
    select.disabled = Boolean(server.options.fleet);
    byId("figures").hidden = !kind;
    byId("option-demand_per_km").placeholder = preset ? `the map's, or ${preset.demand_per_km}` : "";
    for (const field of this.figures) {
      const { name, unit, empty } = field.about;
      field.unit.textContent = unit.replace("UNIT", figures.unit ?? preset?.unit ?? "unit");
      field.control.placeholder = preset?.[name] ?? empty;
      field.show(figures[name], Boolean(kind));
    }
    // They outlast a change of kind, so they must be seen while their fields are folded away.
    const own = this.figures.filter(({ value }) => value).map(({ about, value, unit }) => `${about.label.toLowerCase()} ${value} ${unit.textContent}`.trim());
    say(byId("own-figures"), (byId("own-figures").title = own.length ? `Your own: ${own.join(", ")}` : "All figures are the usual ones."));
    byId("clear-figures").hidden = !own.length || !preset;
  }
}
