
const NONE = [];
const MOST_STREETS_LISTED = 500;

// What was understood of the job. It changes with every edit, so only two lines of fixed height stand above the form.
class MapFacts {
  constructor(server) {
    Object.assign(this, { server, streets: null, leftOut: null });
    byId("to-notes").onclick = () => {
      for (const details of byId("understood").querySelectorAll("#notes, #left-out")) details.open = true;
      byId("understood").scrollIntoView({ block: "start" });
      byId("understood").focus({ preventScroll: true });
    };
  }

  show() {
    const { state, drawings } = this.server;
    const [streets, reach, notes] = [drawings.streets?.content, drawings.left_out?.content, state.notes ?? NONE];
    const [leftOut, facts] = [reach?.streets ?? NONE, (reach ?? streets)?.facts ?? NONE];
    listNotes(byId("notes"), notes);
    if (isNewTo(byId("map-facts"), facts)) fillFacts(byId("map-facts"), facts);
    if (streets !== this.streets) this.list("shut", "Other closed streets", streets?.closed ?? NONE);
    if (leftOut !== this.leftOut) this.list("left-out", "Streets that cannot be served", leftOut);
    Object.assign(this, { streets, leftOut });
    const { "To serve": length, Load: load } = Object.fromEntries(facts);
    say(byId("extent"), length ? `To serve: ${length}${load.endsWith("kg") ? `, with a load of ${load}` : ""}` : "");
    const doubts = [notes.length && `${counted(notes.length, "note")} to read`, leftOut.length && `${counted(leftOut.length, "street")} left out`].filter(Boolean);
    say(byId("to-notes"), doubts.join(", ") || "What was understood");
    byId("to-notes").classList.toggle("warns", doubts.length > 0);
    byId("brief").hidden = !state.job;
  }

  list(id, words, all) {
    listStreets(byId(id), all.slice(0, MOST_STREETS_LISTED));
    byId(id).firstElementChild.textContent = `${words}: ${all.length.toLocaleString("en")}`;
    if (all.length > MOST_STREETS_LISTED) add(byId(id).lastElementChild, "li", "The map shows the rest.");
  }
}
