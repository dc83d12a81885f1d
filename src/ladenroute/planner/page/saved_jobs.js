
const MOST_JOBS_OFFERED = 3;

function aboutJob({ plans, time }) {
  const when = new Date(1000 * time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  return `${when} · ${plans.length > 3 ? counted(plans.length, "plan") : plans.join(", ") || "no plan yet"}`;
}

// The jobs that the server has saved: offered as the page opens, and all listed under Jobs.
class SavedJobs {
  constructor(server) {
    Object.assign(this, { server, jobs: [], isWaved: remembered.get("waved") });
    byId("jobs").onclick = () => (byId("saved").showModal(), this.fetch());
    byId("afresh").onclick = () => (byId("saved").close(), server.act("afresh"));
    byId("dismiss-offer").onclick = () => (remembered.set("waved", (this.isWaved = true)), this.fill());
  }

  show() {
    const { job, isSaved, whyUnsaved } = this.server.state;
    say(byId("is-saved"), !job || whyUnsaved ? "" : isSaved ? "Saved" : "Saving…");
    byId("afresh").disabled = !job || this.server.isSolving;
    if (isNewTo(byId("saved"), job?.savedAs ?? null)) this.fetch();
    else this.fill();
  }

  async fetch() {
    this.jobs = await this.server.json("saved").catch(() => this.jobs);
    this.fill();
  }

  fill() {
    const { jobs, server } = this;
    const { job, canUndo, canRedo } = server.state;
    this.list(byId("saved-list"), jobs, true);
    this.list(byId("recent-list"), job ? [] : jobs.slice(0, MOST_JOBS_OFFERED));
    byId("recent").hidden = Boolean(job) || !jobs.length;
    byId("none-saved").hidden = jobs.length > 0;
    // The command line has opened a map, and the user may rather go on with their work.
    const isUntouched = job && !canUndo && !canRedo && !server.isSolving && !jobs.some(({ id }) => id === job.savedAs);
    const offered = isUntouched && !this.isWaved ? jobs.slice(0, 1) : [];
    this.list(byId("offer-list"), offered);
    byId("offer").hidden = !offered.length;
  }

  list(list, jobs, mayDelete = false) {
    const { server } = this;
    const open = server.state.job?.savedAs;
    if (!isNewTo(list, [jobs, open])) return;
    list.replaceChildren();
    for (const job of jobs) {
      const item = add(list, "li");
      add(add(item, "b", job.name), "small", aboutJob(job));
      if (job.id === open) {
        add(item, "small", "open now");
        continue;
      }
      addButton(item, "Go on", () => (byId("saved").close(), server.act(`saved/${job.id}`))).ariaLabel = `Go on with ${job.name}`;
      if (mayDelete) addButton(item, "Delete", () => this.delete(job)).ariaLabel = `Delete ${job.name}`;
    }
  }

  async delete({ id, name }) {
    if (!confirm(`Delete ${name} and its plans for good?`)) return;
    this.server.act(`saved/${id}`, "DELETE");
    await this.server.queue;
    if (this.server.refusal) byId("saved").close();
    else byId("saved").querySelector("button").focus();
    this.fetch();
  }
}
