// Students' figures, as pictures. A hand-in may hold anything, so Plotly reads it in a frame that has no origin.
((M) => {
  const PATIENCE_MS = 20000;
  let easel = null, queue = Promise.resolve();

  const openEasel = () => new Promise((resolve) => {
    const frame = Object.assign(document.createElement("iframe"), { id: "class-easel", sandbox: "allow-scripts", inert: true, title: "Draws the figures" });
    Object.assign(frame, { src: `${M.spec.prefix}api/class/easel`, onload: () => resolve(frame) });
    document.body.append(frame);
  });

  async function pictureOf(figure) {
    const frame = await (easel ??= openEasel()), { port1, port2 } = new MessageChannel();
    frame.contentWindow.postMessage(figure, "*", [port2]);
    return new Promise((resolve) => {
      port1.onmessage = ({ data }) => resolve(String(data).startsWith("data:image/svg+xml") ? data : "");
      setTimeout(resolve, PATIENCE_MS, "");
    });
  }

  async function draw(place) {
    if (!place.isConnected) return;
    const figure = await (await M.ask(`api/class/${place.dataset.figure}`))?.text();
    const src = figure && (await pictureOf(figure));
    place.replaceChildren(src ? Object.assign(document.createElement("img"), { src, alt: place.dataset.about }) : "No figure. The report may say why.");
  }

  document.addEventListener("click", ({ target }) => target.matches(".class-figure img") && target.classList.toggle("enlarged"));

  // Each is drawn shortly before it is scrolled to.
  let watcher = null;
  M.drawHandedFigures = (root) => {
    watcher?.disconnect();
    watcher = new IntersectionObserver((entries) => {
      for (const { target } of entries.filter((each) => each.isIntersecting)) {
        watcher.unobserve(target);
        queue = M.during(queue.then(() => draw(target)));
      }
    }, { root, rootMargin: "700px" });
    for (const place of M.all("[data-figure]", root)) watcher.observe(place);
  };
})(window.Myoscope);
