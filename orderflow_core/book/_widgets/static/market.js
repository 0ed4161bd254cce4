// The live market's controls. It needs market-models.js and market-pictures.js.

/** For each view: its model, its two pictures, and the slider that acts without a restart. */
const MARKET_VIEWS = {
  signs: {
    Model: SignMarket,
    pictures: ["slots", "correlation"],
    descriptions: ["Metaorders, draining into a row of trades", "Measured and exact correlation, by lag"],
    extra: '<label><input name="geometric" type="checkbox">Geometric lengths</label>',
  },
  pool: {
    Model: PoolMarket,
    pictures: ["pool", "poolSize"],
    descriptions: [
      "Metaorders that come and go, draining into a row of trades",
      "The number of metaorders over time, shaded while a giant is among them",
    ],
    extra: '<button name="giant" type="button">Add a giant</button>',
    adjustable: "load",
  },
  price: {
    Model: PriceMarket,
    pictures: ["price", "varianceRatio"],
    descriptions: [
      "The price over time, and the range of a random walk",
      "Measured and exact variance ratio of the price, by interval",
    ],
    adjustable: "beta",
  },
};

/** The empty pictures and the controls, set to the market's starting values. */
function marketHtml({ view, alpha, n, speed }) {
  const { descriptions, extra = "" } = MARKET_VIEWS[view];
  const slider = (name, label, value, limits) =>
    `<label><span>${label}</span><input name="${name}" aria-label="${label}" type="range" ${limits}
      value="${value}"><output aria-hidden="true"></output></label>`;
  const sliders = [
    slider("alpha", "α", alpha, `min="${Math.min(alpha, 1.1)}" max="${Math.max(alpha, 2.5)}" step="0.01"`),
    // With no minimum, a slider's steps are counted from its value, which is then not rounded.
    view === "pool"
      ? slider("load", "Load", (1 - 1 / n).toFixed(4), 'max="1.1" step="0.01"')
      : slider("n", "N", n, `min="1" max="${Math.max(n, 50)}"`),
    view === "price" ? slider("beta", "β", 0, 'min="0" max="0.6" step="0.01"') : "",
    slider("speed", "Speed", Math.log10(speed), 'min="0" max="7" step="0.25"'),
  ];
  const panels = descriptions.map((words) => `<svg viewBox="0 0 340 250" role="img" aria-label="${words}"></svg>`);
  return `<div class="market-live">${panels.join("")}<form autocomplete="off">${sliders.join("")}
    <div class="market-buttons"><button name="play" type="button">Play</button>
    <button name="step" type="button">One step</button>
    <button name="seed" type="button">New seed</button>
    <button name="enlarge" type="button">Full screen</button></div>
    ${extra}<span class="market-count"></span></form></div>`;
}

/** Gives `box` its controls and its market, and runs that while it is in view. */
function showMarket(box) {
  const { Model, pictures, adjustable } = MARKET_VIEWS[box.dataset.view];
  box.insertAdjacentHTML("beforeend", marketHtml(box.dataset));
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
