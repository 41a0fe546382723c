// Sends edits of the study in order, each with a key of its own. One that cannot be saved yet stays on the screen.
((M) => {
  const RETRY_MS = 3000, SERVER_FAILED = 500, DISK_REFUSED = 503;
  const waiting = [];
  let drawn = null; // the view on the screen: an edit is about that, wherever the link has gone since
  let sending = false, retryTimer, failure = "";
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  M.onFrame.push((frame) => {
    if (!frame.values) return (drawn = null);
    const { study, recording, channel } = frame.values;
    const query = { ...M.query, study, subject: "", condition: "", recording: recording ?? "", channel: channel ?? "" };
    drawn = { path: M.path, query, step: frame.step, facts: frame.facts, made: new Set() };
  });

  // The study's facts, with those that are on their way to it.
  M.facts = () => {
    const study = M.shown.study, unsaved = waiting.filter((edit) => edit.view.query.study === study).map((edit) => edit.facts);
    const facts = Object.assign({}, drawn && drawn.query.study === study && drawn.facts, ...unsaved);
    return M.only(facts, (key) => facts[key]);
  };

  function showUnsaved() {
    const note = M.el("unsaved-edits");
    note.hidden = !failure;
    if (!failure) return;
    const giveUp = make("button", { type: "button", className: "btn btn-sm btn-plain", textContent: "Discard", onclick: discard });
    const text = `Not saved: ${waiting.map((edit) => edit.what).join("; ")}. ${failure} It will be tried again.`;
    if (note.firstChild?.textContent !== text) note.replaceChildren(make("span", { textContent: text }), giveUp);
  }

  function discard() {
    for (const edit of waiting.splice(0)) {
      edit.band?.remove();
      edit.view.made.clear();
    }
    failure = "";
    showUnsaved();
    M.refresh();
  }

  // The edits that were made after this one, before the plot was drawn again, build on it.
  function saved({ view, facts }, seen, outcome) {
    for (const each of [view, drawn, ...waiting.map((edit) => edit.view)]) {
      if (each?.query.study !== view.query.study) continue;
      if (each.step === seen) each.step = outcome.step ?? seen;
      Object.assign(each.facts, facts);
    }
    const changed = { ...view.query, ...outcome.set };
    view.query = M.only(changed, (key) => changed[key] !== null);
    if (outcome.message) M.toast(outcome.message);
    if (M.shown.study === view.query.study && (facts || M.path === view.path)) M.set(outcome.set ?? {}, { inLink: true, quiet: !!facts });
  }

  // Whether the server has dealt with it, by saving it or by refusing it.
  async function send(edit) {
    const { path, query, step } = edit.view, address = M.address(M.path, M.query);
    const search = new URLSearchParams({ path, view: new URLSearchParams(query), step, key: edit.key, ...edit.gesture });
    const response = await fetch(`${M.spec.prefix}api/edit?${search}`, { method: "POST" }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (!waiting.includes(edit)) return true;
    if (answer ? response.status === DISK_REFUSED : response?.status !== SERVER_FAILED) {
      failure = answer?.error ?? "The server did not answer.";
      return false;
    }
    waiting.shift();
    failure = "";
    edit.band?.remove();
    if (response.ok) {
      saved(edit, step, answer);
      edit.onSaved?.();
    } else {
      edit.view.made.clear();
      M.toast(answer?.error ?? "Myoscope could not make this edit.", true);
    }
    if (M.address(M.path, M.query) === address) M.refresh();
    return true;
  }

  async function sendAll() {
    if (sending) return;
    sending = true;
    clearTimeout(retryTimer);
    try {
      while (waiting.length && (await send(waiting[0]))) showUnsaved();
    } finally {
      sending = false;
    }
    showUnsaved();
    if (waiting.length) retryTimer = setTimeout(() => M.during(sendAll()), RETRY_MS);
  }

  // Where the link names no study, each page has an example of its own.
  const showsTheStudy = () => drawn && drawn.query.study === M.shown.study && (M.query.study || drawn.path === M.path);

  // `more` has `what` to call it while it is not saved, and may have its `band` on the plot and `onSaved`.
  // The same gesture again, before its result is drawn, is a slip of the finger, unless it `repeats`.
  M.edit = (gesture, more) => {
    const same = JSON.stringify(gesture), isWaiting = waiting.some((edit) => edit.same === same && edit.view.query.recording === drawn?.query.recording);
    if (!showsTheStudy()) return more.band?.remove(), M.toast("Wait until the study is shown, and try again.", true);
    if (!more.repeats && (isWaiting || drawn.made.has(same))) return more.band?.remove();
    drawn.made.add(same);
    waiting.push({ gesture, same, view: drawn, key: M.token(), ...more });
    M.during(sendAll());
  };

  M.storeFacts = (facts, onSaved) => {
    const what = Object.keys(facts).map((key) => M.spec.parameters[key]?.label ?? "a name").join(", ");
    M.edit({ tool: "facts", text: JSON.stringify(facts) }, { what, facts, onSaved, repeats: true });
  };

  M.onChange.push(() => waiting.forEach((edit) => edit.band?.remove())); // it would lie on other samples
  window.addEventListener("beforeunload", (event) => failure && event.preventDefault());
})(window.Myoscope);
