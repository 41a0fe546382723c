// Asks the server for the view of the current link, and shows what comes back around the plot.
((M) => {
  const PATIENCE_MS = 500; // a newer request waits this long for the one under way, then replaces it
  let pending = null, latest = null, watched = null, waiting = false, patient = false, timer, tableTimer;
  let asked = null, shown = null; // the links of the latest request, and of what is on the screen
  let framed = null; // the job whose frame is on the screen
  const markup = {};

  function send() {
    if (pending) cancel(pending);
    const room = M.all(".results")[0], size = M.presenting() ? Math.min(innerWidth / 1000, 1.8) : 1;
    pending = latest = M.token();
    asked = [M.path, M.query];
    waiting = false;
    document.body.dataset.busy = "true";
    M.setProps("request", { data: { path: M.path, query: M.query, dark: M.dark(), size, room: [room.offsetWidth, Math.min(room.offsetHeight, innerHeight)], job: pending } });
    watch(pending);
    clearTimeout(timer);
    timer = setTimeout(() => ((patient = false), waiting && send()), PATIENCE_MS);
    patient = true;
  }

  const cancel = (job) => M.ask(`api/cancel/${job}`, { method: "POST" });

  // Shows the progress of a job from its first second on, for as long as it is the watched one.
  async function watch(job) {
    watched = job;
    for (let wait = 900; await new Promise((resolve) => setTimeout(() => resolve(watched === job), wait)); wait = 400) {
      const progress = await M.askJson(`api/progress/${job}`);
      if (watched !== job) return;
      if (!progress) return settle();
      M.el("progress").classList.add("shown");
      M.el("plot-area").classList.toggle("waiting", job === pending);
      M.el("progress-label").textContent = `${progress.label}…`;
      if (progress.fraction === null) M.el("progress-bar").removeAttribute("value");
      else M.el("progress-bar").value = progress.fraction;
    }
  }

  function unwatch(job) {
    if (watched !== job) return;
    watched = null;
    M.el("progress").classList.remove("shown");
    M.el("plot-area").classList.remove("waiting");
  }
  M.watched = (job, request) => (watch(job), request.finally(() => unwatch(job)));

  function settle() {
    unwatch(pending);
    pending = null;
    clearTimeout(timer);
    document.body.dataset.busy = "false";
  }

  M.actions.cancel = () => {
    if (watched) cancel(watched);
    if (watched !== pending) return unwatch(watched);
    settle();
    if (shown && !M.presenting() && M.address(...shown) !== M.address(M.path, M.query)) {
      M.toast("Cancelled. You are back at the earlier view.");
      return M.go(...shown);
    }
    document.body.dataset.busy = "cancelled";
    M.toast("Cancelled. Change a setting, or reload the page, to try again.");
  };

  M.onChange.push(() => {
    if (!M.onFigure()) return (shown = [M.path, M.query]), settle();
    if (pending && patient) waiting = true;
    else send();
  });

  function fill(name, html = "") {
    if (markup[name] !== html) M.replaceHtml(M.el(name), (markup[name] = html));
  }

  async function showTable(frame, first = 0) {
    const turn = tableTimer, options = { method: "POST", body: JSON.stringify(frame.source) };
    if (pending || !M.onFigure()) return;
    const more = new URLSearchParams([["first", first], ...Object.entries(frame.units ?? {}).map((pair) => ["unit", pair.join(":")])]);
    const found = frame.source && (await M.askJson(`api/shown-table?${M.viewArguments()}&${more}`, options));
    if (turn !== tableTimer) return;
    fill("table", found?.html);
    M.el("table").classList.remove("stale");
  }

  function showFrame(frame) {
    if (frame.job === framed) return;
    framed = frame.job;
    M.actions["page-table"] = ({ dataset }) => M.during(showTable(frame, dataset.first).then(() => M.el("table").scrollIntoView({ block: "start" })));
    for (const name of ["tabs", "numbers", "tools", "notes", "refusal", "downloads", "explore", "chooser", "sheet"]) fill(name, frame.html[name]);
    // The table is below the fold, and must not hold up the plot.
    clearTimeout(tableTimer);
    M.el("table").classList.add("stale");
    tableTimer = setTimeout(() => showTable(frame), 200);
    M.el("sentence").textContent = frame.sentence || "";
    M.el("plot-area").style.minHeight = `${frame.height || 300}px`;
    document.body.classList.toggle("with-sheet", !!frame.html.sheet);
    document.body.classList.toggle("refused", !!frame.html.refusal);
    for (const tab of M.all("#tabs .view-tab")) tab.setAttribute("aria-current", tab.dataset.tab === frame.tab);
    M.el("plot-area").setAttribute("aria-label", `Plot: ${M.all("#tabs .view-tab[aria-current=true]")[0]?.textContent}. Its numbers are in the table below.`);
  }
  // Dash draws a figure even if a newer request has just left, but then holds back the callback for its frame.
  M.figureDrawn = () => showFrame(window.dash_component_api.getLayout("frame").props.data);

  window.dash_clientside.myoscope.frameArrived = (frame) => {
    showFrame(frame);
    if (frame.job !== latest) return;
    shown = asked;
    const superseded = pending && waiting;
    settle();
    if (superseded) send();
    else M.onFrame.forEach((listener) => listener(frame));
  };
})(window.Myoscope);
