
// A part's number or name, on the street that is nearest to the middle of those it serves. Colour alone would not do for everyone.
function badgeOf({ name, colour, first, end }, passes) {
  const own = passes.slice(first, end);
  const points = (own.some((pass) => pass.service) ? own.filter((pass) => pass.service) : own).map((pass) => pointAlong(pass.points, 0.5));
  const middle = points.reduce((sum, point) => sum.add(point)).divideBy(points.length);
  const at = points.reduce((best, point) => (point.distanceTo(middle) < best.distanceTo(middle) ? point : best));
  const label = Object.assign(document.createElement("span"), { textContent: /^(?:Round|Trip) (\d+|.$)/.exec(name)?.[1] ?? name });
  label.style.borderColor = colour;
  return L.marker(unproject(at), { icon: L.divIcon({ className: "badge", html: label, iconSize: [0, 0] }), interactive: false, keyboard: false, zIndexOffset: -1000 });
}

// The list of a plan's rounds, or of its trips if it has one round. Each can be shown or hidden.
class PartList {
  constructor(section, parts, { days = [], vehicles = [], onChange, onFocus }) {
    Object.assign(this, { parts, onChange });
    section.hidden = !parts.length;
    section.lastElementChild.replaceChildren();
    for (const part of parts) {
      const item = (part.item = add(section.lastElementChild, "li"));
      item.style.setProperty("--colour", part.colour);
      const label = add(item, "label");
      part.box = Object.assign(add(label, "input"), { type: "checkbox", checked: true });
      part.box.onchange = () => this.show((one) => one.box.checked);
      add(label, "b", part.name);
      fillWithFigures(add(label, "small"), part.facts);
      if (part.spending) add(label, "small", part.spending);
      add(item, "button", "Only").onclick = () => {
        this.show((one) => one === part);
        onFocus(part);
      };
    }
    this.groupByDay(section, days, onFocus);
    this.offerVehicles(section.querySelector("select"), vehicles, onFocus);
    this.countUnseen(section);
  }

  // Each type of vehicle, and in a week each name that several days have. It narrows the day that is chosen.
  offerVehicles(select, vehicles, onFocus) {
    const having = (k, word) => this.parts.filter((_, round) => vehicles[round]?.[k] === word);
    const groups = (k) => [...new Set(vehicles.map((own) => own[k]))].filter(Boolean).map((word) => [word, having(k, word)]);
    const named = new Map([...groups(1).filter(([, parts]) => parts.length > 1), ...groups(0)]);
    this.vehicles = [["All vehicles", this.parts], ...[...named].filter(([, parts]) => parts.length < this.parts.length).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))];
    select.replaceChildren(...this.vehicles.map(([word]) => new Option(word)));
    select.hidden = this.vehicles.length < 2;
    select.onchange = () => this.filter(this.day, onFocus);
    this.select = select;
  }

  filter(day, onFocus) {
    const { selectedIndex } = this.select;
    const parts = this.vehicles[selectedIndex][1].filter((part) => !day || day.parts.includes(part));
    this.show((part) => parts.includes(part));
    this.select.selectedIndex = selectedIndex;
    this.pressDay(day);
    if (parts.length) onFocus(...parts);
  }

  pressDay(day) {
    this.day = day;
    for (const one of this.days) one.button.ariaPressed = one === day;
  }

  // A week's rounds stand under their day. Choosing a day shows just its rounds.
  groupByDay(section, days, onFocus) {
    const [list, choices] = [section.lastElementChild, section.querySelector(".days")];
    choices.replaceChildren();
    this.days = days.map(([name, facts, rounds]) => {
      const parts = rounds.map((round) => this.parts[round]);
      const heading = Object.assign(add(list, "li"), { className: "day" });
      add(heading, "b", name);
      fillWithFigures(add(heading, "small"), facts);
      list.append(...parts.map((part) => part.item));
      const button = Object.assign(add(choices, "button", name), { type: "button", disabled: !parts.length, ariaPressed: "false" });
      const day = { button, parts };
      button.onclick = () => {
        this.filter(day, onFocus);
        list.scrollTop += heading.getBoundingClientRect().top - list.getBoundingClientRect().top;
      };
      return day;
    });
  }

  // A list that scrolls must not look as if it ended.
  countUnseen(section) {
    const list = section.lastElementChild;
    list.onscroll = () => {
      const { bottom } = list.getBoundingClientRect();
      const items = [...list.querySelectorAll("li:not(.day)")];
      const unseen = items.filter((item) => item.getBoundingClientRect().bottom > bottom + 2).length;
      section.dataset.more = list.scrollHeight > list.clientHeight ? `${items.length} in all${unseen ? `: scroll for ${unseen} more` : ""}` : "";
    };
    list.watcher ??= new ResizeObserver(() => list.onscroll());
    list.watcher.observe(list);
    list.onscroll();
  }

  show(isWanted) {
    for (const part of this.parts) part.box.checked = part.shown = isWanted(part);
    const areShown = (parts) => parts.length > 0 && this.parts.every((part) => part.shown === parts.includes(part));
    this.pressDay(this.days.find(({ parts }) => areShown(parts)));
    this.select.selectedIndex = 0;
    this.onChange();
  }
}
