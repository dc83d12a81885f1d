
const server = new Server(renderUnlessPressed);
const jobMap = new JobMap(server);
const tools = new Tools(server, jobMap);
const planPanel = new PlanPanel(server);
const jobTables = new JobTables(server, tools);
const fileOpener = new Opener(server, jobTables.sheet);
// Each has a `show` that brings its part of the page up to the server's state.
const panels = [
  new VehicleForm(server),
  new Form(server, (text) => jobMap.nameOf(text), fileOpener),
  jobTables,
  new JobInputs(server, jobMap),
  new PlanLead(server),
  new DayLink(planPanel),
  new MapFacts(server),
  new PlanList(server),
  new Downloads(server),
  new HandEditor(server, planPanel, (id) => shown.seenPlans.push(id)),
  new SavedJobs(server),
  new SearchControls(server, () => tools.finishArea()), // An open area is on the map, and so seems to count.
];
// What is on the screen, so that only what changes is drawn again.
const shown = { tab: remembered.get("tab") ?? "job", seenPlans: remembered.get("seenPlans") ?? [], ground: null, isPressed: false, isOwed: false };

// A button that moved between the press and the release would lose its click.
function renderUnlessPressed() {
  shown.isOwed = shown.isPressed;
  if (!shown.isPressed) render();
}

function render() {
  const lastView = remembered.get("view");
  const { state, drawings } = server;
  const [streets, plan] = [drawings.streets?.content, drawings.plan?.content];
  const hasNewPlan = plan && !shown.seenPlans.includes(state.shown);
  if (hasNewPlan) Object.assign(shown, { tab: "plan", seenPlans: [...new Set([...shown.seenPlans, ...state.plans.map(({ id }) => id)])] });
  if (!state.plans.length) shown.tab = "job";
  for (const key of ["tab", "seenPlans"]) remembered.set(key, shown[key]);
  showPanels(state, streets);
  const showsPlan = shown.tab === "plan" && Boolean(plan);
  const ground = showsPlan ? plan.route : streets?.map;
  showEmptyMap(ground, state, streets ?? plan);
  const isNewGround = changeGround(ground, state.job?.id);
  jobMap.show(shown.tab === "job" && ground ? ground : null, drawings.left_out?.content.streets ?? NONE);
  planPanel.show(showsPlan ? plan : null, drawings.legs?.content);
  tools.show(Boolean(jobMap.data) && !server.isSolving);
  for (const panel of panels) panel.show();
  showAlerts(server);
  if (hasNewPlan) for (const scrolled of [byId("plan-panel"), document.querySelector("aside"), window]) scrolled.scrollTo(0, 0);
  map.invalidateSize({ pan: false });
  if (hasNewPlan || (isNewGround && !restoreView(lastView))) (planPanel.view ?? (jobMap.data && jobMap))?.showAll();
}

function showPanels(state, streets) {
  document.title = state.job ? `${state.job.name} · ladenroute` : "ladenroute";
  byId("map-name").textContent = state.job?.name ?? "Map";
  byId("settings").hidden = byId("save").disabled = !state.job;
  byId("editing").disabled = server.isSolving;
  byId("undo").disabled = !state.canUndo || server.isSolving;
  byId("redo").disabled = !state.canRedo || server.isSolving;
  byId("plan-tab").disabled = !state.plans.length;
  say(byId("plan-tab"), state.plans.length > 1 ? `Plans (${state.plans.length})` : "Plan");
  for (const tab of ["job", "plan"]) {
    byId(`${tab}-tab`).setAttribute("aria-pressed", tab === shown.tab);
    byId(`${tab}-panel`).hidden = byId(`${tab}-key`).hidden = tab !== shown.tab;
  }
  byId("toolbar").hidden = byId("finder").hidden = shown.tab !== "job" || !streets?.map;
}

function showEmptyMap(ground, { job, error, trial }, isRead) {
  byId("empty").hidden = Boolean(ground);
  byId("legend").hidden = byId("map").inert = !ground;
  let words = ["Drop a map here", "An OpenStreetMap extract, lines from a GIS, a table of streets, or a saved job. For a Shapefile, drop all its files at once, or their zip."];
  if (isRead) words = ["This network has no coordinates", "It can be solved all the same. To see it, give a table of its nodes under More options."];
  else if (error) words = [`${job.name} cannot be shown yet`, "The message beside the Solve button says what to change."];
  else if (job || (trial && !trial.error)) words = [`Reading ${(job ?? trial).name}…`, ""];
  words.forEach((text, k) => say(byId("empty").children[k], text));
}

// Returns whether this is another map than the one before.
function changeGround(ground, id) {
  const key = ground ? `${ground.earth} ${id}` : null;
  if (key === shown.ground) return false;
  jobMap.show(null);
  planPanel.show(null);
  if (shown.ground) tools.choose("look");
  shown.ground = null;
  if (ground) {
    setGround(ground.earth, ground.credit);
    map.setView(unproject(project(ground.depot)), 15, { reset: true });
  }
  shown.ground = key;
  return Boolean(ground);
}

function restoreView(view) {
  const { ground, centre, zoom } = view ?? {};
  return ground === shown.ground && map.setView(centre, zoom, { reset: true });
}

function takeDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    fileOpener.open([...event.dataTransfer.files]);
  });
}

for (const tab of ["job", "plan"]) {
  byId(`${tab}-tab`).onclick = () => {
    shown.tab = tab;
    render();
  };
}
byId("open").onclick = () => byId("files").click();
uploadFrom(byId("files"), (files) => fileOpener.open(files));
takeDrops();
byId("fetch").onclick = () => server.act("place", "POST", { name: byId("place").value });
byId("place").onkeydown = ({ key }) => void (key === "Enter" && byId("fetch").click());
byId("undo").onclick = () => void (tools.takeBackCorner() || server.act("undo"));
byId("save").onclick = () => {
  tools.finishArea();
  server.download("job");
};
byId("redo").onclick = () => server.act("redo");
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input:is([type=text], [type=search])")) return;
  const key = event.key.toLowerCase();
  if (key === "y" || (key === "z" && event.shiftKey)) byId("redo").click();
  else if (key === "z" && !tools.takeBackCorner()) byId("undo").click();
});
// A list that drops down swallows the release.
document.querySelector("aside").addEventListener("pointerdown", ({ target, button }) => (shown.isPressed = !button && !target.closest("select")));
for (const release of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(release, () => setTimeout(() => {
    shown.isPressed = false;
    if (shown.isOwed) renderUnlessPressed();
  }));
}
for (const dialog of document.querySelectorAll("dialog")) dialog.querySelector("button").onclick = () => dialog.close();
addEventListener("focus", () => server.refresh()); // A hidden tab is seldom woken to ask.

map.setView([0, 0], 1);
map.zoomControl.setPosition("bottomright");
map.on("moveend", () => shown.ground && remembered.set("view", { ground: shown.ground, centre: map.getCenter(), zoom: map.getZoom() }));
offerTiles(SETUP.tiles, remembered.get("tiles") ?? undefined);
byId("tiles").addEventListener("change", ({ target }) => remembered.set("tiles", target.checked));
server.refresh();
