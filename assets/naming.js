// The table in which segments are named. Each typed cell, fill or paste is one edit of the study.
((M) => {
  const UNNAMED_FACTOR = "group";
  let draft = null; // what is being typed, which must outlive the table's being drawn again
  const isBox = (element) => element.matches?.(".naming input");
  const rows = () => M.all(".naming tbody tr");
  const boxes = (row) => M.all("input", row);
  const newHeading = () => M.all(".naming thead input").at(-1);
  const placeOf = (box) => [rows().indexOf(box.closest("tr")), boxes(box.closest("tr")).indexOf(box)];
  const send = (tool, edit, what) => M.edit({ tool, start: 0, end: 0, text: JSON.stringify(edit) }, { what, repeats: true });

  // `changes` are pairs of a box and its new text.
  function enter(how, changes) {
    draft = null;
    const entries = changes.map(([box, text]) => {
      box.value = box.defaultValue = text;
      const factor = box.dataset.factor ?? (newHeading().value.trim() || UNNAMED_FACTOR);
      return { segment: box.closest("tr").dataset.segment, factor, text };
    });
    send("names", { how, entries }, "the names of segments");
  }

  function commit(box) {
    if (!box.isConnected || box.value === box.defaultValue) return;
    if (box.closest("tbody")) {
      if (box.dataset.factor !== "" || box.value.trim()) return enter("type", [[box, box.value]]);
      M.toast("A segment needs a name.", true);
      return revert(box);
    }
    if (!box.dataset.factor) return; // a new factor exists once it has a level
    draft = null;
    box.defaultValue = box.value;
    send("factor", { factor: box.dataset.factor, text: box.value }, "the name of a factor");
  }

  function revert(box) {
    box.value = box.defaultValue;
    draft = null;
  }

  function fillDown(box) {
    const [row, column] = placeOf(box);
    enter("fill", rows().slice(row).map((each) => [boxes(each)[column], box.value]));
  }
  M.actions["fill-down"] = (button) => fillDown(button.previousElementSibling);
  // The box keeps the focus, so that what was just typed in it is part of the same edit.
  document.addEventListener("mousedown", (event) => event.target.closest?.("[data-action=fill-down]") && event.preventDefault());

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!isBox(event.target) || !event.target.closest("tbody") || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const [row, column] = placeOf(event.target), below = rows().slice(row);
    const lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));
    const changes = lines.flatMap((cells, down) => cells.map((cell, right) => [below[down] && boxes(below[down])[column + right], cell]));
    if (changes.every(([box]) => box)) enter("paste", changes);
    else M.toast("What you pasted has more rows or columns than fit from this cell. Start higher up or further left, or copy less.", true);
  });

  document.addEventListener("keydown", (event) => {
    const box = event.target;
    if (!isBox(box) || event.isComposing) return;
    const [row, column] = placeOf(box), step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") return revert(box);
    if (event.key === "d" && (event.ctrlKey || event.metaKey) && row >= 0) return event.preventDefault(), fillDown(box);
    if (!step) return;
    event.preventDefault();
    commit(box);
    if (!rows()[row + step]) return;
    const next = boxes(rows()[row + step])[row < 0 ? column + 1 : column]; // the names have no box in the heading
    next.focus();
    next.select();
  });

  // A box also loses the focus while the table is replaced, and is gone a moment later.
  document.addEventListener("focusout", ({ target }) => isBox(target) && queueMicrotask(() => commit(target)));

  const remember = (box) => (draft = { label: box.ariaLabel, value: box.value, start: box.selectionStart, end: box.selectionEnd });
  document.addEventListener("input", ({ target }) => isBox(target) && remember(target));

  // The table is drawn again after each edit, by when the next cell is often half typed.
  document.addEventListener("focusin", ({ target: box }) => {
    if (!isBox(box)) return;
    if (draft?.label !== box.ariaLabel) return box.select();
    box.value = draft.value;
    box.setSelectionRange(draft.start, draft.end);
  });
})(window.Myoscope);
