// The strip that says how the files were read. It is always on the Data page, and elsewhere from a drop until it is dismissed.
((M) => {
  const DROPPED = "dropped-study";
  let panel = "", asked = null, place = null, study = null, step = null, turn = 0;

  const wanted = () => M.onDataPage() || (M.onFigure() && (!!panel || sessionStorage.getItem(DROPPED) === M.query.study));
  const route = (more) => "api/as-read?" + M.viewArguments(more);

  async function show() {
    const mine = ++turn;
    document.body.classList.toggle("with-as-read", wanted());
    if (!panel) M.el("as-read-panel").innerHTML = "";
    if (!wanted()) return (asked = null);
    M.el("as-read").classList.add("stale");
    const found = await M.askJson(route({ panel }));
    if (mine !== turn) return;
    M.el("as-read").classList.remove("stale");
    step = found?.step;
    M.replaceHtml(M.el("as-read-strip"), found?.strip ?? "");
    M.replaceHtml(M.el("as-read-panel"), found?.panel ?? "");
    if (panel && !found?.panel) close(); // the last question has been answered
  }

  function close() {
    const opener = M.all("#as-read-strip [aria-expanded=true]")[0];
    if (M.el("as-read-panel").contains(document.activeElement)) opener?.focus();
    opener?.setAttribute("aria-expanded", false);
    panel = M.el("as-read-panel").innerHTML = "";
    turn += 1; // an answer that is under way would open it again
    M.el("as-read").classList.remove("stale");
    document.body.classList.toggle("with-as-read", wanted());
  }

  async function send(control, more) {
    const body = JSON.stringify({ ...JSON.parse(control.dataset.edit), ...more });
    M.el("as-read").classList.add("stale");
    const outcome = await M.askJson(route({ key: M.token() }), { method: "POST", body });
    if (outcome) M.toast(outcome.message);
    asked = null;
    if (outcome?.set) return M.set(outcome.set, { inLink: true, quiet: true });
    if (!outcome?.study) return M.refresh();
    const open = panel;
    M.showAsRead(outcome.study);
    M.set({ study: outcome.study });
    panel = open;
    await show();
  }

  M.showAsRead = (dropped) => (sessionStorage.setItem(DROPPED, dropped), (asked = null));
  M.actions["as-read"] = ({ dataset }) => (dataset.panel === panel ? close() : ((panel = dataset.panel), show()));
  M.actions["dismiss-as-read"] = () => (sessionStorage.removeItem(DROPPED), close());
  M.actions["edit-as-read"] = (button) => send(button);

  // A figure's settings say nothing about the files, so a slider asks for no new strip.
  M.refreshAsRead = () => {
    const here = JSON.stringify([M.path, M.query.tab, M.query.study]);
    if (panel && here !== place) close();
    if (M.query.study !== study) M.el("as-read-strip").innerHTML = "";
    [place, study] = [here, M.query.study];
    const now = JSON.stringify([wanted(), M.only(M.query, (key) => /^(study$|recording$|segments\.)/.test(key))]);
    if (now === asked && !M.onDataPage()) return;
    asked = now;
    return M.during(show());
  };
  M.onChange.push(M.refreshAsRead);
  M.onFrame.push((frame) => wanted() && frame.step && frame.step !== step && !panel && M.during(show())); // after Undo on a plot

  document.addEventListener("change", ({ target }) => {
    if (target.matches("#as-read-panel [data-edit]")) M.during(send(target, { value: target.value }));
  });
  document.addEventListener("keydown", (event) => panel && event.key === "Escape" && close());
  document.addEventListener("pointerdown", ({ target }) => {
    if (!panel || target.closest("#as-read, [data-action=as-read]")) return;
    if (document.activeElement.matches("#as-read-panel input")) document.activeElement.blur(); // saves what was typed
    close();
  });
})(window.Myoscope);
