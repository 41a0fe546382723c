// The link is the state, but for the study's facts. Everything else in the browser follows it. (Dash loads assets in name order.)
window.Myoscope = (() => {
  const SELECTION = ["study", "subject", "condition", "recording", "channel"];
  const M = { path: null, query: {}, spec: null, actions: {}, onChange: [], onFrame: [], shown: {}, REST_MS: 300 };
  const undone = [], done = [];
  let lastKeys = "", lastChange = 0, unwritten = null;

  M.el = (id) => document.getElementById(id);
  M.plot = () => document.querySelector("#plot .js-plotly-plot");
  M.all = (selector, root = document) => [...root.querySelectorAll(selector)];
  M.setProps = (id, props) => window.dash_clientside.set_props(id, props);
  M.token = () => [...crypto.getRandomValues(new Uint8Array(10))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  M.preset = (query = M.query) => M.spec.presets[query.preset] || M.spec.presets.standard;
  M.value = (key) => M.query[key] ?? M.facts()[key] ?? M.preset()[key];
  M.only = (query, keep) => Object.fromEntries(Object.entries(query).filter(([key]) => keep(key)));
  M.isSetting = (key) => key in M.spec.parameters;
  M.isFact = (key) => !!M.spec.parameters[key]?.fact || key.startsWith("name.");
  const ofStudy = (key) => M.isFact(key) || M.spec.parameters[key]?.kind === "name" || /^(interval|rest|segments|chart|response)\./.test(key);
  M.kind = () => M.spec.kinds[M.path] ?? "figure"; // an unknown address is refused in the plot's place
  M.onFigure = () => M.kind() === "figure";
  M.onDataPage = () => M.path === M.spec.dataPage;
  M.viewArguments = (more) => new URLSearchParams({ path: M.path, view: new URLSearchParams(M.query), ...more });

  // The page is idle when it waits for no answer, timer or drawing that would change what it shows.
  const underWay = new Set();
  M.during = (work) => (underWay.add(work), work.finally(() => underWay.delete(work)));
  const inLibraries = () => window.store.getState().isLoading || document.querySelector(".dash-graph--pending");
  function resizing() {
    const plot = M.plot(), drawn = plot?.offsetWidth && plot._fullLayout;
    return drawn && Math.max(Math.abs(drawn.width - plot.offsetWidth), Math.abs(drawn.height - plot.offsetHeight)) > 1;
  }
  M.idle = () => !underWay.size && document.body.dataset.busy !== "true" && !inLibraries() && !resizing();

  // Runs an action once its `start` has not been called for a while.
  M.debounced = (action, ms) => {
    let timer;
    const stop = () => (clearTimeout(timer), underWay.delete(stop));
    const start = () => (stop(), underWay.add(stop), (timer = setTimeout(() => (stop(), action()), ms)));
    return { start, stop };
  };

  M.address = (path, query) => {
    const search = new URLSearchParams(query).toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
    return M.spec.prefix + path.slice(1) + (search && "?" + search);
  };

  // The query after some changes, without what those changes make meaningless.
  M.changed = (changes, path = M.path) => {
    let query = { ...M.query };
    const drop = (test) => (query = M.only(query, (key) => !test(key)));
    const differs = (key) => key in changes && (changes[key] ?? undefined) !== M.query[key];
    const otherStudy = differs("study") && changes.study !== M.shown.study;
    if (path !== M.path) drop((key) => key === "tab");
    if (path !== M.path || differs("tab")) drop((key) => key.startsWith("sweep"));
    if (path !== M.path || ["tab", ...SELECTION].some(differs)) drop((key) => /^(zoom$|title$|label\.)/.test(key));
    if (SELECTION.slice(1, 4).some(differs)) drop((key) => key === "chart.start" || key === "chart.end");
    if (SELECTION.slice(1).some(differs)) drop((key) => key === "response.sweep");
    if (otherStudy) drop((key) => SELECTION.includes(key) || key === "pin" || ofStudy(key));
    if ("preset" in changes) drop((key) => M.isSetting(key) && !M.isFact(key) && M.spec.parameters[key].kind !== "name" && !/^(segments|chart|response)\./.test(key));
    Object.assign(query, changes);
    drop((key) => query[key] === null || (query[key] === "" && !M.isSetting(key)) || (M.isSetting(key) && query[key] === M.preset(query)[key]));
    if (query.preset === "standard") delete query.preset;
    return query;
  };

  const writeLater = M.debounced(writeAddress, M.REST_MS);
  function writeAddress() {
    writeLater.stop();
    if (unwritten) history[unwritten.replace ? "replaceState" : "pushState"](null, "", unwritten.address);
    unwritten = null;
  }

  // `later` lets the address wait for a slider to rest: browsers refuse to change it at the pace of a drag.
  M.go = (path, query, { replace = false, later = false } = {}) => {
    const address = M.address(path, query);
    if (address === M.address(M.path, M.query)) return;
    if (!replace) writeAddress();
    unwritten = { address, replace: unwritten?.replace ?? replace };
    if (later) writeLater.start();
    else writeAddress();
    follow(new URL(address, location));
  };

  // Facts go to the study, unless they are to stay `inLink`. Undo passes over a `quiet` change.
  M.set = (wanted, { path = M.path, replace = false, later = false, inLink = false, quiet = false } = {}) => {
    const isStored = (key) => !inLink && M.isFact(key) && M.onFigure() && !("study" in wanted);
    const facts = M.only(wanted, isStored), changes = M.only(wanted, (key) => !isStored(key));
    const query = M.changed(changes, path), keys = Object.keys(changes).join();
    // The steps of one drag of a slider are one step back.
    const continues = keys === lastKeys && M.spec.parameters[keys]?.slider && performance.now() - lastChange < 700;
    const ofOneStudy = (query.study ?? M.shown.study) === M.shown.study;
    if (!continues && !quiet && ofOneStudy && differ(recipeOf(query), recipeOf(M.query))) remember(standing());
    if (Object.keys(facts).length) {
      const before = standing(facts);
      M.storeFacts(facts, () => remember(before));
    }
    [lastKeys, lastChange] = [keys, performance.now()];
    M.go(path, query, { replace: replace || continues || quiet, later });
  };

  const inRecipe = (key) => M.isSetting(key) || key === "preset";
  const recipeOf = (query) => M.only(query, inRecipe);
  const differ = (first, second) => Object.keys({ ...first, ...second }).some((key) => first[key] !== second[key]);
  const remember = (state) => (done.push(state), (undone.length = 0));

  // What Undo can return to: the present values of some facts, or else the recipe.
  function standing(facts) {
    if (!facts) return { study: M.shown.study, recipe: recipeOf(M.query) };
    return { study: M.shown.study, facts: Object.fromEntries(Object.keys(facts).map((key) => [key, M.query[key] ?? M.facts()[key] ?? null])) };
  }

  // Of another study's state, only what is not about its recordings applies here.
  function recipeHere({ study, recipe }) {
    if (study === M.shown.study) return recipe;
    return { ...M.only(recipe, (key) => !ofStudy(key)), ...M.only(recipeOf(M.query), ofStudy) };
  }
  const appliesHere = (state) => (state.facts ? state.study === M.shown.study : differ(recipeHere(state), recipeOf(M.query)));

  const step = (from, to) => () => {
    const at = from.findLastIndex(appliesHere);
    if (at < 0) return M.toast("There is no change of a setting to go back to.");
    const [state] = from.splice(at, 1);
    to.push(standing(state.facts));
    lastKeys = "";
    if (state.facts) M.storeFacts(state.facts);
    else M.go(M.path, { ...M.only(M.query, (key) => !inRecipe(key)), ...recipeHere(state) });
  };
  M.actions.undo = step(done, undone);
  M.actions.redo = step(undone, done);
  const WINDOWS = { "response.start": null, "response.end": null, "response.m_start": null, "response.m_end": null };
  M.actions.reset = () => M.set({ preset: M.query.preset ?? "standard", ...WINDOWS });

  function offerUndo() {
    M.all("[data-action=undo]")[0].disabled = !done.some(appliesHere);
    M.all("[data-action=redo]")[0].disabled = !undone.some(appliesHere);
  }

  function follow({ pathname, search }) {
    M.path = "/" + pathname.slice(M.spec.prefix.length).replace(/\/$/, "");
    M.query = Object.fromEntries(new URLSearchParams(search));
    if (document.body.dataset.page !== M.path) {
      const title = M.spec.titles[M.path] || "Not found";
      document.title = `${title} · Myoscope`;
      Object.assign(document.body.dataset, { page: M.path, kind: M.kind() });
      for (const page of M.all(".plain-page")) page.hidden = page.dataset.route !== M.path;
      M.el("title").textContent = title;
    }
    for (const link of M.all(".top nav a")) {
      link.href = M.address(link.dataset.path, M.changed({}, link.dataset.path));
      link.setAttribute("aria-current", link.dataset.path === M.path ? "page" : "false");
    }
    M.all("[data-action=pin]")[0].setAttribute("aria-pressed", "pin" in M.query);
    M.refresh();
  }
  M.refresh = () => (M.onChange.forEach((listener) => listener()), offerUndo());

  // Markup that the server's templates have escaped. The keyboard keeps its place in it.
  M.replaceHtml = (element, html) => {
    const focusable = () => M.all("button:enabled, a, input, select, textarea", element);
    const at = focusable().indexOf(document.activeElement), name = (each) => each.getAttribute("aria-label") ?? each.textContent;
    const was = at < 0 ? null : name(document.activeElement);
    element.innerHTML = html;
    const now = focusable();
    if (at >= 0) (name(now[at] ?? element) === was ? now[at] : now.find((each) => name(each) === was) ?? now[Math.min(at, now.length - 1)])?.focus();
  };

  let toastTimer;
  M.toast = (text, bad = false) => {
    Object.assign(M.el("toast"), { textContent: text, className: bad ? "shown bad" : "shown" });
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (M.el("toast").className = ""), bad ? 9000 : Math.max(3000, 70 * text.length));
  };

  // A request to the server's own routes. A refusal is shown, and gives null.
  M.ask = (route, options) => M.during(answer(route, options));
  async function answer(route, options) {
    const response = await fetch(M.spec.prefix + route, options).catch(() => null);
    if (response?.ok) return response;
    const reason = await response?.json().catch(() => null);
    M.toast(reason?.error || "The server did not answer. Check that Myoscope is still running.", true);
    return null;
  }
  M.askJson = (route, options) => M.during(answer(route, options).then((response) => response?.json()));

  M.save = (href, name) => Object.assign(document.createElement("a"), { href, download: name }).click();
  M.download = async (route) => {
    const job = M.token();
    const response = await M.watched(job, M.ask(`${route}${route.includes("?") ? "&" : "?"}job=${job}`));
    if (!response) return;
    const href = URL.createObjectURL(await response.blob());
    M.save(href, response.headers.get("Content-Disposition").match(/filename="(.*)"/)[1]);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  const setTheme = (theme) => (document.documentElement.dataset.bsTheme = theme);
  M.dark = () => document.documentElement.dataset.bsTheme === "dark";
  setTheme(localStorage.getItem("theme") || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
  M.actions.theme = () => {
    localStorage.setItem("theme", setTheme(M.dark() ? "light" : "dark"));
    M.refresh();
  };

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-set], [data-path], [data-action], [data-fetch]");
    for (const menu of M.all("details.menu[open]")) if (target || !menu.contains(event.target)) menu.open = false;
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    const data = target.dataset;
    if ("action" in data) M.during(Promise.resolve(M.actions[data.action](target)));
    else if ("fetch" in data) M.download(target.getAttribute("href"));
    else M.set(JSON.parse(data.set || "{}"), { path: data.path || M.path });
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") M.all("details.menu[open]").forEach((menu) => (menu.open = false));
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || !M.onFigure()) return;
    const box = event.target, key = box.closest(".control")?.dataset.key;
    if (box.matches("input[type=text], input[type=number], textarea") && !(key && box.value === M.value(key))) return; // still typing
    event.preventDefault(); // the browser would also undo the last typing, in whichever box that was
    M.actions[event.shiftKey ? "redo" : "undo"]();
  });

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.myoscope = {
    start(spec) {
      M.spec = spec;
      for (const [id, html] of Object.entries(spec.chrome)) M.el(id).innerHTML = html;
      window.addEventListener("popstate", () => ((unwritten = null), follow(location)));
      follow(location);
    },
  };
  return M;
})();
