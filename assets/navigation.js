// Leads the navigation with the pages that suit the open study, and sets those that it lacks something for apart.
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
    const bar = document.querySelector(".top nav"), focused = document.activeElement;
    found.pages.forEach(([path, lacking], at) => {
      const link = bar.querySelector(`[data-path="${path}"]`);
      link.classList.toggle("lacking", !!lacking);
      link.title = M.spec.titles[path] + (lacking && `: no ${lacking} found in this study`);
      if (bar.children[at] !== link) bar.insertBefore(link, bar.children[at]);
    });
    if (bar.contains(focused)) focused.focus();
  });
})(window.Myoscope);
