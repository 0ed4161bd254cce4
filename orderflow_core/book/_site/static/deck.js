// Starts the lecture, and keeps a clicker turning slides whatever was touched last.

// MathJax cannot measure the text around a formula on a hidden slide, so it is told not to try.
window.MathJax = {
  chtml: { matchFontHeight: false, scale: 1.1, displayAlign: "left", displayIndent: "2em" },
  options: { enableMenu: false },
  startup: {
    // Printing does not wait for a font that only the hidden slides need.
    pageReady: () => MathJax.startup.defaultPageReady()
      .then(() => Promise.allSettled([...document.fonts].map((font) => font.load()))).then(() => {}),
  },
};

document.addEventListener("DOMContentLoaded", () => {
  Reveal.initialize({
    plugins: [RevealNotes],
    hash: true,
    fragmentInURL: true,
    slideNumber: "c/t",
    transition: "none",
    controlsTutorial: false,
    // The stylesheet fits each slide to the screen, whatever its shape.
    disableLayout: true,
    display: "flex",
    overview: false,
    help: false, // Its list has keys that do something else here.
    scrollActivationWidth: null,
    // Space on a button presses it.
    keyboardCondition: (event) => !(event.key === " " && event.target.matches?.("button")),
  });

  const toggleNotes = () => Reveal.configure({ showNotes: !Reveal.getConfig().showNotes });
  Reveal.addKeyBinding(78, toggleNotes); // N
  const keys = document.querySelector(".keys");
  keys.addEventListener("click", () => keys.close());
  addEventListener("keydown", (event) => {
    if (["Shift", "AltGraph"].includes(event.key) || !(keys.open || event.key === "?")) return;
    event.stopPropagation();
    event.preventDefault();
    if (keys.open) keys.close();
    else keys.showModal();
  }, true);
  // The speaker's window holds copies of the slides. The room would not see a slider move there.
  const isCopy = new URLSearchParams(location.search).has("receiver");
  document.body.classList.toggle("speakers-copy", isCopy);
  for (const control of document.querySelectorAll(".slides :is(input, button)")) {
    control.dataset.preventSwipe = "";
    control.disabled = isCopy;
  }

  // A slider that has the focus would take a clicker's keys for itself.
  const release = () => document.activeElement.blur();
  addEventListener("keydown", ({ key, target }) => {
    if (["PageUp", "PageDown", "Escape"].includes(key) || (key === "Enter" && target.matches("input"))) release();
  }, true);
  // A browser would go on from the last click or the last slider, and so pass this slide's first.
  addEventListener("keydown", (event) => {
    const first = Reveal.getCurrentSlide()?.querySelector("input:enabled");
    if (event.key !== "Tab" || event.shiftKey || event.target !== document.body || !first) return;
    first.focus();
    if (document.activeElement === first) event.preventDefault(); // It may be held back.
  });
  // In full screen the browser keeps Escape for itself, and this is all that the page hears of it.
  document.addEventListener("fullscreenchange", release);
  addEventListener("pointerup", ({ target }) => target.closest(".slides") && setTimeout(release));
  // Leaving a market that fills the screen would leave the screen blank.
  Reveal.on("slidechanged", () => document.fullscreenElement?.matches(".market") && document.exitFullscreen());

  // A link into this computer's folders would be of no use in a PDF that is handed out.
  const local = [...document.querySelectorAll(".slides a")].filter((link) => link.protocol === "file:");
  const addresses = local.map((link) => link.getAttribute("href"));
  addEventListener("beforeprint", () => local.forEach((link) => link.removeAttribute("href")));
  addEventListener("afterprint", () => local.forEach((link, i) => link.setAttribute("href", addresses[i])));
});
