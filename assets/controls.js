// Keeps the Dash controls and the link in step, both ways.
((M) => {
  const mounted = new Map(); // by key and part: the id, and the value and options that the control last had
  const ahead = new Set(); // controls that show a value of which Dash has not heard
  let choices = {}, folds = {}, idle = [], resting = false;
  const restLater = M.debounced(rest, M.REST_MS);
  const canAct = (key) => !idle.includes(key) || key in M.query; // one that the link sets must be there to set back
  const matters = (key) => canAct(key) && Object.entries(M.spec.parameters[key].when).every(([other, values]) => values.includes(M.value(other)));

  const wanted = (key) => {
    if (!M.isSetting(key)) return key === "preset" ? (M.query.preset in M.spec.presets ? M.query.preset : "standard") : M.shown[key];
    return M.spec.parameters[key].kind === "switch" ? M.value(key) === "true" : M.value(key);
  };

  // Dash throws if a tab's controls were replaced a moment ago. Their successors get their values when they report.
  function give(id, props) {
    try {
      M.setProps(id, props);
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
    }
  }

  function sync() {
    for (const control of resting ? [] : mounted.values()) {
      const key = control.id.control, value = wanted(key), options = JSON.stringify(choices[key]), props = {};
      if (options && options !== control.options) {
        props.options = choices[key].map(([choice, label]) => ({ value: choice, label }));
        control.options = options;
      }
      if (value !== undefined && value !== control.value) props.value = control.value = value;
      if (Object.keys(props).length) give(control.id, props);
    }
    for (const element of M.all(".control")) {
      const key = element.dataset.key, { label } = M.spec.parameters[key];
      element.hidden = !matters(key) && !("always" in element.dataset);
      element.classList.toggle("changed", key in M.query || key in M.facts());
      element.querySelector(".form-range")?.setAttribute("aria-label", `${label} slider`);
    }
    for (const group of M.all(".control-group")) {
      const unused = group.dataset.section === "generator" && M.shown.study !== "example:generator";
      const keys = group.dataset.keys.split(" ");
      group.hidden = unused || !keys.some(matters);
      group.classList.toggle("changed", keys.some((key) => key in M.query || key in M.facts()));
      if (group.open && !group.querySelector(".control")) give({ fold: group.dataset.section }, { children: folds[group.dataset.section] });
    }
  }

  function chosen(key, value, options) {
    if (!M.isSetting(key) && key !== "preset") M.shown = { ...M.shown, ...(key === "study" ? {} : { [key]: value }) };
    if (key === "subject" || key === "condition") {
      M.set({ subject: M.shown.subject, condition: M.shown.condition, recording: null });
    } else if (key === "test.factor") {
      M.set({ [key]: value, "test.first": null, "test.second": null }, options);
    } else if (key === "study") {
      M.set({ study: value });
    } else {
      const emptied = value === "" && M.isSetting(key) && M.preset()[key] !== "";
      M.set({ [key]: emptied ? null : String(value).trim() }, options);
    }
  }

  window.dash_clientside.myoscope.controlsChanged = (...values) => {
    folds = values.at(-1);
    const inputs = window.dash_clientside.callback_context.inputs_list[0], edits = [], present = new Set();
    for (const { id, value } of inputs) {
      const name = `${id.control} ${id.part}`, known = mounted.get(name);
      present.add(name);
      // A control without a value was just built; one whose value we did not give it was moved by the user.
      if (value === undefined || value === null || !known) mounted.set(name, { id, value: value ?? undefined });
      else if (![known.value, known.heard].map(String).includes(String(value))) edits.push([id.control, (known.value = value)]);
      mounted.get(name).heard = value; // Dash may repeat it before our newer value has reached it
    }
    for (const name of mounted.keys()) if (!present.has(name)) mounted.delete(name);
    if (!M.spec) return;
    for (const [key, value] of edits) chosen(key, value);
    sync();
  };

  document.addEventListener("toggle", (event) => event.target.matches(".control-group") && sync(), true);

  // A slider or a list goes straight to the link. Dash hears of it afterwards, which keeps its work out of the redraw.
  function moved(event) {
    const input = event.target;
    if (!input.matches(".control :is(.form-range, select)")) return;
    event.stopPropagation();
    if ((event.type === "input") !== (input.type === "range")) return;
    const control = input.closest(".control"), key = control.dataset.key;
    if (input.type === "range") control.querySelector("input[type=text]").value = input.value;
    ahead.add(control);
    resting = true;
    restLater.start();
    chosen(key, input.value, { later: true });
  }
  function rest() {
    resting = false;
    // After an undo in between, Dash sees no change, and would leave what the user had set.
    for (const control of ahead) for (const input of M.all("select, .form-range, input:not(:focus)", control)) input.value = wanted(control.dataset.key);
    ahead.clear();
    sync();
  }
  for (const type of ["input", "change"]) document.addEventListener(type, moved, true);

  let place, only = null;
  function askForControls() {
    const data = { path: M.path, tab: M.query.tab, only }, now = JSON.stringify(data);
    if (now !== place && M.onFigure()) M.setProps("place", { data });
    place = now;
  }
  // Given keys, it shows those in the place of the tab's own controls.
  M.showOnlyControls = (keys) => ((only = keys), askForControls());
  M.onChange.push(() => {
    askForControls();
    if (M.query.study) M.shown.study = M.query.study;
    sync();
  });
  M.onFrame.push((frame) => {
    if (!frame.options) return;
    choices = frame.options;
    idle = frame.idle;
    M.shown = frame.values;
    for (const badge of M.all(":is(.selection, .slide-bar) .badge-simulated")) badge.hidden = !frame.simulated;
    M.all("[data-picker=recording]")[0].hidden = choices.recording.length < 2;
    for (const picker of M.all(".selection .picker")) {
      const key = picker.dataset.picker, spanned = picker.classList.toggle("spanned", !!frame.spanned?.includes(key));
      picker.classList.toggle("no-choice", choices[key]?.length < 2);
      picker.title = spanned ? `This view is not limited to the ${key} chosen here.` : "";
    }
    sync();
  });
})(window.Myoscope);
