// A click on a dot, a bar or a row opens the signal that it came from. Each carries its origins as data.
((M) => {
  const CONFIG = { showSendToCloud: false, displaylogo: false, displayModeBar: false, showTips: false, doubleClick: "reset" };
  const THUMBNAIL_BOX = "0 0 70 100", NEAR_PIXELS = 8;
  let open = null; // its origins, the first that is shown, what led to it, and the place to which it belongs
  let leftOut = [], lastStep = "", wantedTool = null, turn = 0, thumbnailsFor = "", thumbnailPaths = [];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const button = (text, action) => {
    const made = make("button", { type: "button", className: "btn btn-sm btn-link", textContent: text });
    made.dataset.action = action;
    return made;
  };
  // An origin names a segment by its times, so other segments leave it behind.
  const place = () => JSON.stringify([M.path, M.query.study, M.query.tab, M.only(M.query, (key) => /^segments\.|\.measure$/.test(key))]);
  const state = () => JSON.stringify([lastStep, M.dark(), M.only(M.query, (key) => key !== "zoom")]);
  const post = (route, origins, more) => M.askJson(`api/${route}?${M.viewArguments(more)}`, { method: "POST", body: JSON.stringify(origins) });
  const originsOf = (trace, at) => trace.meta?.origins?.[trace.meta.origins.length > 1 ? at : 0];

  // Every dot that can be opened, from left to right.
  function dots() {
    const traces = (M.plot()?._fullData ?? []).filter((trace) => trace.meta?.origins && trace.visible === true);
    const points = traces.filter((trace) => trace.mode === "markers");
    const bars = traces.filter((trace) => trace.type === "bar");
    const found = [...bars, ...points].flatMap((trace) => trace.meta.origins.map((origins, at) => ({ trace, at, origins })));
    const panel = ({ trace }) => +trace.xaxis.slice(1);
    return found.sort((a, b) => panel(a) - panel(b) || a.trace.x[a.at] - b.trace.x[b.at]);
  }
  const isOpen = ({ origins }) => JSON.stringify(origins) === JSON.stringify(open?.origins);

  function markChosen() {
    M.all(".origin-ring").forEach((ring) => ring.remove());
    for (const row of M.all("tr[data-origins]")) row.setAttribute("aria-current", !!open?.isRow && isOpen({ origins: JSON.parse(row.dataset.origins) }));
    const dot = open && !open.isRow && dots().find((each) => each.trace.mode === "markers" && isOpen(each));
    if (!dot) return;
    const [x, y] = ["x", "y"].map((letter) => {
      const axis = M.plot()._fullLayout[`${letter}axis${dot.trace[`${letter}axis`].slice(1)}`];
      return axis._offset + axis.d2p(dot.trace[letter][dot.at]);
    });
    Object.assign(M.el("plot-area").appendChild(make("div", { className: "origin-ring" })).style, { left: `${x}px`, top: `${y}px` });
  }

  const purge = () => M.all(".origin-plot").forEach((plot) => window.Plotly.purge(plot));

  async function load() {
    const own = ++turn, cards = M.el("origin-cards"), job = M.token();
    cards.classList.add("stale");
    open.loadedFor = state();
    const found = await M.watched(job, post("origins", open.origins, { first: open.first, dark: M.dark(), job }));
    if (own !== turn) return;
    if (!found) return close();
    const scrolled = open.isDrawn ? cards.scrollTop : 0;
    open.isDrawn = true;
    M.el("origins-title").textContent = open.title ?? found.title;
    purge();
    M.replaceHtml(cards, found.html);
    const plots = M.all(".origin-plot");
    plots.forEach((plot, at) => (plot.style.height = `${found.figures[at].layout.height}px`));
    cards.scrollTop = scrolled;
    cards.classList.remove("stale");
    for (const [at, plot] of plots.entries()) {
      await window.Plotly.newPlot(plot, { ...found.figures[at], config: CONFIG });
      await new Promise((resolve) => setTimeout(resolve)); // the first card is seen before the last is drawn
      if (own !== turn) return;
    }
  }

  // The server lays a figure out for its room, and so must be asked again.
  function setShown(shown, { redraw = true } = {}) {
    if (M.el("origins").hidden !== shown) return;
    M.el("origins").hidden = !shown;
    document.body.classList.toggle("with-origins", shown);
    if (redraw) M.refresh();
  }

  function show(origins, more = {}) {
    open = { origins, first: 0, place: place(), opener: open?.opener ?? document.activeElement, ...more };
    setShown(true);
    for (const arrow of M.all("[data-action=step-origins]")) arrow.hidden = !!open.title;
    markChosen();
    M.during(load());
  }
  const enter = () => M.el("origins-title").focus({ preventScroll: true });

  function close({ redraw = true } = {}) {
    if (!open) return;
    if (M.el("origins").contains(document.activeElement)) open.opener?.focus({ preventScroll: true });
    open = null;
    turn++;
    purge();
    M.el("origin-cards").replaceChildren();
    M.el("origins-title").textContent = "The signal";
    setShown(false, { redraw });
    markChosen();
  }

  function step(by) {
    const rows = M.all("tr[data-origins]").map((row) => ({ origins: JSON.parse(row.dataset.origins) }));
    const every = open?.isRow ? rows : dots(), at = every.findIndex(isOpen);
    if (every.length) show(every.at(at < 0 ? 0 : (at + by) % every.length).origins, { isRow: open?.isRow });
  }

  Object.assign(M.actions, {
    "close-origins": () => close(),
    "step-origins": ({ dataset }) => step(+dataset.by),
    "first-origin"() {
      const [dot] = dots(), row = M.all("tr[data-origins]")[0];
      if (dot) show(dot.origins);
      else if (row) show(JSON.parse(row.dataset.origins), { isRow: true });
      enter();
    },
    "review-left-out": () => (show(leftOut, { title: "Left out by hand" }), enter()),
    "turn-origins": ({ dataset }) => (Object.assign(open, { first: +dataset.first, isDrawn: false }), load()),
    leave(target) {
      const text = target.closest(".origin").dataset.origin;
      M.edit({ tool: target.dataset.leave, text }, { what: target.title || target.textContent });
    },
    "undo-edit": () => M.edit({ tool: "undo", start: 0, end: 0 }, { what: "Undo edit", repeats: true }),
    remedy({ dataset }) {
      const { path, tool, settings } = JSON.parse(dataset.remedy);
      close({ redraw: false });
      M.set(settings, { path });
      wantedTool = { tool, address: M.address(M.path, M.query) };
    },
  });

  document.addEventListener("click", (event) => {
    const row = event.target.closest(":is(#table, #sheet) tr[data-origins]");
    if (!row || !getSelection().isCollapsed) return;
    const own = event.target.closest("td[data-origins]") ?? row;
    show(JSON.parse(own.dataset.origins), { isRow: true, opener: row });
  });
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (target.matches("tr[data-origins]")) {
      const neighbour = { ArrowDown: target.nextElementSibling, ArrowUp: target.previousElementSibling }[key];
      if (neighbour) return event.preventDefault(), neighbour.focus();
      if (key === "Enter" || key === " ") return event.preventDefault(), target.click(), enter();
    }
    if (!open || target.matches("input, select, textarea")) return;
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (key === "Escape") close();
    else if (by && !open.title && M.el("origins").contains(target)) step(by);
  });

  const hasTool = () => M.el("plot-area").classList.contains("with-tool");
  // Plotly may report the line that joins the dots, or an error bar, in place of the dot under it.
  function pointed({ points: [point] }) {
    if (hasTool()) return null;
    const { x, y, xaxis, yaxis, fullData } = point, own = originsOf(fullData, point.pointNumber);
    const away = ({ trace, at }) => Math.hypot(xaxis.d2p(trace.x[at]) - xaxis.d2p(x), yaxis.d2p(trace.y[at]) - yaxis.d2p(y));
    if (own && fullData.mode !== "lines") return own;
    const near = dots().filter((dot) => dot.trace.mode === "markers" && dot.trace.yaxis === yaxis._id && away(dot) < NEAR_PIXELS);
    return near.sort((a, b) => away(a) - away(b))[0]?.origins ?? own;
  }
  const listeners = {
    plotly_click: (event) => pointed(event) && show(pointed(event)),
    plotly_hover: (event) => M.el("plot-area").classList.toggle("over-origin", !!pointed(event)),
    plotly_unhover: () => M.el("plot-area").classList.remove("over-origin"),
    plotly_afterplot: markChosen,
  };
  function attach() {
    const graph = M.plot();
    if (!graph?.on) return setTimeout(attach, 50);
    for (const [name, listener] of Object.entries(listeners)) {
      graph.removeListener(name, listener);
      graph.on(name, listener);
    }
  }

  function showHint({ opens, left_out: origins = [], last_edit: lastEdit }) {
    const hint = M.el("origin-hint"), focused = hint.contains(document.activeElement) && document.activeElement.dataset.action;
    leftOut = origins;
    hint.replaceChildren();
    hint.dataset.hint = opens ? `Click a ${opens} to see its signal` : "";
    if (opens) hint.append(Object.assign(button(hint.dataset.hint, "first-origin"), { title: "Or press here, and step through them with the arrow keys" }));
    if (origins.length) hint.append(button(`${origins.length} left out by hand`, "review-left-out"));
    if (focused) hint.querySelector(`[data-action=${focused}]`)?.focus();
    const undo = M.all("[data-action=undo-edit]")[0];
    Object.assign(undo, { disabled: !lastEdit, title: `Undo ${lastEdit || "edit"}`, ariaLabel: `Undo ${lastEdit || "edit"}` });
  }

  // They are asked for after the table is on the screen, and only when it has changed.
  async function drawThumbnails() {
    const cells = M.all("#sheet td[data-thumbnail]"), origins = cells.map((cell) => JSON.parse(cell.dataset.thumbnail));
    const wanted = JSON.stringify([origins, state()]);
    if (!cells.length) return;
    if (wanted !== thumbnailsFor) {
      const found = await post("thumbnails", origins);
      if (!found || !cells[0].isConnected) return;
      [thumbnailsFor, thumbnailPaths] = [wanted, found.paths];
    }
    for (const [at, cell] of cells.entries()) {
      cell.innerHTML = `<svg viewBox="${THUMBNAIL_BOX}" preserveAspectRatio="none" aria-hidden="true"><path/></svg>`;
      cell.querySelector("path").setAttribute("d", thumbnailPaths[at]);
    }
  }

  M.onChange.unshift(() => open && open.place !== place() && close({ redraw: false })); // before the room is measured
  M.onFrame.push((frame) => {
    attach();
    showHint(frame);
    lastStep = frame.step;
    M.during(drawThumbnails());
    if (open && open.loadedFor !== state()) M.during(load());
    markChosen();
    const tool = wantedTool?.address === M.address(M.path, M.query) && wantedTool.tool;
    wantedTool = null;
    // The plot's own script has yet to learn this view's tools.
    if (tool) M.during(Promise.resolve().then(() => M.all(`.tool[data-tool="${tool}"]`)[0]?.click()));
  });
})(window.Myoscope);
