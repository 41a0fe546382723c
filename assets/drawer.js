// The panel on the right (lesson, report or script), and presenter mode.
((M) => {
  const TITLES = { lesson: "How it works", report: "Report", script: "The Python for this view" };
  let open = null, lessonPath = null, views = [], slide = 0;
  let opened = null; // the kept view that is on the screen
  let listing = 0;

  async function showKept(route = "api/kept", options = {}) {
    await M.saving.flush();
    relist.stop();
    const found = await M.askJson(route, options);
    if (!found) return false;
    views = found.views;
    if (open !== "report") return true;
    M.replaceHtml(M.el("drawer-body"), found.html);
    M.saving.restore();
    M.during(showCautions());
    return true;
  }

  const inList = (view, selector) => document.querySelector(`.kept [data-view="${view.id}"] ${selector}`);
  // One after another, since each needs its view's numbers.
  async function showCautions() {
    const turn = ++listing;
    for (const view of views.filter((each) => !each.gone)) {
      const found = await M.askJson(`api/kept/${view.id}/caution`), note = inList(view, ".kept-caution");
      if (!found || !note || turn !== listing) return;
      note.hidden = !found.caution;
      note.querySelector("span").textContent = found.caution;
      note.querySelector("button").hidden = !found.acceptable;
    }
  }

  async function showScript() {
    const found = M.onFigure() && !document.body.classList.contains("refused") && (await M.ask("api/script?" + M.viewArguments()));
    if (open === "script") M.el("drawer-body").innerHTML = found ? (await found.json()).html : "";
  }

  function showLesson() {
    const path = open === "lesson" ? M.path : null;
    if (path !== lessonPath) M.setProps("lesson-request", { data: (lessonPath = path) });
  }

  function setDrawer(name) {
    open = name;
    document.body.dataset.drawer = name ?? "";
    M.el("drawer-title").textContent = TITLES[name] ?? "";
    M.el("drawer-body").innerHTML = "";
    for (const button of M.all(".top [data-drawer]")) button.setAttribute("aria-pressed", button.dataset.drawer === name);
    showLesson();
    if (M.onFigure()) M.refresh(); // the plot has another width now
  }

  M.actions.drawer = async ({ dataset: { drawer } }) => {
    if (open === "report" && !(await M.saving.mayLeave(M.el("drawer")))) return;
    setDrawer(drawer && drawer !== open ? drawer : null);
    if (open) M.el("drawer").querySelector("button").focus();
    if (open === "report") await showKept();
  };
  M.onChange.push(showLesson);
  M.onFrame.push(() => open === "script" && showScript());
  M.actions["copy-script"] = () => M.copy(M.el("drawer-body").querySelector("code").textContent, "The script is copied.");

  M.actions.keep = async () => {
    if (open !== "report") setDrawer("report");
    if (await showKept("api/kept?" + M.viewArguments(), { method: "POST" })) M.all("#drawer textarea").at(-1)?.focus();
  };
  const idOf = (element) => element.closest("[data-view]").dataset.view;
  M.actions["change-kept"] = (button) => {
    const { change } = button.dataset, caption = button.closest("li").querySelector("textarea").value;
    if (change === "remove" && caption && !confirm("Remove this view and its caption?")) return;
    if (change === "remove") M.saving.discard(`api/kept/${idOf(button)}/caption`);
    return showKept(`api/kept/${idOf(button)}/${change}`, { method: "POST" });
  };
  M.actions["open-kept"] = async (button) => {
    const id = idOf(button), view = (await showKept()) && views.find((each) => each.id === id); // in the study's present names
    if (view && !view.gone) M.go((opened = view).path, view.query);
  };

  // A title or a label that is corrected on an opened view is kept. Any other change leaves that view behind.
  const isWording = (key) => /^(title$|label\.|name\.)/.test(key);
  const spelled = (query, keep) => {
    const differing = M.only(query, (key) => keep(key) && query[key] !== (key === "preset" ? "standard" : M.preset(query)[key]));
    return String(new URLSearchParams(Object.entries(differing).toSorted()));
  };
  let lastAddress = null;
  M.onChange.push(() => {
    const others = (key) => !isWording(key), address = M.address(M.path, M.query);
    if (address === lastAddress && open === "report") relist.start(); // the study may have been edited
    lastAddress = address;
    if (opened && (M.path !== opened.path || spelled(M.query, others) !== spelled(opened.query, others))) opened = null;
    if (!opened || spelled(M.query, isWording) === spelled(opened.query, isWording)) return;
    opened = { ...opened, query: M.query };
    M.saving.put(`api/kept/${opened.id}/wording`, spelled(M.query, isWording));
    relist.start();
  });
  const relist = M.debounced(() => open === "report" && !document.activeElement.closest(".kept textarea, .unsaved") && M.during(showKept()), 600);

  M.onFrame.push((frame) => (M.el("slide-about").textContent = frame.about || ""));
  M.presenting = () => document.body.classList.contains("presenting");
  function show(number) {
    slide = Math.min(Math.max(number, 0), views.length - 1);
    const view = views[slide];
    opened = view.id ? view : null;
    M.during(showSlideCaution(view));
    M.el("slide-title").textContent = view.caption || view.title;
    M.el("slide-count").textContent = `${slide + 1} / ${views.length}`;
    if (M.address(view.path, view.query) === M.address(M.path, M.query)) M.refresh();
    else M.go(view.path, view.query);
  }
  async function showSlideCaution(view) {
    M.el("slide-caution").hidden = true;
    const found = view.id && (await M.askJson(`api/kept/${view.id}/caution`));
    if (!found?.caution || view !== views[slide]) return;
    Object.assign(M.el("slide-caution"), { hidden: false, textContent: found.caution });
    M.refresh(); // the plot has another height now
  }
  M.actions.present = async () => {
    if (!(await M.saving.mayLeave(M.el("drawer")))) return;
    await showKept();
    const kept = views.length;
    views = views.filter((view) => !view.gone); // or its caption would stand over other data
    if (views.length < kept) M.toast("Views whose data is no longer here are skipped.", true);
    if (!views.length && !M.onFigure()) return M.toast("Open a plot first, or add some to the report.", true);
    if (!views.length) views = [{ path: M.path, query: M.query, title: M.spec.titles[M.path] }];
    document.body.classList.add("presenting");
    document.activeElement.blur();
    setDrawer(null);
    await document.documentElement.requestFullscreen?.().catch(() => {}); // a window that refuses still presents
    show(0);
  };
  M.actions["previous-view"] = () => show(slide - 1);
  M.actions["next-view"] = () => show(slide + 1);
  M.actions["toggle-controls"] = () => (document.body.classList.toggle("with-controls"), M.refresh());
  M.actions["stop-presenting"] = () => {
    if (!M.presenting()) return;
    document.body.classList.remove("presenting", "with-controls");
    if (document.fullscreenElement) document.exitFullscreen();
    M.refresh();
  };
  window.addEventListener("popstate", M.actions["stop-presenting"]); // Back leaves the slide, and so its caption
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || M.actions["stop-presenting"]());

  const KEYS = {
    ArrowRight: "next-view", PageDown: "next-view", ArrowLeft: "previous-view", PageUp: "previous-view",
    c: "toggle-controls", C: "toggle-controls", Escape: "stop-presenting",
  };
  document.addEventListener("keydown", (event) => {
    const action = KEYS[event.key], typing = event.target.matches("input[type=text], input[type=number], textarea, select");
    const ownsKey = event.key !== "Escape" && (typing || (event.target.matches("input") && event.key.startsWith("Arrow")));
    if (!M.presenting() || !action || ownsKey || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    M.actions[action]();
  });
})(window.Myoscope);
