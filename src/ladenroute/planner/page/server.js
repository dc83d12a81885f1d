
const POLL_WHILE_BUSY = 100; // Milliseconds.
const POLL_WHILE_STOPPING = 20;
const POLL_WHEN_GONE = 3000;
const GONE = "The planner does not answer. Start it again with ladenroute serve.";

// The server keeps the job and the plan. Requests go one at a time, so that they keep their order.
class Server {
  constructor(onChange) {
    Object.assign(this, { onChange, state: { job: null, phase: "idle", drawings: {} }, drawings: {} });
    Object.assign(this, { queue: Promise.resolve(), waiting: 0, refusal: null, doing: null });
  }

  get options() {
    return this.state.job?.options ?? {};
  }

  get isSolving() {
    return ["preparing", "searching", "stopping"].includes(this.state.phase);
  }

  async request(path, init) {
    const response = await fetch(`api/${path}`, init).catch(() => Promise.reject(new Error(GONE)));
    if (!response.ok) throw new Error(await response.text());
    return response;
  }

  async json(path, method, body) {
    return (await this.request(path, { method, body })).json();
  }

  // `ask` resolves to the new state.
  enqueue(ask) {
    clearTimeout(this.timer);
    this.waiting++;
    this.queue = this.queue.then(async () => {
      let state = null;
      try {
        state = await ask();
        if (this.waiting === 1) await this.fetchDrawings(state);
        if (this.refusal === GONE) this.refusal = null;
      } catch (error) {
        this.refusal = error.message;
        state = await this.json("state").catch(() => null);
      }
      // A later change is already shown, and this state would take it back.
      if (--this.waiting) return;
      this.state = state ?? this.state;
      const pause = !state ? POLL_WHEN_GONE : state.phase === "stopping" ? POLL_WHILE_STOPPING : POLL_WHILE_BUSY;
      if (state?.phase !== "idle") this.timer = setTimeout(() => this.refresh(), pause);
      this.onChange();
    }).catch(reportError);
  }

  async fetchDrawings(state) {
    const drawings = {};
    for (const [kind, { tag }] of Object.entries(state.drawings)) {
      const content = this.drawings[kind]?.tag === tag ? this.drawings[kind].content : await this.json(`drawings/${kind}`);
      if (content) drawings[kind] = { tag, content };
    }
    this.drawings = drawings;
  }

  isCurrent(kind) {
    return Boolean(this.state.drawings[kind]?.isCurrent);
  }

  refresh() {
    this.enqueue(() => this.json("state"));
  }

  act(path, method = "POST", body = undefined) {
    this.refusal = null;
    this.enqueue(() => this.json(path, method, body && JSON.stringify(body)));
  }

  // It shows at once, ahead of the answer. Null takes an option back.
  change(changes) {
    this.act("job", "PATCH", changes);
    Object.assign(this.options, changes);
    for (const [kind, drawing] of Object.entries(this.state.drawings)) {
      if ((kind === "streets" || kind === "left_out") && !("time_limit" in changes)) drawing.isCurrent = false;
    }
    this.onChange();
  }

  upload(files, role) {
    this.refusal = null;
    this.enqueue(() => this.whileDoing("Taking in the file…", async () => {
      if (files.reduce((sum, file) => sum + file.size, 0) > SETUP.mostBytes) {
        throw new Error(`${files[0].name} is larger than ${(SETUP.mostBytes / 2 ** 20).toLocaleString("en")} MiB, which is the limit. Cut out the part to serve.`);
      }
      const batch = await this.json("uploads", "POST");
      for (const file of files) {
        await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Error(`${file.name} cannot be read. If it is a folder, zip it.`)));
        await this.json(`uploads/${batch}?name=${encodeURIComponent(file.name)}`, "PUT", file);
      }
      return this.json(`uploads/${batch}?as=${role}`, "POST");
    }));
  }

  // After the changes that wait, but holding up none that follow.
  async download(path) {
    this.refusal = null;
    await this.queue;
    await this.whileDoing("Writing the file…", async () => {
      const response = await this.request(path);
      const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
      const href = URL.createObjectURL(await response.blob());
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }).catch((error) => (this.refusal = error.message));
    this.onChange();
  }

  async whileDoing(words, work) {
    this.doing = words;
    this.onChange();
    try {
      return await work();
    } finally {
      this.doing = null;
    }
  }
}

// What only this tab needs to know, such as where its map looks. A browser may forbid storing it.
const remembered = {
  get(key) {
    try {
      return JSON.parse(sessionStorage.getItem(key));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      sessionStorage.setItem(key, JSON.stringify(value));
    } catch {}
  },
};
