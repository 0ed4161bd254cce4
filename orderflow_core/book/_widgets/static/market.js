// The live market's controls. It needs market-models.js and market-pictures.js.

/** For each view: its model, its two pictures, and the slider that acts without a restart. */
const MARKET_VIEWS = {
  signs: { Model: SignMarket, pictures: ["slots", "correlation"] },
  pool: { Model: PoolMarket, pictures: ["pool", "poolSize"], adjustable: "load" },
  price: { Model: PriceMarket, pictures: ["price", "varianceRatio"], adjustable: "beta" },
};

/** Connects the controls in `box` to a market, and runs it while it is in view. */
function showMarket(box) {
  const { Model, pictures, adjustable } = MARKET_VIEWS[box.dataset.view];
  const form = box.querySelector("form");
  const control = form.elements;
  const panels = box.querySelectorAll(".market-live > svg");
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  let [seed, playing, inView] = [Number(box.dataset.seed), !calm.matches, false];
  let frame, lastFrame, owed = 0;
  const lastDrawn = [0, 0];

  const speed = () => Number((10 ** control.speed.valueAsNumber).toPrecision(1));
  const number = (value, options) => value.toLocaleString("en", options);

  function label(input, text) {
    input.nextElementSibling.value = text;
    input.setAttribute("aria-valuetext", text);
  }

  /** Reads the model's controls, and shows each slider's value beside it. */
  function settings() {
    const values = { seed, geometric: control.geometric?.checked };
    for (const name of ["alpha", "n", "load", "beta"].filter((name) => control[name])) {
      values[name] = control[name].valueAsNumber;
      const digits = { minimumFractionDigits: name === "n" ? 0 : 2, maximumFractionDigits: 4 };
      label(control[name], number(values[name], digits));
    }
    return values;
  }

  function drawPanel(i, falling) {
    panels[i].innerHTML = MarketPictures[pictures[i]](box.market, falling);
    const { steps } = box.market;
    box.querySelector(".market-count").textContent = `${number(steps)} trade${steps === 1 ? "" : "s"}`;
  }

  function draw(falling = false) {
    pictures.forEach((_, i) => drawPanel(i, falling));
  }

  function restart() {
    box.market = new Model(settings());
    draw();
  }

  /** Milliseconds between pictures. A curve in time glides; anything else would flicker. */
  function pause(picture) {
    if (speed() <= 10) return 0;
    return ["poolSize", "price"].includes(picture) && speed() <= 3000 ? 45 : 333;
  }

  function advance(now) {
    owed += (Math.min(now - (lastFrame ?? now), 200) / 1000) * speed();
    const before = box.market.steps;
    // A slow device falls behind the speed asked for, and stays responsive.
    for (const deadline = performance.now() + 12; owed >= 1 && performance.now() < deadline; ) {
      for (let i = 0; i < 1000 && owed >= 1; i++, owed--) box.market.step();
    }
    [owed, lastFrame] = [owed % 1, now];
    pictures.forEach((picture, i) => {
      if (box.market.steps > before && now - lastDrawn[i] >= pause(picture)) {
        lastDrawn[i] = now;
        drawPanel(i, speed() <= 3);
      }
    });
    frame = requestAnimationFrame(advance);
  }

  function schedule() {
    cancelAnimationFrame(frame);
    lastFrame = undefined;
    control.play.textContent = playing ? "Pause" : "Play";
    label(control.speed, `${number(speed())} a second`);
    if (playing && inView) frame = requestAnimationFrame(advance);
  }

  function play(on) {
    playing = on;
    schedule();
    draw();
  }

  control.play.onclick = () => play(!playing);
  control.step.onclick = () => {
    play(false);
    box.market.step();
    draw(true);
  };
  control.seed.onclick = () => {
    seed++;
    restart();
  };
  control.giant?.addEventListener("click", () => {
    box.market.add(PoolMarket.ADDED);
    draw();
  });
  control.enlarge.hidden = !document.fullscreenEnabled;
  control.enlarge.onclick = () =>
    document.fullscreenElement ? document.exitFullscreen() : box.requestFullscreen();
  box.onfullscreenchange = () => {
    control.enlarge.textContent = document.fullscreenElement ? "Close" : "Full screen";
  };
  form.oninput = ({ target }) => {
    if (target === control.speed) return schedule();
    if (target.name !== adjustable) return restart();
    box.market.adjust(settings());
    draw();
  };
  calm.addEventListener("change", () => calm.matches && play(false));
  new IntersectionObserver((changes) => {
    inView = changes.at(-1).isIntersecting;
    schedule();
  }).observe(box);

  box.classList.add("market-ready");
  restart();
  schedule();
}

document.addEventListener("DOMContentLoaded", () =>
  document.querySelectorAll(".market").forEach(showMarket));
