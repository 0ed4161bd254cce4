// Gives a figure its sliders, and shows the frame, drawn in advance, that belongs to their positions.
document.addEventListener("DOMContentLoaded", () => {
  function addSlider(box, { label, texts, start }) {
    box.insertAdjacentHTML("beforeend", `<label><span></span><input type="range" min="0"
      max="${texts.length - 1}" value="${start}" autocomplete="off"><output></output></label>`);
    const [name, slider, readout] = box.lastChild.children;
    name.textContent = label;
    slider.setAttribute("aria-label", label);
    readout.dataset.all = texts.join("\n");
    return { slider, readout, texts };
  }

  for (const explorer of document.querySelectorAll(".explorer")) {
    const frames = JSON.parse(explorer.querySelector("script").textContent);
    const live = explorer.querySelector(".explorer-live");
    const controls = JSON.parse(live.dataset.sliders).map((settings) => addSlider(live, settings));
    // The original stays as it is, for print.
    const picture = explorer.querySelector("img").cloneNode();
    picture.decoding = "sync"; // Or the page may be painted without it, between two frames.

    const show = () => {
      let frame = 0;
      for (const { slider, readout, texts } of controls) {
        frame = frame * texts.length + slider.valueAsNumber;
        readout.textContent = texts[slider.valueAsNumber];
        slider.setAttribute("aria-valuetext", texts[slider.valueAsNumber]);
      }
      picture.src = frames[frame];
    };

    explorer.addEventListener("input", show);
    live.append(picture);
    explorer.classList.add("explorer-ready");
    show();
  }
});
