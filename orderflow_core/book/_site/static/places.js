// Brings a place on the page into view: after a link, a search or a spell in full screen.

/** Opens any solution or fold that holds `place`, and scrolls to it. */
function showPlace(place) {
  if (!place) return;
  place.closest(".toggle-hidden")?.querySelector(".admonition-title").click();
  place.closest("details")?.setAttribute("open", "");
  // A label is an empty element at the head of what it names.
  const shown = place.matches("figure > span:empty") ? place.parentElement : place;
  const block = shown.matches(".highlighted, strong, .numbered") ? "center" : "start";
  shown.scrollIntoView({ block, behavior: "instant" });
}

/** What the address names after its #, if anything. */
const linkedPlace = () => document.getElementById(decodeURIComponent(location.hash.slice(1)));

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
  document.addEventListener("DOMContentLoaded", unlinkSolutions);

  // A browser would scroll inside a shut solution, which pushes its bar out of reach.
  const unfoldLinkedPlace = () => linkedPlace()?.closest(".toggle-hidden") && showPlace(linkedPlace());
  addEventListener("hashchange", unfoldLinkedPlace);
  addEventListener("load", async () => {
    unfoldLinkedPlace();
    // After Back or a reload, the browser returns to where the reader had got to.
    if (performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
    await window.MathJax?.startup?.promise; // Formulas change the page's length.
    showPlace(linkedPlace());
  });

  // A figure in full screen leaves the page, which closes up behind it. So we note where it was.
  let top, destination;
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const here = link?.hash && link.href.split("#")[0] === location.href.split("#")[0];
    const enlarged = document.fullscreenElement?.closest("figure");
    if (!enlarged) top = event.target.closest("figure")?.getBoundingClientRect().top;
    if (!here) return;
    if (enlarged) {
      event.preventDefault();
      destination = link.hash;
      document.exitFullscreen();
    } else {
      // On a phone the contents are a drawer, which would stay over the text.
      link.closest("dialog")?.close();
      requestAnimationFrame(() => requestAnimationFrame(() => showPlace(linkedPlace())));
    }
  }, true);

  document.addEventListener("fullscreenchange", ({ target }) => {
    const figure = target.closest("figure");
    if (!figure || figure.contains(document.fullscreenElement)) return;
    const hash = destination;
    destination = undefined;
    if (hash) location.hash = hash;
    const settle = () => {
      if (hash) showPlace(linkedPlace());
      else scrollBy({ top: figure.getBoundingClientRect().top - top, behavior: "instant" });
    };
    settle();
    // The window may shrink back to its own size only after this event.
    addEventListener("resize", settle, { signal: AbortSignal.timeout(1000) });
  });
})();
