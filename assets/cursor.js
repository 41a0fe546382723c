// A line across the Chart's strips, with each channel's value at that time.
((M) => {
  const decoded = new WeakMap();
  let cursor = null;

  function valuesOf({ y }) {
    if (!decoded.has(y)) decoded.set(y, new Float32Array(Uint8Array.from(atob(y.bdata), (letter) => letter.charCodeAt(0)).buffer));
    return decoded.get(y);
  }

  function badge(text, top, flipped) {
    const span = Object.assign(document.createElement("span"), { textContent: text.replace(/^-/, "−") });
    Object.assign(span.style, { top: `${top}px`, [flipped ? "right" : "left"]: "5px" });
    return span;
  }

  const hide = () => (cursor?.remove(), (cursor = null));
  M.onFrame.push(hide);
  document.addEventListener("scroll", hide, true);
  document.addEventListener("pointermove", (event) => {
    const graph = M.plot(), strip = event.target.closest?.("#plot .nsewdrag");
    if (!strip || !graph.layout.meta?.cursor) return hide();
    const boxOf = (trace) => graph.querySelector(`.nsewdrag[data-subplot="${trace.xaxis}${trace.yaxis}"]`).getBoundingClientRect();
    const box = strip.getBoundingClientRect(), [from, to] = graph.layout.xaxis.range;
    const time = from + ((event.clientX - box.left) / box.width) * (to - from), flipped = event.clientX > box.right - 110;
    const traces = graph.data.filter((trace) => trace.dx && "meta" in trace), top = boxOf(traces[0]).top, bottom = boxOf(traces.at(-1)).bottom;
    cursor ??= document.body.appendChild(Object.assign(document.createElement("div"), { className: "cursor" }));
    Object.assign(cursor.style, { left: `${event.clientX}px`, top: `${top}px`, height: `${bottom - top}px` });
    const readings = traces.map((trace) => {
      const value = valuesOf(trace)[Math.round((time - trace.x0) / trace.dx)];
      return badge(Number.isFinite(value) ? `${+value.toPrecision(4)} ${trace.meta}` : "–", boxOf(trace).bottom - top - 20, flipped);
    });
    cursor.replaceChildren(...readings, badge(`${time.toFixed(Math.max(2, Math.ceil(3 - Math.log10(to - from))))} s`, Math.min(bottom + 2, innerHeight - 20) - top, flipped));
  });
})(window.Myoscope);
