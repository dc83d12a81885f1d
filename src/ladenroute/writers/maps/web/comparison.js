
const MOST_ENTRIES_OPEN = 3;

// Today's figures beside the plan's. The first row holds the headings.
function fillTable(table, rows) {
  table.hidden = !rows.length;
  table.replaceChildren();
  for (const [r, row] of rows.entries()) {
    const line = add(table, "tr");
    row.forEach((text, c) => add(line, r && c ? "td" : "th", text));
  }
}

// The broken rules, the changes and what was not matched. A click on an entry shows its edges.
function fillListings(section, listings, shapes) {
  section.replaceChildren();
  for (const [title, entries] of listings) {
    const details = Object.assign(add(section, "details"), { open: title === "Broken rules" || entries.length <= MOST_ENTRIES_OPEN });
    details.dataset.title = title;
    add(details, "summary", `${title} (${entries.length.toLocaleString("en")})`);
    add(details, "ul");
    listStreets(details, entries.map(([subject, remark, edges]) => [subject, remark, edges.map((edge) => shapes[edge])]));
  }
}

// The switches between today's rounds and the plan. Without today's rounds they are hidden.
class Flipper {
  constructor(hasToday, { onFlip, onFilter }) {
    byId("flipper").hidden = !hasToday;
    byId("see-plan").checked = true;
    byId("only-changes").checked = false;
    byId("see-plan").onchange = byId("see-today").onchange = onFlip;
    byId("only-changes").onchange = onFilter;
  }

  get showsToday() {
    return byId("see-today").checked;
  }

  get showsOnlyChanges() {
    return byId("only-changes").checked;
  }
}
