// Pinning, sweeping, recipes and links.
((M) => {
  const PINNED = ["preset", "subject", "condition", "recording", "channel"];
  const noSweep = () => Object.fromEntries(["", ".from", ".to", ".steps", ".number"].map((part) => [`sweep${part}`, null]));

  M.actions.pin = () => {
    const pinned = { preset: "standard", facts: "none", ...M.only(M.facts(), M.isSetting), ...M.only(M.query, (key) => M.isSetting(key) || PINNED.includes(key)) };
    M.set({ ...noSweep(), pin: "pin" in M.query ? null : String(new URLSearchParams(pinned)) });
  };
  M.actions.sweep = (button) => {
    const key = button.closest(".control").dataset.key;
    M.set({ ...noSweep(), sweep: M.query.sweep === key ? null : key });
  };
  M.actions["end-sweep"] = () => M.set(noSweep());
  document.addEventListener("change", ({ target }) => target.dataset.link && M.set({ [target.dataset.link]: target.value }));

  M.actions["save-recipe"] = () => M.download("api/recipe?" + M.viewArguments());
  M.actions.workbook = () => M.download("api/workbook?" + M.viewArguments());
  M.actions["open-recipe"] = () => {
    const input = Object.assign(document.createElement("input"), { type: "file", accept: ".json" });
    input.onchange = async () => {
      const response = await M.ask("api/recipe", { method: "POST", body: input.files[0] });
      if (response) M.set({ ...Object.fromEntries(Object.keys(M.only(M.query, M.isSetting)).map((key) => [key, null])), ...(await response.json()) }, { inLink: true });
    };
    input.click();
  };

  M.copy = async (text, done) => {
    try {
      await navigator.clipboard.writeText(text);
      M.toast(done);
    } catch {
      window.prompt("Copy this:", text); // browsers have no clipboard for a page that came over plain http
    }
  };
  // Numbers take this computer's decimal mark, or a spreadsheet would read 1.5 as a date.
  M.actions["copy-sheet"] = ({ dataset: { cells } }) => {
    const cell = (value) => (typeof value === "number" ? value.toLocaleString(undefined, { useGrouping: false, maximumSignificantDigits: 6 }).replace("−", "-") : value ?? "");
    M.copy(JSON.parse(cells).map((row) => row.map(cell).join("\t")).join("\n"), "The table is copied. Paste it into a spreadsheet.");
  };
  // With the study spelled out, since the receiver's default may be another.
  M.actions["copy-link"] = () => M.copy(location.origin + M.address(M.path, { study: M.shown.study, ...M.query }), "The link is copied.");
  M.actions["open-link"] = ({ dataset: { address } }) => {
    const [path, search] = address.split("?");
    M.go(path, Object.fromEntries(new URLSearchParams(search)));
  };
})(window.Myoscope);
