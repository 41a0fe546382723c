// What happens on the plot: zooming, dragging with a tool, and export.
((M) => {
  const SIZES = { slide: [1280, 720, 1.5], journal: [680, 460, 3.125] }; // 180 mm at 300 dpi
  let tools = [], active = null, drag = null, asked = null;
  const plot = M.plot;

  function zoomed(change) {
    const { zoomed: axes, scale } = plot().layout.meta || { zoomed: [] };
    for (const axis of axes) {
      const name = "xaxis" + axis.slice(1), ends = [0, 1].map((end) => change[`${name}.range[${end}]`]);
      if (change[`${name}.autorange`]) return M.set({ zoom: null }, { replace: true });
      if (ends.includes(undefined)) continue;
      const values = ends.map((end) => (plot().layout[name].type === "log" ? 10 ** end : end) / scale);
      return M.set({ zoom: values.map((value) => +value.toPrecision(9)).join() }, { replace: true });
    }
  }
  M.actions.unzoom = () => M.set({ zoom: null }, { replace: true });
  M.onChange.push(() => document.body.classList.toggle("zoomed", "zoom" in M.query));

  function apply(tool, start, end, { band, onSaved, ...more } = {}) {
    if (tool.keys) {
      const [low, high] = [start, end].sort((a, b) => a - b).map((value) => String(+Math.max(0, value).toFixed(3)));
      band?.remove();
      return M.set({ [tool.keys[0]]: start === end ? null : low, [tool.keys[1]]: start === end ? null : high });
    }
    const what = tool.asks ? `${tool.label} “${more.text}”` : tool.label;
    M.edit({ tool: tool.name, start, end, ...more }, { what, band, onSaved, repeats: tool.name === "undo" });
  }
  M.actions.difference = (button) => {
    const pair = button.dataset.pair ?? JSON.stringify(M.all("select", button.parentNode).map((list) => list.value));
    apply({ name: "difference", label: "Difference" }, 0, 0, { text: pair });
  };

  // A tool that needs a name keeps its stretch on show until that is typed.
  const forget = () => (asked?.band.remove(), (asked = null));
  M.onChange.push(() => asked?.address === M.address(M.path, M.query) || forget());
  function ask(start, end, panel, band) {
    forget();
    asked = { panel, band, address: M.address(M.path, M.query) };
    const boxes = M.all("#gesture input[type=number]"), times = active.clicks ? [end] : [start, end].sort((a, b) => a - b);
    boxes.forEach((box, at) => (box.value = +times[at].toFixed(3)));
    M.all("#gesture input[type=text]")[0].focus({ preventScroll: true });
  }

  function choose(name) {
    active = tools.find((tool) => tool.name === name) || null;
    for (const button of M.all(".tool")) button.setAttribute("aria-pressed", button.dataset.tool === (active?.name ?? ""));
    M.el("plot-area").classList.toggle("with-tool", !!active);
    const form = M.el("gesture");
    if (form.dataset.for === (active?.hint ?? "")) return;
    form.dataset.for = active?.hint ?? "";
    forget();
    // The same edit can be typed, for those who do not use a mouse.
    const boxes = active?.counts ? [active.counts] : active?.picks ? ["Number"] : active?.clicks ? ["At"] : ["From", "To"];
    form.innerHTML = !active ? "" : `<form><span></span>${boxes.map((box) => `<label>${box} <input type="number" step="any" required
      class="form-control form-control-sm"></label>`).join("")}${active.asks && `<label>${active.asks} <input type="text" required
      autocomplete="off" class="form-control form-control-sm"></label>`}<button class="btn btn-sm btn-quiet">Apply</button></form>`;
    if (active) form.querySelector("span").textContent = active.hint;
  }

  M.toolEdits = (name) => tools.some((tool) => tool.name === name && !tool.keys);
  M.dropToolUnless = (names) => active && !names.includes(active.name) && choose(null);

  document.addEventListener("submit", (event) => {
    if (!event.target.closest("#gesture")) return;
    event.preventDefault();
    const form = event.target, values = M.all("input[type=number]", form).map((input) => +input.value);
    const more = { text: form.querySelector("[type=text]")?.value ?? "", panel: asked?.panel ?? "" };
    const typed = () => M.all("input", form).map((input) => input.value).join(), sent = typed();
    apply(active, values[0], values.at(-1), { ...more, onSaved: () => typed() === sent && (form.reset(), forget()) });
  });
  document.addEventListener("click", (event) => {
    const name = event.target.closest(".tool")?.dataset.tool, tool = tools.find((each) => each.name === name);
    if (tool?.instant) apply(tool, 0, 0);
    else if (name !== undefined) choose(name);
  });

  // With an editing tool in hand, Ctrl+Z takes back its edit, and not a setting.
  document.addEventListener("keydown", (event) => {
    const undo = tools.find((tool) => tool.name === "undo"), box = event.target;
    if (!(event.ctrlKey || event.metaKey) || event.shiftKey || event.key.toLowerCase() !== "z") return;
    if (!undo || !active || active.keys || box.closest(".control") || (box.matches("input, textarea") && box.value)) return;
    event.stopPropagation();
    event.preventDefault();
    apply(undo, 0, 0);
  }, true);

  function stripsBox() {
    const boxes = M.all("#plot .nsewdrag").map((strip) => strip.getBoundingClientRect());
    const top = Math.min(...boxes.map((box) => box.top)), bottom = Math.max(...boxes.map((box) => box.bottom));
    return new DOMRect(boxes[0].left, top, boxes[0].width, bottom - top);
  }

  // A tool takes the drag before Plotly sees it. Plotly's own selection would lose the drag's direction.
  document.addEventListener("pointerdown", (event) => {
    const subplot = event.target.closest?.("#plot .nsewdrag")?.dataset.subplot;
    if (!active || active.picks || !subplot || event.button) return;
    const name = subplot.split("y")[0];
    if (!plot().layout.meta.zoomed.includes(name)) return;
    event.stopPropagation();
    event.preventDefault();
    const box = (plot().layout.meta.cursor && active.name !== "calibrate" ? stripsBox() : event.target.getBoundingClientRect()), band = document.createElement("div");
    band.className = "drag-band";
    Object.assign(band.style, { top: `${box.top}px`, height: `${box.height}px` });
    const [bottom, top] = plot().layout["yaxis" + name.slice(1)].range;
    drag = { height: top + ((event.clientY - box.top) / box.height) * (bottom - top), box, band: document.body.appendChild(band), from: event.clientX, panel: (+name.slice(1) || 1) - 1, axis: plot()._fullLayout["xaxis" + name.slice(1)] };
  }, true);
  document.addEventListener("touchstart", (event) => drag && event.stopPropagation(), true);
  const release = () => (drag?.band.remove(), (drag = null));
  document.addEventListener("pointercancel", release);
  const within = (x) => Math.min(Math.max(x, drag.box.left), drag.box.right);
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const x = within(event.clientX);
    Object.assign(drag.band.style, { left: `${Math.min(x, drag.from)}px`, width: `${Math.abs(x - drag.from)}px` });
  });
  document.addEventListener("pointerup", (event) => {
    if (!drag) return;
    const to = Math.abs(event.clientX - drag.from) < 3 ? drag.from : within(event.clientX);
    const [start, end] = [drag.from, to].map((x) => drag.axis.p2d(x - drag.box.left));
    const { panel, band, height } = drag;
    if (active.asks) {
      Object.assign(band.style, { left: `${Math.min(to, drag.from)}px`, width: `${Math.max(2, Math.abs(to - drag.from))}px` });
      drag = null;
      return ask(start, end, panel, band);
    }
    drag = null;
    apply(active, start, end, { panel, height, band });
  });

  // Plotly may report the curve under a ring instead of the ring.
  function ringAt({ x, y, xaxis, yaxis }) {
    const rings = plot()._fullData.find((trace) => trace.meta?.tool === "restore" && trace.yaxis === yaxis._id);
    if (!rings) return undefined;
    const away = Array.from(rings.x, (at, n) => Math.hypot(xaxis.d2p(at) - xaxis.d2p(x), yaxis.d2p(rings.y[n]) - yaxis.d2p(y)));
    const nearest = Math.min(...away);
    return nearest < 8 ? rings.x[away.indexOf(nearest)] : undefined;
  }

  function picked({ points: [point] }) {
    // The ring on a candidate that was set aside takes it back without a tool being chosen.
    const restore = !active && tools.find((tool) => tool.name === "restore"), ring = restore ? ringAt(point) : undefined;
    if (ring !== undefined) return apply(restore, ring, ring);
    const number = point.data.type === "heatmap" ? point.y : point.customdata;
    if (active?.picks && Number.isFinite(number)) apply(active, Math.round(number), Math.round(number));
  }

  function attach() {
    const graph = plot();
    if (!graph?.on) return setTimeout(attach, 50);
    for (const [name, listener] of [["plotly_relayout", zoomed], ["plotly_click", picked], ["plotly_react", M.figureDrawn]]) {
      graph.removeListener(name, listener);
      graph.on(name, listener);
    }
  }
  M.onFrame.push((frame) => {
    tools = frame.tools || [];
    choose(active?.name);
    attach();
  });

  // Without a pHYs chunk (11,811 pixels a metre) after its 33-byte header, a PNG has no size on paper.
  function at300dpi(address) {
    const [head, bytes] = address.split(",").map((part, at) => (at ? atob(part) : part));
    if (bytes.slice(0, bytes.indexOf("IDAT")).includes("pHYs")) return address;
    return `${head},${btoa(bytes.slice(0, 33) + atob("AAAACXBIWXMAAC4jAAAuIwF4pT92") + bytes.slice(33))}`;
  }

  // As a data address; null after a refusal, which has been shown.
  async function picture(format, size) {
    const [width, height, scale] = SIZES[size] || [plot().clientWidth, plot().clientHeight, 2];
    const figure = await M.askJson("api/figure?" + M.viewArguments({ size, width, height }));
    if (!figure) return null;
    const { width: across, height: up } = figure.layout; // larger than asked if there are many panels
    const image = await window.Plotly.toImage(figure, { format, width: across, height: up, scale: format === "svg" ? 1 : (scale * width) / across });
    return format === "png" && size === "journal" ? at300dpi(image) : image;
  }
  const save = (image, format) => image && M.save(image, `myoscope${M.path.replace("/", "-")}.${format}`);
  M.actions.picture = async ({ dataset: { format, size } }) => save(await picture(format, size), format);

  // At a page's width, so that its words can be read once it is pasted into a document.
  M.actions["copy-picture"] = async () => {
    const drawn = picture("png", "journal");
    const png = (image) => new Blob([Uint8Array.from(atob(image.split(",")[1]), (letter) => letter.charCodeAt(0))], { type: "image/png" });
    try {
      // Safari allows the clipboard only during the click, so it is given the promise of a picture.
      await navigator.clipboard.write([new ClipboardItem({ "image/png": drawn.then(png) })]);
      M.toast("The figure is copied. Paste it into your document.");
    } catch {
      const image = await drawn; // browsers have no clipboard for a page that came over plain http
      if (image) M.toast("This browser does not allow copying here, so the figure was downloaded.");
      save(image, "png");
    }
  };
})(window.Myoscope);
