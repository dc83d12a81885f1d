
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Text that is written again would be read out again.
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function addButton(parent, words, onclick, className = "") {
  return Object.assign(add(parent, "button", words), { type: "button", onclick, className });
}

// Returns whether `content` is not what the element was last filled with.
function isNewTo(element, content) {
  const before = element.filledWith;
  return before !== (element.filledWith = JSON.stringify(content));
}

// A field's label in curly quotes leads to that field.
function showMessage(parent, text) {
  if (parent.textContent === text) return;
  parent.replaceChildren();
  for (const piece of text.split(/(“[^“”]+”)/)) {
    const control = piece.startsWith("“") && controlCalled(piece.slice(1, -1));
    if (control) Object.assign(add(parent, "a", piece), { href: `#${control.id}`, className: "to-field", title: "Go to this setting", onclick: (event) => (event.preventDefault(), goTo(control)) });
    else parent.append(piece);
  }
}

function controlCalled(label) {
  const { name } = [...SETUP.options, ...SETUP.figures].find((one) => one.label === label) ?? {};
  return name && byId(name === "time_limit" ? "time" : `option-${name}`);
}

function goTo(control) {
  if (byId("job-panel").contains(control)) byId("job-tab").click();
  for (let details = control; (details = details.parentElement.closest("details")); ) details.open = true;
  control.scrollIntoView({ block: "center" });
  control.focus();
}

function listNotes(details, notes) {
  if (!isNewTo(details, notes)) return;
  details.hidden = !notes.length;
  details.firstElementChild.textContent = `${counted(notes.length, "note")} to read`;
  details.lastElementChild.replaceChildren();
  for (const note of notes) showMessage(add(details.lastElementChild, "li"), note);
}

// What is wrong, and what the last change has brought about, in the foot of the panel.
function showAlerts(server) {
  const { error, trial, job, newNotes = [], whyUnsaved } = server.state;
  const refused = trial?.error && `${trial.name} was not opened${job ? ", and the job is as it was" : ""}. ${trial.error}`;
  showMessage(byId("error-text"), server.refusal ?? (refused || error || ""));
  byId("error").hidden = !byId("error-text").textContent;
  byId("insist").hidden = Boolean(server.refusal) || !(refused && trial.mayBeMended);
  byId("insist").onclick = () => server.act("insist");
  if (isNewTo(byId("news"), newNotes)) byId("news").isDismissed = false;
  showMessage(byId("news-text"), newNotes.join("\n"));
  byId("news").hidden = !newNotes.length || byId("news").isDismissed || server.isSolving;
  byId("dismiss-news").onclick = () => (byId("news").hidden = byId("news").isDismissed = true);
  byId("unsaved").hidden = !whyUnsaved;
  say(byId("unsaved"), `Your work is not being saved: ${whyUnsaved}. Use Save job to keep it.`);
}
