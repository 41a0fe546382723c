// The teacher's page: who has handed in, marking, and the class's result.
((M) => {
  const PATH = "/class", LOOK_AGAIN_MS = 4000;
  const SKELETON = '<div id="class-head"></div><div id="class-refusals" role="alert"></div><div id="class-body"><div id="class-view"></div><aside id="class-join" class="class-card"></aside></div>';
  const written = new Map(); // by element's id: its markup
  let lab = sessionStorage.getItem("class-lab") ?? "", question = sessionStorage.getItem("class-question") ?? "", turn = 0, askedFor = null;
  const route = (name, more) => `api/class/${name}?${new URLSearchParams({ lab, ...more })}`;
  const tab = () => (["marking", "result"].includes(M.query.tab) ? M.query.tab : "list");
  const view = () => ({ view: new URLSearchParams(M.query), dark: M.dark() });
  const watched = (job, name, more, options) => M.watched(job, M.askJson(route(name, { job, ...more }), options));
  M.onClassPage = () => M.path === PATH;

  function write(id, html) {
    if (written.get(id) === html) return;
    written.set(id, html);
    for (const plot of M.all(".js-plotly-plot", M.el(id))) Plotly.purge(plot);
    M.replaceHtml(M.el(id), html);
  }

  function showList(found) {
    sessionStorage.setItem("class-lab", (lab = found.lab));
    write("class-head", found.head);
    for (const button of M.all("[data-action=class-tab]")) button.setAttribute("aria-current", button.dataset.tab === tab());
    M.el("class-page").dataset.tab = tab();
    if (tab() === "list") write("class-view", found.html);
  }

  function countMarks() {
    const marks = M.all(".class-mark");
    if (marks.length) M.el("class-marked").textContent = `${marks.filter((each) => each.value.trim()).length} of ${marks.length} marked.`;
  }

  // Dash fetches Plotly for its own graph, which may come after this page is drawn.
  const plotlyLoaded = async () => window.Plotly ?? new Promise((resolve) => setTimeout(resolve, 50)).then(plotlyLoaded);

  async function show() {
    const own = ++turn, isWanted = (found) => found && own === turn && M.onClassPage();
    if (!M.el("class-head")) M.el("class-page").innerHTML = SKELETON;
    if (!(await M.saving.mayLeave(M.el("class-page")))) return;
    let listed = await M.askJson(route("list"));
    if (listed?.waiting) {
      showList(listed);
      await watched(M.token(), "waiting", {}, { method: "POST" });
      listed = await M.askJson(route("list", { lab: "" }));
    }
    if (!isWanted(listed)) return;
    showList(listed);
    if (tab() === "list") {
      const hasRoom = M.all("[data-action=class-leave]").length;
      if (hasRoom && !written.has("class-join")) write("class-join", (await M.askJson(route("join", { opened: location.origin + M.spec.prefix })))?.html ?? "");
      return;
    }
    const found = await (tab() === "marking" ? M.askJson(route("answers", { title: question })) : watched(M.token(), "result", view()));
    if (!isWanted(found)) return;
    written.delete("class-view");
    write("class-view", found.html);
    M.el("class-body").scrollTop = 0;
    M.saving.restore();
    countMarks();
    M.drawHandedFigures(M.el("class-body"));
    if (found.figure) await plotlyLoaded().then(() => isWanted(found) && Plotly.newPlot(M.all("#class-view .class-plot")[0], found.figure));
  }

  async function offerTheClass() {
    const role = await M.poll("api/role");
    document.body.classList.toggle("teacher", !!role?.teacher);
    document.body.classList.toggle("has-class", !!role?.in_bar);
  }

  M.onChange.push(() => {
    const study = M.query.study ?? ""; // a new one may be a class
    if (study !== askedFor) M.during(offerTheClass());
    askedFor = study;
    if (M.onClassPage()) M.during(show());
  });
  setInterval(async () => {
    if (!M.onClassPage() || document.hidden || !M.el("class-head")) return;
    const own = turn, found = await M.poll(route("list"));
    if (found && own === turn && M.onClassPage()) showList(found);
  }, LOOK_AGAIN_MS);

  M.addHandIns = async (files) => {
    const token = M.token();
    for (const [index, [name, body]] of files.entries()) {
      M.toast(`Copying file ${index + 1} of ${files.length}…`);
      if (!(await M.ask(`api/upload/${token}?${new URLSearchParams({ name })}`, { method: "PUT", body }))) return M.ask(`api/upload/${token}`, { method: "DELETE" });
    }
    const found = await watched(token, `files/${token}`, {}, { method: "POST" });
    if (!found) return;
    M.toast(found.message);
    write("class-refusals", found.html);
    lab = ""; // that of the latest hand-in
    await Promise.all([show(), offerTheClass()]);
  };

  document.addEventListener("change", ({ target }) => target.id === "class-lab" && ((lab = target.value), M.during(show())));
  document.addEventListener("input", ({ target }) => target.matches(".class-mark") && countMarks());
  document.addEventListener("keydown", ({ key, shiftKey, target }) => {
    if (key !== "Enter" || !target.matches(".class-mark")) return;
    const marks = M.all(".class-mark"), next = marks[marks.indexOf(target) + (shiftKey ? -1 : 1)];
    next?.focus({ preventScroll: true });
    next?.select();
    next?.closest("article").scrollIntoView({ block: "center" });
  });

  Object.assign(M.actions, {
    "open-class": async () => {
      if (document.body.classList.contains("in-lab")) await M.actions["close-lab"]();
      if (M.onClassPage() && document.body.classList.contains("choosing")) M.actions.labs();
      M.set({}, { path: PATH });
    },
    "class-tab": ({ dataset }) => M.set({ tab: dataset.tab }),
    "class-question": ({ dataset }) => (sessionStorage.setItem("class-question", (question = dataset.title)), show()),
    "class-download": ({ dataset }) => M.download(route(dataset.route)),
    "class-aside": async ({ dataset: { student, aside } }) => (await M.ask(route(`students/${student}/aside`, { aside }), { method: "POST" })) && show(),
    "class-release": async ({ dataset: { method } }) => (await watched(M.token(), "result", view(), { method })) && show(),
    "class-leave": async () => (await M.saving.mayLeave()) && (await M.ask(route("leave"), { method: "POST" })) && location.replace(M.spec.prefix),
    "class-pool": async (button) => {
      const token = M.token();
      button.disabled = true;
      const found = await watched(token, `pool/${token}`, {}, { method: "POST" });
      button.disabled = false;
      if (found) M.go("/chart", M.query.study === found.link.study ? { ...M.query, tab: "summary" } : found.link);
    },
  });
})(window.Myoscope);
