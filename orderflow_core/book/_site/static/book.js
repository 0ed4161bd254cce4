// Makes a solution's bar open that solution, and a search result open at the place that was found.
(() => {
  // The script that folds solutions knows a click on a bar, but not one on something inside it.
  // For those it would open whichever solution it handled last.
  document.addEventListener("click", (event) => {
    const bar = event.target.closest(".toggle > .admonition-title");
    if (!bar || event.target === bar) return;
    event.stopPropagation();
    if (!event.target.closest("a")) bar.click();
  }, true);

  /** A solution's bar links to the exercise just above it. On a phone that is most of the bar. */
  function unlinkSolutions() {
    for (const link of document.querySelectorAll(".solution.dropdown > .admonition-title > a")) {
      link.replaceWith(...link.childNodes);
    }
  }

  /** Puts definitions first, then headings, then Python names. Each link carries the query. */
  function rankResults(query) {
    const { docnames, indexentries } = Search._index;
    docnames.forEach((page, number) => {
      for (const [term, anchor] of Object.entries(definedTerms[page] ?? {})) {
        if (!Object.hasOwn(indexentries, term)) indexentries[term] = [];
        indexentries[term].push([number, anchor, true]);
      }
    });
    Scorer.score = (result) => {
      const [page, , anchor, isPython, score] = result;
      result[2] = `?highlight=${encodeURIComponent(query.trim())}${anchor}`;
      const lateness = docnames.indexOf(page) / docnames.length; // Among equals, the earlier chapter.
      return (isPython ? Math.min(score, Scorer.title - 1) : score) - lateness;
    };
  }

  /** Marks each of the phrases in the page's text, and returns the marks outside shut solutions. */
  function mark(phrases) {
    for (const block of document.querySelectorAll("article :is(h1, h2, h3, p, pre, td, th, dt)")) {
      for (const phrase of phrases) _highlightText(block, phrase, "highlighted");
    }
    return [...document.querySelectorAll("article .highlighted:not(.toggle-hidden *)")];
  }

  /** Goes to the result's anchor, or else to a heading with the words, or else to their first use. */
  async function showPlace(query) {
    await window.MathJax?.startup?.promise; // Formulas change the page's length.
    let marks = mark([query]);
    if (!marks.length) marks = mark(query.split(/\s+/).filter((word) => word.length > 2));
    const place = document.getElementById(decodeURIComponent(location.hash.slice(1))) ??
      marks.find((found) => found.closest("h1, h2, h3")) ??
      marks.find((found) => !found.closest("details")) ?? marks[0];
    place?.closest("details")?.setAttribute("open", "");
    place?.scrollIntoView({ block: place.matches("section, dt") ? "start" : "center", behavior: "instant" });
    history.replaceState(null, "", location.pathname + location.hash);
  }

  const asked = new URLSearchParams(location.search);
  const sought = asked.get("highlight")?.trim().toLowerCase();
  // Sphinx would do the marking, but this theme makes it take every page for the search page.
  if (sought) addEventListener("load", () => showPlace(sought));
  document.addEventListener("DOMContentLoaded", () => {
    unlinkSolutions();
    if (asked.has("q") && window.definedTerms) rankResults(asked.get("q"));
  });
})();
