// Dims the pages for which the open study lacks something. They keep their places, and still open.
((M) => {
  let asked = null;

  M.onChange.push(async () => {
    // What a study holds can be edited on a plain page, so leaving one asks again.
    const study = M.query.study ?? "", question = `${study} ${M.onFigure()}`;
    if (question === asked) return;
    asked = question;
    const response = await M.during(fetch(`${M.spec.prefix}api/pages?${new URLSearchParams({ study })}`).catch(() => null));
    const found = response?.ok && (await response.json().catch(() => null));
    if (!found || question !== asked) return;
    for (const link of M.all(".top nav a")) {
      const lacking = found.lacking[link.dataset.path] ?? "";
      link.classList.toggle("lacking", !!lacking);
      link.title = M.spec.titles[link.dataset.path] + (lacking && `: no ${lacking} found in this study`);
    }
  });
})(window.Myoscope);
