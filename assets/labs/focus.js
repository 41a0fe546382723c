// Shows only what the open step asks for, highlights the button to press, and says whether the step has what it needs.
((M) => {
  const PARTS = { Channels: "#chooser", Suggestions: "#tools > .btn", Pin: "[data-action=pin]", Labels: "#labels-menu", "Add to report": "[data-action=keep]", Export: "#export-menu" };
  const pressed = new Set();
  let step = null, atHome = false, met = false, asking = 0;
  const everything = () => sessionStorage.getItem("lab-everything") === "true";
  const focus = () => (step?.focus && atHome && !everything() && !M.presenting() ? step.focus : null);
  const worded = (selector, words) => M.all(selector).filter((each) => each.textContent === words);
  const named = (name) => (name in PARTS ? M.all(PARTS[name]) : worded("#tools .tool, .lab-task [data-set]", name));
  const mark = (name, elements) => {
    for (const each of M.all(`.${name}`)) each.classList.remove(name);
    for (const each of elements) each.classList.add(name);
  };

  function wanted({ parts, tools }) {
    const buttons = tools.flatMap((name) => worded("#tools .tool", name));
    const zoomAndUndo = buttons.length ? M.all(buttons.some((each) => M.toolEdits(each.dataset.tool)) ? "[data-tool=''], [data-tool=undo]" : "[data-tool='']") : [];
    return [...parts.flatMap(named), ...buttons, ...zoomAndUndo];
  }

  // The step's own button comes first, then its question, and only then the way on.
  function highlighted() {
    const waiting = atHome && !met ? (step?.focus?.press ?? []).filter((name) => !pressed.has(name)) : [];
    const button = waiting.flatMap(named)[0], answer = M.all("#lab textarea")[0];
    if (button) return [button];
    return answer && !answer.value.trim() ? [] : M.all("#lab [data-onward]");
  }

  function show() {
    const now = focus();
    document.body.dataset.focus = now ? step.stage : "";
    mark("wanted", now ? wanted(now) : []);
    mark("asked", highlighted());
    for (const button of M.all("[data-action=lab-everything]")) button.textContent = everything() ? "Show only this step" : "Show everything";
    if (now) M.dropToolUnless(M.all(".tool.wanted").map((each) => each.dataset.tool));
    M.showOnlyControls(now && step.stage === "view" ? now.controls : null);
  }

  async function checkNeeds() {
    const turn = ++asking;
    if (!atHome || !M.el("lab-needs")) return;
    const found = await M.askJson(`api/lab/needs?${M.viewArguments({ lab: step.lab, title: step.title })}`);
    if (!found || turn !== asking) return;
    M.el("lab-needs").innerHTML = found.html;
    met = found.met;
    show();
  }

  // `home` says whether the page shows what the step opened.
  M.focusOn = (next, home) => {
    if (next !== step) {
      pressed.clear();
      met = false;
      asking++;
    }
    [step, atHome] = [next, home];
    show();
  };
  M.onFrame.push(() => step && (show(), checkNeeds()));

  M.actions["lab-everything"] = () => {
    sessionStorage.setItem("lab-everything", !everything());
    M.refresh();
  };
  document.addEventListener("input", ({ target }) => target.matches("#lab textarea") && mark("asked", highlighted()));
  // Before the click's own work, which may replace the button.
  document.addEventListener("click", ({ target }) => {
    const name = step?.focus?.press.find((each) => named(each).some((button) => button.contains(target)));
    if (!name) return;
    pressed.add(name);
    mark("asked", highlighted());
  }, true);
})(window.Myoscope);
