
// The plan's files. How to split them matters only to those for a device.
class Downloads {
  constructor(server) {
    this.server = server;
    this.limits = [...byId("for-devices").querySelectorAll("[data-least]")];
    for (const input of this.limits) input.onchange = () => this.isRight(input);
    byId("for-devices").onsubmit = (event) => event.preventDefault();
  }

  show() {
    const { plan, isSolving, drawings } = this.server;
    const { downloads = [], code } = drawings.plan?.content ?? {};
    byId("earlier-files").hidden = !isSolving;
    say(byId("earlier-files"), `These files hold “${plan?.name}” with the code ${code}, from before this search. For the new plan, wait for it or press Stop.`);
    if (!isNewTo(byId("downloads"), downloads)) return;
    byId("downloads").replaceChildren();
    for (const output of downloads) {
      const button = Object.assign(addButton(byId("downloads"), output.label, () => this.download(output)), { disabled: Boolean(output.lacks), title: output.lacks ?? "" });
      add(button, "small", output.suffix.slice(output.suffix.lastIndexOf(".")));
    }
  }

  isRight(input) {
    const [least, most] = [Number(input.dataset.least), Number(input.dataset.most)];
    const text = input.value.trim().replaceAll(/[ ,.](?=\d{3}\b)/g, "");
    const isRight = !text || (/^\d+$/.test(text) && least <= Number(text) && Number(text) <= most);
    if (isRight) input.value = text;
    showProblem(input, !isRight && `Give a whole number from ${least} to ${most.toLocaleString("en")}, or nothing.`);
    return isRight;
  }

  download({ key, splits }) {
    const wrong = splits && this.limits.find((input) => !this.isRight(input));
    if (wrong) goTo(wrong);
    else this.server.download(`outputs/${key}?${splits ? new URLSearchParams(new FormData(byId("for-devices"))) : ""}`);
  }
}
