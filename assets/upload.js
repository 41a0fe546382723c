// Streams dropped files to the server one by one. dcc.Upload would hold them all in memory, as base64.
((M) => {
  let current = null, showing = null;

  async function filesUnder(entry) {
    if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))]];
    const reader = entry.createReader(), found = [];
    for (let batch; (batch = await new Promise((resolve) => reader.readEntries(resolve))).length; ) {
      for (const child of batch) found.push(...(await filesUnder(child)));
    }
    return found;
  }

  function report(label, fraction) {
    document.body.classList.toggle("uploading", label !== null);
    if (!M.el("upload-label")) return;
    M.el("upload-label").textContent = label;
    if (fraction === null) M.el("upload-bar").removeAttribute("value");
    else M.el("upload-bar").value = fraction;
  }

  const put = (job, name, file, onProgress) => new Promise((resolve) => {
    const request = (job.request = new XMLHttpRequest());
    request.open("PUT", `${M.spec.prefix}api/upload/${job.token}?${new URLSearchParams({ name })}`);
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onloadend = () => resolve(request.status === 200 ? null : request.response?.error || (request.status === 413 && `${name} is larger than this server takes.`) || `${name} did not arrive. Drop it again.`);
    request.send(file);
  });

  // Runs a request that makes a study, showing the server's progress; then opens the study.
  async function finish(job, route) {
    const watcher = setInterval(async () => {
      const progress = await M.askJson(`api/progress/${job.token}`);
      if (progress && current === job) report(`${progress.label}…`, progress.fraction);
    }, 500);
    report("Reading…", null);
    const response = await M.ask(route, { method: "POST" });
    clearInterval(watcher);
    current = null;
    report(null, null);
    const stored = await response?.json();
    if (stored) M.showAsRead(stored.study);
    if (stored) M.set({ study: stored.study, tab: null }, { path: stored.path ?? M.spec.dataPage });
    if (stored?.message) M.toast(stored.message);
    M.refresh();
  }

  // A recording's header, events and segments are not further recordings.
  function nameOf(paths) {
    const own = paths.filter((path) => path !== "study.csv");
    const stems = (own.length ? own : paths).map((path) => path.split("/")[0].replace(/(_events|_segments|_channels)?\.[^.]*$/, ""));
    const [first, ...others] = new Set(stems);
    return others.length ? `${first} and ${others.length} more` : first;
  }

  async function upload(files, into) {
    files = files.filter(([name]) => !name.split("/").some((part) => part.startsWith(".")));
    if (M.onClassPage()) return M.addHandIns(files);
    if (await M.takesLab(files)) return;
    if (current) return M.toast("Wait for the current upload to finish.", true);
    if (!files.length) return M.toast("There are no files in what you dropped.", true);
    const job = (current = { token: M.token() }), refusals = [];
    const top = files[0][0].split("/")[0], inFolder = files.every(([name]) => name.startsWith(top + "/"));
    const total = files.reduce((sum, [, file]) => sum + file.size, 0) || 1;
    let sent = 0;
    if (!M.onDataPage()) M.set({}, { path: M.spec.dataPage });
    for (const [index, [path, file]] of files.entries()) {
      const show = (loaded) => report(`Copying file ${index + 1} of ${files.length}…`, (sent + loaded) / total);
      show(0);
      const tooLarge = file.size > 2 ** 30 && `${path} is over 1 GB, which is the limit. Export a shorter stretch.`;
      const refusal = tooLarge || (await put(job, inFolder ? path.slice(top.length + 1) : path, file, show));
      if (job.cancelled) return;
      if (refusal) refusals.push(refusal);
      sent += file.size;
    }
    const name = inFolder ? top : nameOf(files.map(([path]) => path));
    await finish(job, `api/upload/${job.token}?${new URLSearchParams({ name, into })}`);
    if (refusals.length) M.toast(refusals.slice(0, 3).join(" "), true);
  }

  M.actions["cancel-upload"] = () => {
    if (!current) return;
    current.cancelled = true;
    current.request?.abort();
    M.ask(`api/cancel/${current.token}`, { method: "POST" });
    M.ask(`api/upload/${current.token}`, { method: "DELETE" });
    current = null;
    report(null, null);
  };

  M.actions.choose = ({ dataset }) => {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, webkitdirectory: "folder" in dataset });
    input.onchange = () => M.during(upload([...input.files].map((file) => [file.webkitRelativePath || file.name, file]), dataset.into || ""));
    input.click();
  };

  M.actions["fetch-public"] = ({ dataset: { name } }) => {
    if (!current) finish((current = { token: M.token() }), `api/public/${name}/${current.token}`);
  };

  const dragging = (on) => (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", on);
  };
  document.addEventListener("dragover", dragging(true));
  document.addEventListener("dragleave", dragging(false));
  document.addEventListener("drop", async (event) => {
    dragging(false)(event);
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const files = await Promise.all(found.map(([entry, file]) => (entry ? filesUnder(entry) : [[file.name, file]])));
    if (items.length) M.during(upload(files.flat(), ""));
  });

  M.onChange.push(() => {
    showing?.done();
    if (!M.onDataPage()) return;
    const job = M.token();
    M.watched(job, new Promise((done) => (showing = { job, done })));
    M.setProps("data-request", { data: { query: M.query, dark: M.dark(), job } });
  });
  window.dash_clientside.myoscope.dataChanged = (outcome) => {
    if (!outcome) return;
    if (outcome.finished === showing?.job) showing.done();
    if (outcome.message) M.toast(outcome.message, outcome.bad);
    if (outcome.set) M.set(outcome.set);
    if (outcome.refresh) M.refresh();
    else if (outcome.relabelled) M.refreshAsRead();
  };
})(window.Myoscope);
