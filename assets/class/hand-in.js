// A student's side of the class, in a lab's last step: the hand-in, its receipt, and the released result.
((M) => {
  const LOOK_AGAIN_MS = 10000;
  const ofLab = (more) => new URLSearchParams({ lab: sessionStorage.getItem("lab"), ...more });
  let standing = "";

  function showStanding(found) {
    if (found && M.el("standing") && found.html !== standing) M.replaceHtml(M.el("standing"), (standing = found.html));
  }

  // Asks without a word if the server does not answer, since nobody pressed anything.
  M.poll = (route) => fetch(M.spec.prefix + route).then((response) => (response.ok ? response.json() : null)).catch(() => null);
  setInterval(async () => M.el("standing") && !document.hidden && showStanding(await M.poll(`api/hand-in?${ofLab()}`)), LOOK_AGAIN_MS);

  function hasName() {
    const field = M.el("lab-student");
    field.setCustomValidity(field.value.trim() ? "" : "Type your name, or your group's.");
    return field.reportValidity();
  }

  Object.assign(M.actions, {
    "download-hand-in": () => hasName() && M.download(`api/hand-in.zip?${ofLab()}`),
    "send-hand-in": async (button) => {
      if (!hasName() || !(await M.saving.mayLeave())) return;
      const job = M.token();
      button.disabled = true;
      showStanding(await M.watched(job, M.askJson(`api/hand-in?${ofLab({ job })}`, { method: "POST" })));
      button.disabled = false;
      M.el("standing")?.scrollIntoView({ block: "nearest" });
    },
    "own-result": async () => {
      const found = await M.askJson(`api/hand-in/result?${ofLab({ dark: M.dark() })}`);
      if (!found) return;
      const dialog = Object.assign(document.createElement("dialog"), { id: "own-result", innerHTML: found.html });
      M.all(".app")[0].append(dialog);
      const plot = dialog.querySelector(".class-plot");
      dialog.onclose = () => (Plotly.purge(plot), dialog.remove());
      dialog.showModal();
      await Plotly.newPlot(plot, found.figure);
    },
  });
})(window.Myoscope);
