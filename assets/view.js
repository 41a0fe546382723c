// Asks the server for the view of the current link, and shows what comes back around the plot.
((M) => {
  const PATIENCE_MS = 500; // a newer request waits this long for the one under way, then replaces it
  let pending = null, waiting = false, timer, tableTimer;
  const markup = {};

  function send() {
    if (pending) M.ask(`api/cancel/${pending.job}`, { method: "POST" });
    pending = { job: M.token(), since: performance.now() };
    waiting = false;
    document.body.dataset.busy = "true";
    const large = document.body.classList.contains("presenting");
    M.setProps("request", { data: { path: M.path, query: M.query, dark: M.dark(), large, window: [innerWidth, innerHeight], job: pending.job } });
    clearTimeout(timer);
    timer = setTimeout(watch, PATIENCE_MS);
  }

  async function watch() {
    if (waiting) return send();
    const job = pending.job, response = await M.ask(`api/progress/${job}`);
    const progress = await response?.json();
    if (pending?.job !== job) return;
    if (!progress) return settle();
    if (performance.now() - pending.since > 900) {
      M.el("progress").classList.add("shown");
      M.el("progress-label").textContent = `${progress.label}…`;
      if (progress.fraction === null) M.el("progress-bar").removeAttribute("value");
      else M.el("progress-bar").value = progress.fraction;
    }
    timer = setTimeout(watch, 400);
  }

  function settle() {
    pending = null;
    clearTimeout(timer);
    M.el("progress").classList.remove("shown");
    document.body.dataset.busy = "false";
  }

  M.actions.cancel = () => {
    if (pending) M.ask(`api/cancel/${pending.job}`, { method: "POST" });
    settle();
    document.body.dataset.busy = "cancelled";
    M.toast("Cancelled. The plot still shows the earlier settings.", true);
  };

  M.onChange.push(() => {
    if (M.path === "/") return settle();
    if (pending) waiting = true;
    else send();
  });

  function fill(name, html = "") {
    if (markup[name] !== html) M.el(name).innerHTML = markup[name] = html; // escaped by the server's templates
  }

  window.dash_clientside.myoscope.frameArrived = (frame) => {
    if (pending && frame.job !== pending.job) return;
    for (const name of ["tabs", "numbers", "tools", "notes", "refusal", "downloads", "explore"]) fill(name, frame.html[name]);
    // The table is below the fold, and must not hold up the plot.
    clearTimeout(tableTimer);
    tableTimer = setTimeout(() => fill("table", frame.html.table), 150);
    M.el("sentence").textContent = frame.sentence || "";
    M.el("plot-area").style.minHeight = `${frame.height || 300}px`;
    document.body.classList.toggle("refused", !!frame.html.refusal);
    for (const tab of M.all(".view-tab")) tab.setAttribute("aria-current", tab.dataset.tab === frame.tab);
    M.el("plot-area").setAttribute("aria-label", `Plot: ${M.all(".view-tab[aria-current=true]")[0]?.textContent}. Its numbers are in the table below.`);
    const superseded = waiting;
    settle();
    if (superseded) send();
    else M.onFrame.forEach((listener) => listener(frame));
  };
})(window.Myoscope);
