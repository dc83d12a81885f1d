
// A labelled control in a grid of fields, with a place for its message.
function addField(parent, { name, label, help = "" }, tag) {
  const field = Object.assign(add(parent, "div"), { className: "field", title: help });
  Object.assign(add(field, "label", label), { htmlFor: `option-${name}` });
  const control = Object.assign(add(field, tag), { id: `option-${name}` });
  const message = Object.assign(add(field, "p"), { id: `about-${name}`, className: "problem", hidden: true });
  control.setAttribute("aria-describedby", `unit-${name} ${message.id}`);
  return { field, control, message };
}

// Shows what is wrong at a control that has a place for that, or with no text that nothing is.
function showProblem(control, text, isDoubt = false) {
  const message = control.closest(".field").querySelector(".problem");
  if (!isNewTo(message, [text || "", isDoubt])) return;
  Object.assign(message, { hidden: !text, role: text ? "alert" : null });
  message.classList.toggle("doubt", isDoubt);
  control.ariaInvalid = text ? "true" : null;
  message.replaceChildren();
  showMessage(add(message, "span"), text || "");
}

// The server reads what is typed. What it refuses stays in the field, and out of the job.
class TextField {
  static all = [];

  // `about` has the name, label, unit and help of an option or of a vehicle's figure.
  constructor(server, parent, about) {
    const { field, control, message } = addField(parent, about, "input");
    const box = Object.assign(document.createElement("div"), { className: "with-unit" });
    control.replaceWith(box);
    box.append(control);
    const unit = Object.assign(add(box, "span", about.unit), { id: `unit-${about.name}` });
    Object.assign(this, { server, about, field, control, message, unit, problem: null, value: "", sent: "" });
    Object.assign(control, { type: "text", placeholder: about.empty || (about.default ?? ""), autocomplete: "off" });
    control.onchange = () => this.send();
    control.onkeydown = ({ key }) => void (key === "Escape" && this.revert());
    // What is half typed when the page is reloaded would be lost.
    addEventListener("pagehide", () => this.isBeingTyped && fetch("api/field", { method: "POST", body: JSON.stringify({ name: about.name, text: control.value }), keepalive: true }));
    TextField.all.push(this);
  }

  // A solve would otherwise go by a value that the user has typed over.
  static checkAll() {
    const wrong = TextField.all.find((one) => one.problem);
    if (!wrong) return;
    goTo(wrong.control);
    throw new Error(`Mend “${wrong.about.label}” first.`);
  }

  get isBeingTyped() {
    return this.control === document.activeElement && this.control.value !== this.sent;
  }

  send(sure = false) {
    const text = (this.sent = this.control.value);
    const handlers = { check: () => (this.problem = null), onRefusal: (words, isDoubt) => (this.problem = { words, isDoubt }) };
    this.server.act("field", "POST", { name: this.about.name, text, sure }, handlers);
  }

  revert() {
    this.problem = null;
    this.control.value = this.sent = this.value;
    this.server.refusal = null;
    this.server.onChange();
  }

  // A new `value`, as after an undo, or a field that is no longer in use, ends its problem.
  show(value, isInUse = true) {
    const [text, job] = [String(value ?? ""), this.server.state.job?.savedAs];
    if (text !== this.value || job !== this.job || !isInUse) this.problem = null;
    Object.assign(this, { value: text, job });
    if (!this.problem && !this.isBeingTyped && !this.server.waitingActs && this.control.value !== text) this.control.value = this.sent = text;
    const { blamed, error } = this.server.state;
    showProblem(this.control, this.problem?.words ?? (blamed === this.about.name && error), this.problem?.isDoubt);
    if (this.problem?.isDoubt && !this.message.querySelector("button")) addButton(this.message, "It is right", () => (this.control.focus(), this.send(true)));
  }
}
