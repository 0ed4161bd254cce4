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

  /** Ranks a Python name below a heading, and earlier chapters first among equals. */
  function rankResults() {
    const query = new URLSearchParams(location.search).get("q");
    Scorer.score = (result) => {
      const [page, , anchor, isPython, score] = result;
      // Sphinx passes the words on in storage, which pages opened from a folder may not share.
      result[2] = `?highlight=${encodeURIComponent(query.trim())}${anchor}`;
      const lateness = Search._index.docnames.indexOf(page) / Search._index.docnames.length;
      return (isPython ? Math.min(score, Scorer.title - 1) : score) - lateness;
    };
  }

  /** Goes to a heading with the words, or else to their first use, or to any one of them. */
  async function showPlace(words) {
    await window.MathJax?.startup?.promise; // Formulas change the page's length.
    const marks = [...document.querySelectorAll("article .highlighted:not(script *, .toggle-hidden *)")];
    const whole = marks.filter((mark) => mark.parentElement.textContent.toLowerCase().includes(words));
    const place = document.getElementById(decodeURIComponent(location.hash.slice(1))) ??
      whole.find((mark) => mark.closest("h1, h2, h3")) ??
      whole.find((mark) => !mark.closest("details")) ?? whole[0] ?? marks[0];
    place?.closest("details")?.setAttribute("open", "");
    place?.scrollIntoView({ block: place.matches("section, dt") ? "start" : "center", behavior: "instant" });
  }

  // Read at once, since Sphinx takes the words out of the address as it marks them.
  const sought = new URLSearchParams(location.search).get("highlight")?.toLowerCase();
  if (sought) addEventListener("load", () => setTimeout(showPlace, 20, sought));
  document.addEventListener("DOMContentLoaded", () => {
    unlinkSolutions();
    if (window.Scorer) rankResults();
  });
})();
