
class TurnList {
  // Past `most` turns, no further part is listed: a city's would make the page crawl.
  constructor(drive, most, onChoose) {
    Object.assign(this, { drive, most, onChoose });
  }

  fill() {
    const { drive } = this;
    const list = byId("turns");
    list.replaceChildren();
    Object.assign(this, { items: new Map(), current: null });
    let listedPart = null;
    for (const [leg, [step, instruction, service, length]] of drive.legs.entries()) {
      const { part } = drive.passes[step];
      if (!isShown(drive.passes[step])) continue;
      const addItem = (className, text) => {
        const item = Object.assign(add(list, "li", text), { className });
        if (part) item.style.setProperty("--colour", part.colour);
        return item;
      };
      if (part && part !== listedPart) {
        if (this.items.size > this.most) {
          addItem("heading", `Show fewer to list the turns from ${part.name} on.`);
          break;
        }
        addItem("heading", (listedPart = part).name);
      }
      const round = drive.roundAt(step);
      const addHalts = (at) => drive.haltsAt(round, at).forEach(({ kind, text }) => (kind !== "finish" || drive.starts.length) && addItem("stop", text));
      if (step === drive.roundStarts[round]) addHalts(step);
      const item = addItem(service ? "serve" : "pass");
      this.items.set(leg, item);
      add(item, "small", drive.legNumber(leg));
      add(item, "span", instruction);
      add(item, "small", `${service ? "serve" : "pass"} ${length}`);
      item.onclick = () => this.onChoose(step);
      addHalts(drive.legs[leg + 1]?.[0] ?? drive.passes.length);
    }
  }

  highlight(leg) {
    const turn = this.items?.get(leg);
    if (turn === this.current) return;
    this.current?.classList.remove("current");
    turn?.classList.add("current");
    if (this.current && turn) scrollWithinList(turn);
    this.current = turn;
  }
}
