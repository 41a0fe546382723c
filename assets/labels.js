// The form in which a figure's title, axis labels and names are edited. The study holds the names, and the link the rest.
((M) => {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const menu = () => M.el("labels-menu");
  let fields = [], built = null;

  function build() {
    const parts = [];
    for (const group of new Set(fields.map((field) => field.group))) {
      const boxes = fields.filter((field) => field.group === group).map(({ key }) => {
        const box = make("input", { type: "text", name: key, maxLength: 200, autocomplete: "off", className: "form-control form-control-sm" });
        box.title = key === "title" ? "Title" : key.slice(key.indexOf(".") + 1);
        box.setAttribute("aria-label", box.title);
        return box;
      });
      parts.push(make("fieldset"));
      parts.at(-1).append(make("legend", { textContent: group }), ...boxes);
    }
    M.el("labels").replaceChildren(...parts);
  }

  // The boxes outlive a redraw, so that one edit does not wipe out the next while it is typed.
  function show() {
    if (!menu().open) return;
    const keys = JSON.stringify(fields.map((field) => field.key));
    if (keys !== built) build();
    built = keys;
    M.all("#labels input").forEach((box, at) => {
      box.placeholder = fields[at].usual || "No title";
      if (box !== document.activeElement) box.value = M.query[box.name] ?? M.facts()[box.name] ?? fields[at].usual;
    });
  }
  M.onFrame.push((frame) => ((fields = frame.labels ?? []), show()));
  document.addEventListener("toggle", ({ target }) => target === menu() && show(), true);

  document.addEventListener("change", ({ target: box }) => {
    if (!box.matches("#labels input")) return;
    const text = box.value.trim(), field = fields.find(({ key }) => key === box.name);
    if (field) M.set({ [box.name]: text === field.usual ? null : text });
  });
  M.actions["reset-labels"] = () => {
    const typed = fields.filter(({ key }) => key in M.query || key in M.facts());
    M.set(Object.fromEntries(typed.map(({ key }) => [key, null])));
  };
})(window.Myoscope);
