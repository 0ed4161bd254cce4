// Shows the frame, drawn in advance, that belongs to the sliders' positions.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".explorer")) {
    const frames = JSON.parse(explorer.querySelector("script").textContent);
    const sliders = explorer.querySelectorAll("input");
    // The original stays as it is, for print.
    const picture = explorer.querySelector("img").cloneNode();
    picture.decoding = "sync"; // Or the page may be painted without it, between two frames.
    for (const slider of sliders) {
      slider.nextElementSibling.dataset.all = JSON.parse(slider.dataset.texts).join("\n");
    }

    const show = () => {
      let frame = 0;
      for (const slider of sliders) {
        const texts = JSON.parse(slider.dataset.texts);
        frame = frame * texts.length + slider.valueAsNumber;
        slider.nextElementSibling.textContent = texts[slider.valueAsNumber];
        slider.setAttribute("aria-valuetext", texts[slider.valueAsNumber]);
      }
      picture.src = frames[frame];
    };

    explorer.addEventListener("input", show);
    explorer.querySelector(".explorer-live").append(picture);
    explorer.classList.add("explorer-ready");
    show();
  }
});
