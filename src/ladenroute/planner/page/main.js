
const NONE = [];
const MOST_STREETS_LISTED = 500;
const server = new Server(render);
const jobMap = new JobMap(server);
const tools = new Tools(server, jobMap);
const form = new Form(server, (text) => jobMap.nameOf(text));
const planPanel = new PlanPanel(server);
// What is on the screen, so that only what changes is drawn again.
const shown = { tab: remembered.get("tab") ?? "job", planTag: remembered.get("planTag"), ground: null, streets: null, leftOut: null, facts: null };

function render() {
  const lastView = remembered.get("view");
  const { state, drawings } = server;
  const [streets, plan] = [drawings.streets?.content, drawings.plan?.content];
  const hasNewPlan = plan && drawings.plan.tag !== shown.planTag;
  if (hasNewPlan) Object.assign(shown, { tab: "plan", planTag: drawings.plan.tag });
  if (!plan) shown.tab = "job";
  for (const key of ["tab", "planTag"]) remembered.set(key, shown[key]);
  showPanels(state, streets, plan);
  const ground = shown.tab === "plan" ? plan.route : streets?.map;
  showEmptyMap(ground, state, streets ?? plan);
  const isNewGround = changeGround(ground, state.job?.id);
  const reach = server.isCurrent("left_out") ? drawings.left_out?.content : null;
  const leftOut = reach?.streets ?? NONE;
  jobMap.show(shown.tab === "job" && ground ? ground : null, leftOut);
  planPanel.show(shown.tab === "plan" ? plan : null, drawings.legs?.content);
  tools.show(Boolean(jobMap.data) && !server.isSolving);
  showMapFacts(streets, leftOut, (reach ?? streets)?.facts ?? NONE);
  form.show();
  showProgress(server);
  if (hasNewPlan) for (const scrolled of [byId("plan-panel"), document.querySelector("aside"), window]) scrolled.scrollTo(0, 0);
  map.invalidateSize({ pan: false });
  if (hasNewPlan || (isNewGround && !restoreView(lastView))) (planPanel.view ?? (jobMap.data && jobMap))?.showAll();
}

function showPanels(state, streets, plan) {
  document.title = state.job ? `${state.job.name} · ladenroute` : "ladenroute";
  byId("map-name").textContent = state.job?.name ?? "Map";
  byId("settings").hidden = byId("save").disabled = !state.job;
  byId("editing").disabled = server.isSolving;
  byId("undo").disabled = !state.canUndo || server.isSolving;
  byId("plan-tab").disabled = !plan;
  for (const tab of ["job", "plan"]) {
    byId(`${tab}-tab`).setAttribute("aria-pressed", tab === shown.tab);
    byId(`${tab}-panel`).hidden = byId(`${tab}-key`).hidden = tab !== shown.tab;
  }
  byId("toolbar").hidden = byId("finder").hidden = shown.tab !== "job" || !streets?.map;
}

function showEmptyMap(ground, { job, error }, isRead) {
  byId("empty").hidden = Boolean(ground);
  byId("legend").hidden = byId("map").inert = !ground;
  let words = ["Drop a map here", "An OpenStreetMap extract, lines from a GIS, a table of streets, or a saved job. For a Shapefile, drop all its files at once, or their zip."];
  if (isRead) words = ["This network has no coordinates", "It can be solved all the same. To see it, give a table of its nodes under More options."];
  else if (error) words = [`${job.name} could not be read`, "The message beside the Solve button says why. Options for reading it are under More options."];
  else if (job) words = [`Reading ${job.name}…`, ""];
  [byId("empty").firstChild.textContent, byId("empty").lastChild.textContent] = words;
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

function showMapFacts(streets, leftOut, facts) {
  const list = (id, words, all) => {
    listStreets(byId(id), all.slice(0, MOST_STREETS_LISTED));
    byId(id).firstElementChild.textContent = `${words}: ${all.length.toLocaleString("en")}`;
    if (all.length > MOST_STREETS_LISTED) add(byId(id).lastElementChild, "li", "The map shows the rest.");
  };
  listNotes(byId("notes"), server.state.notes ?? NONE);
  if (facts !== shown.facts) fillFacts(byId("map-facts"), facts);
  if (streets !== shown.streets) list("shut", "Other closed streets", streets?.closed ?? NONE);
  if (leftOut !== shown.leftOut) list("left-out", "Streets that cannot be served", leftOut);
  Object.assign(shown, { streets, leftOut, facts });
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
    server.upload([...event.dataTransfer.files], "network");
  });
}

for (const tab of ["job", "plan"]) {
  byId(`${tab}-tab`).onclick = () => {
    shown.tab = tab;
    render();
  };
}
byId("open").onclick = () => byId("files").click();
uploadFrom(byId("files"), server, "network");
takeDrops();
byId("fetch").onclick = () => server.act("place", "POST", { name: byId("place").value });
byId("place").onkeydown = ({ key }) => void (key === "Enter" && byId("fetch").click());
byId("undo").onclick = () => void (tools.takeBackCorner() || server.act("undo"));
byId("save").onclick = () => {
  tools.finishArea();
  server.download("job");
};
// The second click of a double one would undo the first, or throw the plan away.
byId("solve").onclick = ({ detail }) => {
  if (detail > 1) return;
  if (!server.isSolving) tools.finishArea(); // It is on the map, and so seems to count.
  server.act(server.isSolving ? "stop" : "solve");
};
addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input") && !tools.takeBackCorner()) byId("undo").click();
});
addEventListener("focus", () => server.refresh()); // Another tab may have changed the job.

map.setView([0, 0], 1);
map.zoomControl.setPosition("bottomright");
map.on("moveend", () => shown.ground && remembered.set("view", { ground: shown.ground, centre: map.getCenter(), zoom: map.getZoom() }));
offerTiles(SETUP.tiles, remembered.get("tiles") ?? undefined);
byId("tiles").addEventListener("change", ({ target }) => remembered.set("tiles", target.checked));
server.refresh();
