// Gives each figure two buttons: one fills the screen with it, and one saves it as a PNG.
(() => {
  const slug = (words, most) =>
    (words.toLowerCase().replace(/(?<=\d),(?=\d{3})/g, "").replace(/^[-−](?=\d)/, "minus")
      .match(/[\p{L}\p{N}]+(?:\.\d+)?/gu) ?? []).slice(0, most).join("-");

  /** What is on show: a slider's present frame, the market's two panels, or a picture. */
  const shown = (figure) =>
    [...figure.querySelectorAll("img, .market-live > svg")].filter((e) => e.getClientRects().length);

  /** The figure's number, or its page if it has none, and then any sliders' values. */
  function fileName(figure) {
    const page = decodeURIComponent(location.pathname).split("/").at(-1).replace(/\.html$/, "");
    const name = /^(paper-)?figure-/.test(figure.id) ? figure.id : slug(`${page} ${figure.id}`, 8);
    const sliders = [...figure.querySelectorAll("[type=range]:not([name=speed])")].map((slider) =>
      `${slug(slider.getAttribute("aria-label"), 2)}-${slug(slider.getAttribute("aria-valuetext"), 3)}`);
    return [name, ...sliders].join("_") + ".png";
  }

  /** An SVG as an image. That cannot see the stylesheet, so each shape takes its style along. */
  async function asImage(svg) {
    const copy = svg.cloneNode(true);
    const originals = svg.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((shape, i) => {
      const style = getComputedStyle(originals[i]);
      for (const name of ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray",
        "opacity", "font-size", "font-family"]) shape.style.setProperty(name, style.getPropertyValue(name));
    });
    copy.setAttribute("width", 3 * svg.viewBox.baseVal.width);
    copy.setAttribute("height", 3 * svg.viewBox.baseVal.height);
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
    await image.decode();
    return image;
  }

  async function asPng(figure) {
    const pictures = shown(figure);
    // A PNG needs no copying, and a canvas would refuse one that is a file of its own.
    if (/^data:image\/png|^(?!data:)/.test(pictures[0].src ?? "data:")) return pictures[0].src;
    const images = await Promise.all(pictures.map((picture) => (picture.src ? picture : asImage(picture))));
    const { naturalWidth: width, naturalHeight: height } = images[0];
    const canvas = Object.assign(document.createElement("canvas"), { width: width * images.length, height });
    const pen = canvas.getContext("2d");
    pen.fillStyle = getComputedStyle(pictures[0]).getPropertyValue("--paper") || "white";
    pen.fillRect(0, 0, canvas.width, height);
    images.forEach((image, i) => pen.drawImage(image, i * width, 0));
    return canvas.toDataURL();
  }

  async function save(figure) {
    Object.assign(document.createElement("a"), { download: fileName(figure), href: await asPng(figure) }).click();
  }

  function addButtons(figure) {
    const tools = Object.assign(document.createElement("span"), { className: "figure-tools" });
    const button = (textContent, onclick) =>
      tools.appendChild(Object.assign(document.createElement("button"), { type: "button", textContent, onclick }));
    // The live market has its own button for this.
    if (document.fullscreenEnabled && !figure.querySelector(".market")) {
      const toggle = () => (document.fullscreenElement ? document.exitFullscreen() : figure.requestFullscreen());
      const enlarge = button("Full screen", toggle);
      figure.classList.add("enlargeable");
      figure.addEventListener("click", ({ target }) => target.matches("img:not(a img)") && toggle());
      figure.addEventListener("fullscreenchange", () => {
        enlarge.textContent = document.fullscreenElement ? "Close" : "Full screen";
      });
    }
    button("Save", () => save(figure));
    // A market fills the screen without its caption, so it has a second button for then.
    figure.querySelector(".market [name=enlarge]")?.after(
      Object.assign(button("Save", () => save(figure)), { name: "save" }));
    (figure.querySelector("figcaption p") ?? figure).append(tools);
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const figure of document.querySelectorAll("article figure")) {
      if (figure.querySelector("img")) addButtons(figure);
    }
  });
})();
