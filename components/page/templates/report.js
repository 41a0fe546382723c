// A table that is wider than the page continues below, with the columns that name its rows.
function fit(table) {
  const heads = [...table.tHead.rows[0].cells], tooWide = () => table.offsetWidth > document.body.clientWidth + 1;
  if (!tooWide()) return;
  const lead = Math.min(Math.max(heads.findIndex((head) => head.matches(".numeric")), 1), 3);
  const rest = table.cloneNode(true);
  let kept = heads.length;
  for (; tooWide() && kept > lead + 1; kept--) for (const row of table.rows) row.deleteCell(-1);
  if (kept === heads.length) return;
  const even = lead + Math.ceil((heads.length - lead) / Math.ceil((heads.length - lead) / (kept - lead)));
  for (; kept > even; kept--) for (const row of table.rows) row.deleteCell(-1);
  for (const row of rest.rows) for (let at = lead; at < kept; at++) row.deleteCell(lead);
  if (rest.caption && !rest.dataset.continued) rest.caption.append(" (continued)");
  rest.dataset.continued = "true";
  table.after(rest);
  fit(rest);
}
for (const table of document.querySelectorAll(".result-table")) {
  const traces = table.querySelector("td.thumbnail")?.cellIndex; // only the app can draw those
  if (traces !== undefined) for (const row of table.rows) row.deleteCell(traces);
  fit(table);
}
