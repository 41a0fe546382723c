// Saves in order, at a pause in the typing. What fails is sent again, and what was changed elsewhere is asked about.
//
// A field with `data-saves="ROUTE"` is saved as it is typed. With `data-version`, that goes along as `seen`, and the
// route answers with the new `version`, or with status 409 and the stored `text` and `version`.
// `put(route, body)` saves anything else. Call `restore()` after replacing markup that holds such fields.
((M) => {
  const PAUSE_MS = 400, RETRY_MS = 3000, OUTDATED = 409;
  const waiting = new Map(); // by route
  let queue = Promise.resolve(), retryTimer;
  const fieldOf = (route) => M.all("[data-saves]").find((field) => field.dataset.saves === route);
  const valueOf = (field) => (field.type === "checkbox" ? "checked" : "value");
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  function settle(entry, text) {
    const { theirs, route } = entry, field = fieldOf(route);
    if (field) Object.assign(field, { value: text }).dataset.version = theirs.version;
    Object.assign(entry, { body: text, version: theirs.version, theirs: null });
    showState(route);
    M.during(flush());
  }

  function noteFor(entry) {
    const button = (label, onclick) => make("button", { type: "button", className: "btn btn-sm btn-plain", onclick }, label);
    const note = (...parts) => make("div", { className: "note note-warning unsaved", role: "alert" }, ...parts);
    if (!entry.theirs) return note(`Not saved. ${entry.failure} It will be tried again.`, make("div", {}, button("Stop trying", () => discard(entry.route))));
    const choices = [
      button("Keep both", () => settle(entry, `${entry.theirs.text}\n\n${entry.body}`)),
      button("Keep mine", () => settle(entry, entry.body)),
      button("Take that", () => settle(entry, entry.theirs.text)),
    ];
    return note("Not saved. In another tab, this was changed to:", make("q", {}, entry.theirs.text), make("div", {}, ...choices));
  }

  const inTrouble = (entry) => entry?.typed && (entry.theirs || entry.failure);
  function showState(route) {
    const entry = waiting.get(route), field = fieldOf(route), place = field?.closest("label") ?? field;
    const shown = place?.nextElementSibling?.matches(".unsaved") ? place.nextElementSibling : null;
    const note = inTrouble(entry) ? noteFor(entry) : null;
    if (note?.textContent === shown?.textContent) return;
    shown?.remove();
    if (note) place?.after(note);
  }

  function announce() {
    const typed = [...waiting.values()].filter((entry) => entry.typed);
    for (const status of M.all("[data-save-status]")) status.textContent = typed.some(inTrouble) ? "Not saved" : typed.length ? "" : "Saved";
  }

  async function send(entry) {
    const { route, body, version } = entry, seen = version ? `${route.includes("?") ? "&" : "?"}seen=${version}` : "";
    const response = await fetch(M.spec.prefix + route + seen, { method: "POST", body, keepalive: true }).catch(() => null);
    const answer = await response?.json().catch(() => null), field = fieldOf(route);
    entry.failure = null;
    if (response?.ok && answer) {
      entry.version &&= answer.version;
      if (field && entry.version) field.dataset.version = entry.version;
      if (entry.body === body && waiting.get(route) === entry) waiting.delete(route);
    } else if (response?.status === OUTDATED && answer) {
      entry.theirs = answer;
    } else {
      entry.failure = answer?.error ?? "The server did not answer.";
      if (!entry.typed && answer?.error) {
        waiting.delete(route); // it would be refused again
        M.toast(answer.error, true);
      }
    }
    showState(route);
    if (entry.typed) announce();
  }

  const sendable = () => [...waiting.values()].filter((entry) => !entry.theirs);
  async function sendAll() {
    for (const entry of sendable()) await send(entry);
    clearTimeout(retryTimer);
    if (sendable().length) retryTimer = setTimeout(flush, RETRY_MS);
  }
  const flush = () => (queue = queue.then(sendAll));
  const atPause = M.debounced(() => M.during(flush()), PAUSE_MS);

  function put(route, body, more = {}) {
    const entry = Object.assign(waiting.get(route) ?? { route, ...more }, { body });
    waiting.delete(route); // so that it goes last
    waiting.set(route, entry);
    atPause.start();
  }

  function discard(route) {
    waiting.delete(route);
    showState(route);
  }

  function restore() {
    for (const entry of waiting.values()) {
      const field = fieldOf(entry.route);
      if (field) field[valueOf(field)] = entry.body;
      showState(entry.route);
    }
  }

  // Whether all that was typed inside the element is saved, so that it may leave the screen.
  async function mayLeave(element = document) {
    await flush();
    const stuck = M.all("[data-saves]", element).find((field) => inTrouble(waiting.get(field.dataset.saves)));
    if (stuck) {
      M.toast("What you typed is not saved yet, so it stays on the screen.", true);
      stuck.focus();
    }
    return !stuck;
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset?.saves) return;
    put(target.dataset.saves, target[valueOf(target)], { typed: true, version: target.dataset.version });
    announce();
  });
  window.addEventListener("pagehide", () => sendable().forEach(send));
  window.addEventListener("beforeunload", (event) => [...waiting.values()].some(inTrouble) && event.preventDefault());
  const download = M.download;
  M.download = async (route) => (await mayLeave()) && download(route);
  M.saving = { put, flush, discard, restore, mayLeave };
})(window.Myoscope);
