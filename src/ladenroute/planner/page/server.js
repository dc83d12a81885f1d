
const POLL_WHILE_BUSY = 100; // Milliseconds.
const POLL_WHILE_STOPPING = 20;
const POLL_WHILE_IDLE = 1000; // Another window may change the job.
const POLL_WHEN_GONE = 3000;
const GONE = "The planner does not answer. Start it again: it will offer the work that it has saved.";
const DOUBT = 409;

// The server keeps the job and the plans. Requests go one at a time, so that they keep their order.
class Server {
  constructor(onChange) {
    Object.assign(this, { onChange, state: { job: null, phase: "idle", drawings: {}, plans: [] }, drawings: {} });
    Object.assign(this, { queue: Promise.resolve(), waiting: 0, waitingActs: 0, refusal: null, doing: null, lastShown: null });
  }

  get options() {
    return this.state.job?.options ?? {};
  }

  get isSolving() {
    return ["preparing", "searching", "stopping"].includes(this.state.phase);
  }

  // The plan that is shown: its id, its name, and whether it `fits` the job's settings.
  get plan() {
    return this.state.plans.find(({ id }) => id === this.state.shown);
  }

  async request(path, init) {
    const response = await fetch(`api/${path}`, init).catch(() => Promise.reject(new Error(GONE)));
    if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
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
        if (this.refusal === GONE) this.refusal = null;
      } catch (error) {
        this.refusal = error.message;
        state = await this.json("state").catch(() => null);
      }
      if (state && this.waiting === 1) await this.fetchDrawings(state).catch(() => (state = null));
      // A later change is already shown, and this state would take it back.
      if (--this.waiting) return;
      this.timer = setTimeout(() => this.refresh(), pauseAfter(state));
      const news = JSON.stringify([state, this.refusal]);
      if (news === this.lastShown) return;
      Object.assign(this, { lastShown: news, state: state ?? this.state });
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

  refresh() {
    this.enqueue(() => this.json("state"));
  }

  // A refusal goes to the footer, unless `onRefusal` takes it. `check` may throw one when the request's turn has come.
  act(path, method = "POST", body = undefined, { check, onRefusal } = {}) {
    this.refusal = this.lastShown = null;
    this.waitingActs++;
    this.enqueue(async () => {
      try {
        check?.();
        return await this.json(path, method, body && JSON.stringify(body));
      } catch (error) {
        if (!onRefusal || !error.status) throw error;
        onRefusal(error.message, error.status === DOUBT);
        return await this.json("state");
      } finally {
        this.waitingActs--;
      }
    });
  }

  // It shows at once, ahead of the answer. Null takes an option back.
  change(changes) {
    this.act("job", "PATCH", changes);
    Object.assign(this.options, changes);
    if (!("time_limit" in changes)) this.state.isRead = false;
    this.onChange();
  }

  // `use` takes the batch that holds them, and resolves to the new state.
  upload(files, use) {
    this.refusal = this.lastShown = null;
    this.enqueue(() => this.whileDoing("Taking in the file…", async () => {
      if (files.reduce((sum, file) => sum + file.size, 0) > SETUP.mostBytes) {
        throw new Error(`${files[0].name} is larger than ${(SETUP.mostBytes / 2 ** 20).toLocaleString("en")} MiB, which is the limit. Cut out the part to serve.`);
      }
      const batch = await this.json("uploads", "POST");
      for (const file of files) {
        await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Error(`${file.name} cannot be read. If it is a folder, zip it.`)));
        await this.json(`uploads/${batch}?name=${encodeURIComponent(file.name)}`, "PUT", file);
      }
      return use(batch);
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

function pauseAfter(state) {
  if (!state) return POLL_WHEN_GONE;
  if (state.phase === "stopping") return POLL_WHILE_STOPPING;
  return state.phase === "idle" && (state.isSaved || state.whyUnsaved) ? POLL_WHILE_IDLE : POLL_WHILE_BUSY;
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
