// Ranks the results of a search, and opens each at the place that was found. It needs places.js.
(() => {
  const NUMBERED = /^(fig|figure|table|eq|equation)\.?\s*\(?([a-z]\.\d+|\d+(?:\.\d+)?)\)?$/i;

  /** The anchor that "Figure 5.2", "Table A.1" or "Eq. 13" names. A whole number is the paper's. */
  function numberedAnchor(query) {
    const [, word, number] = query.match(NUMBERED) ?? [];
    if (!word) return undefined;
    const kind = { f: number.includes(".") ? "figure" : "paper-figure", t: "table", e: "equation" };
    return `${kind[word[0].toLowerCase()]}-${number.toUpperCase()}`;
  }

  /** A result is [page, title, anchor, description of a Python name, score], and the best is last. */
  function refine(found, query) {
    const { docnames, titles } = Search._index;
    const highlighting = (words) => `?highlight=${encodeURIComponent(words)}`;
    const pagesWith = (place, address) => docnames.flatMap((page, i) =>
      bookPlaces[page]?.includes(place) ? [[page, titles[i], address, null, 100]] : []);
    const anchor = numberedAnchor(query);
    const term = query.toLowerCase().split(/\s+/).join(" ");
    const results = anchor ? pagesWith(anchor, `#${anchor}`) : [
      ...[term, `${term}s`, term.replace(/s$/, "")].flatMap((form) => pagesWith(form, highlighting(form))),
      ...found.map(([page, title, hash, ...rest]) => [page, title, highlighting(query) + hash, ...rest]),
    ];

    // Definitions come first, then headings, then Python names. Among equals, the earlier chapter.
    const rank = ([page, , , isPython, score]) =>
      (isPython ? Math.min(score, Scorer.title - 1) : score) - docnames.indexOf(page) / docnames.length;
    const seen = new Set();
    return results.sort((a, b) => rank(b) - rank(a))
      .filter(([page, title, , isPython]) => {
        const key = isPython ? title : page;
        return !seen.has(key) && seen.add(key);
      })
      .reverse();
  }

  /** Marks each of the phrases in the page's text, and returns the marks. */
  function mark(phrases) {
    for (const block of document.querySelectorAll("article :is(h1, h2, h3, p, pre, td, th, dt, label)")) {
      for (const phrase of phrases) _highlightText(block, phrase, "highlighted");
    }
    return [...document.querySelectorAll("article .highlighted")];
  }

  /** Goes to the result's anchor, or else to the words: in bold, in a heading, or at their first use. */
  async function showWords(query) {
    await window.MathJax?.startup?.promise; // Formulas change the page's length.
    const words = query.split(/\s+/).filter((word) => word.length > 2);
    let marks = mark([query]);
    if (!marks.length) marks = mark(words);
    // The index matches stems, so a search for "merging" finds a page that says "merged".
    if (!marks.length) marks = mark(words.map((word) => word.replace(/(?<=...)(ing|ed|ies|es|ly|s|y|e)$/, "")));
    const first = (selector) => marks.find((found) => found.matches(selector));
    const definition = [...document.querySelectorAll("article strong")].find((bold) =>
      bold.previousSibling && bold.textContent.toLowerCase().split(/\s+/).join(" ") === query);
    const place = linkedPlace() ?? definition ?? first(":is(h1, h2, h3) *") ??
      first(":not(details *, .toggle-hidden *, .answer-hint *)") ?? first(":not(details *)") ?? marks[0];
    place?.closest(".answer:not(.hinted) .answer-hint")?.parentElement.querySelector("[aria-expanded]").click();
    showPlace(place);
    history.replaceState(null, "", location.pathname + location.hash);
  }

  const sought = new URLSearchParams(location.search).get("highlight")?.trim().toLowerCase();
  // Sphinx would do the marking, but this theme makes it take every page for the search page.
  if (sought) addEventListener("load", () => showWords(sought));
  document.addEventListener("DOMContentLoaded", () => {
    if (!window.bookPlaces) return; // Only the search page has them.
    const search = Search._performSearch;
    Search._performSearch = (query, ...terms) => refine(search(query, ...terms), query.trim());
  });
})();
