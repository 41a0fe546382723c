// The choice of guided labs, and the panel of the open one. The server keeps the work; a tab, only which lab it shows.
((M) => {
  let here = null; // the server's account of the open step
  let latest = null, viewSaved = "";
  const stepAt = new Map(); // by address, for the browser's Back
  const route = (name, values) => `api/${name}?${new URLSearchParams(values)}`;
  const choosing = () => document.body.classList.contains("choosing");
  const bare = () => M.onDataPage() && !Object.keys(M.query).length;
  const save = (what, body = "") => M.saving.put(route(`lab/save/${what}`, { lab: here.lab, study: here.study, title: here.title }), body);
  const mayLeave = () => M.saving.mayLeave(M.el("lab"));

  function setChoosing(on) {
    document.body.classList.toggle("choosing", on);
    M.all("[data-action=labs]")[0].setAttribute("aria-pressed", on);
    M.focusOn(here, atHome());
  }

  async function showChoice({ greeting = false } = {}) {
    if (!(await mayLeave())) return;
    const found = await M.askJson("api/labs");
    if (!found || (greeting && !(found.greets && bare()))) return;
    M.el("choice").innerHTML = found.html;
    setChoosing(true);
    if (!greeting) M.el("choice-title").focus();
  }

  function setPanel(step) {
    here = step;
    M.el("lab").innerHTML = step?.html ?? "";
    M.saving.restore();
    document.body.classList.toggle("in-lab", !!step);
    if (step) sessionStorage.setItem("lab", step.lab);
    else sessionStorage.removeItem("lab");
  }

  // With `stay`, the page keeps the view that it has.
  async function showStep(values, { stay = false } = {}) {
    if (!(await mayLeave())) return;
    const step = await M.askJson(route("lab/step", { lab: here?.lab, ...values }), { method: "POST" });
    if (!step) return here || setPanel(null);
    setPanel(step);
    const before = M.address(M.path, M.query);
    viewSaved = step.view ? String(new URLSearchParams(step.view.query)) : "";
    if (!stay || (step.gone && M.onFigure())) { // or the answer would stand beside another signal
      setChoosing(false);
      if (document.body.dataset.drawer) await M.actions.drawer({ dataset: {} });
      if (step.view) M.go(step.view.path, step.view.query);
      else if ((step.gone || !step.step) && step.study) M.go(M.spec.dataPage, { study: step.study });
      M.el("lab").querySelector("h3").focus();
    }
    showWhereabouts();
    if (M.onFigure() && before === M.address(M.path, M.query)) M.refresh(); // the plot's room and the step's needs may differ
  }

  const otherStudy = () => M.query.study !== here.study;
  const atStep = () => here?.view && M.path === here.view.path && !otherStudy() && (M.query.tab ?? M.spec.firstTabs[M.path]) === here.view.tab;
  const atHome = () => !!here && !choosing() && { data: M.onDataPage(), view: !!atStep(), text: true }[here.stage];
  function showWhereabouts() {
    M.focusOn(here, atHome());
    if (!here?.view) return;
    M.el("lab-away").hidden = atStep();
    if (atStep()) stepAt.set(`${here.lab} ${M.address(M.path, M.query)}`, here.step);
    M.el("lab-other").hidden = !M.query.study || !otherStudy();
  }

  // First, so that the plot is asked for in the room that the step leaves it.
  M.onChange.unshift(() => {
    const earlier = latest;
    latest = M.address(M.path, M.query);
    if (earlier === null) {
      const lab = sessionStorage.getItem("lab");
      return M.during(Promise.resolve(lab ? showStep({ lab }, { stay: true }) : bare() && showChoice({ greeting: true })));
    }
    if (latest !== earlier) setChoosing(false);
    showWhereabouts();
    // Recordings that are added or picked during the first step become the lab's data.
    if (here?.step === 0 && M.query.study && otherStudy() && !M.query.study.startsWith("example:")) showStep({ study: M.query.study }, { stay: !here.focus || M.onDataPage() });
    const view = String(new URLSearchParams(M.query));
    if (!atStep() || M.presenting() || view === viewSaved) return;
    save("view", (viewSaved = view));
    M.all("[data-action=lab-reset]")[0].hidden = false;
  });

  // An answer is held against the numbers that it was written under. Typing in it accepts those on the screen.
  let cautionTurn = 0;
  const answerBox = () => M.all("#lab textarea")[0];
  async function checkAnswer() {
    const turn = ++cautionTurn, note = M.el("lab-caution");
    if (!atStep() || !answerBox()?.value.trim()) return;
    await M.saving.flush();
    const found = here && (await M.askJson(route("lab/caution", { lab: here.lab, study: here.study, title: here.title })));
    if (!found || turn !== cautionTurn) return;
    const isNew = note.hidden;
    Object.assign(note, { textContent: found.caution && `${found.caution} This note goes when you edit the answer.`, hidden: !found.caution });
    if (isNew && found.caution) note.scrollIntoView({ block: "nearest" });
  }
  M.onFrame.push(() => M.during(checkAnswer()));
  document.addEventListener("input", ({ target }) => {
    if (target !== answerBox()) return;
    cautionTurn++;
    M.el("lab-caution").hidden = true;
  });

  // Back and Forward take the panel along, or an earlier step's view would be saved as this one's.
  window.addEventListener("popstate", () => {
    const query = Object.fromEntries(new URLSearchParams(location.search));
    const step = here && stepAt.get(`${here.lab} ${M.address(location.pathname.slice(M.spec.prefix.length - 1), query)}`);
    if (!step || step === here.step || query.study !== here.study) return;
    here.view = null;
    showStep({ step }, { stay: true });
  });

  async function openFile(file) {
    M.toast(`Opening ${file.name}…`);
    const found = await M.askJson(route("labs", { name: file.name }), { method: "POST", body: file });
    if (!found) return;
    M.el("toast").className = "";
    await showStep({ lab: found.lab });
  }
  // A text file may as well be a recording, so its first words decide. In UTF-16, they come with other bytes between.
  const beginsAsLab = async (file) => /^\s*myoscope lab:/i.test((await file.slice(0, 200).text()).replaceAll(/[^\s!-~]/g, ""));
  M.takesLab = async (files) => {
    if (files.length !== 1) return false;
    const [[name, file]] = files, isLab = /\.(md|myolab(.*\.zip)?)$/i.test(name) || (await beginsAsLab(file));
    if (isLab) await openFile(file);
    return isLab;
  };

  // No tab may go on showing the last student's work, or save into the next one's.
  const otherTabs = new BroadcastChannel("myoscope-student");
  const startOver = () => (sessionStorage.removeItem("lab"), location.replace(M.spec.prefix));
  otherTabs.addEventListener("message", startOver);

  document.addEventListener("change", ({ target }) => target.id === "lab-study" && showStep({ study: target.value }));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && choosing() && setChoosing(false));
  document.addEventListener("click", ({ target }) => target.closest?.(".top nav a, .top [data-drawer], .side .study-link") && setChoosing(false));
  Object.assign(M.actions, {
    labs: () => (choosing() ? setChoosing(false) : showChoice()),
    "start-lab": ({ dataset: { lab } }) => showStep({ lab, open: M.query.study ?? "" }),
    "lab-step": ({ dataset: { step } }) => showStep({ step: step ?? here.step }),
    "lab-adopt": () => showStep({ study: M.query.study }),
    "continue-lab": ({ dataset: { lab } }) => showStep({ lab }),
    "lab-reset": () => (save("reset"), showStep({ step: here.step })),
    "lab-let-go": () => (save("let-go"), showStep({ step: here.step })),
    "lab-download": ({ dataset }) => M.download(`api/lab/${dataset.route}${new URLSearchParams({ lab: here.lab })}`),
    "close-lab": async () => (await mayLeave()) && (setPanel(null), showWhereabouts(), M.onFigure() && M.refresh()),
    "explore-alone": async () => {
      setChoosing(false);
      if (here) await M.actions["close-lab"]();
    },
    "change-student": async ({ dataset: { number = "" } }) => {
      if (!(await M.saving.mayLeave()) || !(await M.ask(route("student", { number }), { method: "POST" }))) return;
      setPanel(null);
      otherTabs.postMessage(number);
      startOver();
    },
    "open-lab": () => {
      const input = Object.assign(document.createElement("input"), { type: "file", accept: ".myolab,.md,.txt,.zip" });
      input.onchange = () => openFile(input.files[0]);
      input.click();
    },
    "remove-lab": async ({ dataset: { lab } }) => {
      if (!confirm("Remove this lab and your answers to it? Its recordings stay.")) return;
      await M.saving.flush();
      if (here?.lab === lab) setPanel(null);
      await M.ask(route("labs", { lab }), { method: "DELETE" });
      showChoice();
    },
  });
})(window.Myoscope);
