// The live market's pictures, as SVG in a box of 340 by 250. The stylesheet gives the colours.

const MarketPictures = (() => {
  const [LEFT, RIGHT, TOP, BOTTOM] = [52, 328, 8, 208]; // The edges of a plot.

  const side = (sign) => (sign > 0 ? "buy" : "sell");
  const text = (x, y, words, anchor = "middle") =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const line = (kind, points) =>
    `<polyline class="${kind}" points="${points.map((xy) => xy.map((v) => v.toFixed(1))).join(" ")}"/>`;
  const short = (count) => (count < 1e4 ? count : count < 1e6 ? `${Math.floor(count / 1e3)}k` : "1M+");

  /** The least of 10, 20, 50, 100, ... that is at least `value`. */
  function roundUp(value) {
    const power = 10 ** Math.floor(Math.log10(Math.max(value, 10)));
    return power * [1, 2, 5, 10].find((factor) => factor * power >= value);
  }

  /** A buy points up and a sell down, so that colour is not the only cue. */
  function piece(x, y, sign, size, attributes = "") {
    const shape = `M${x - size} ${y + sign * size}h${2 * size}l${-size} ${-2 * sign * size}z`;
    return `<path class="${side(sign)}" d="${shape}" ${attributes}/>`;
  }

  /** A metaorder as a stack of its pieces. Beyond ten, a bar grows with their logarithm. */
  function stack({ sign, left }, x, width) {
    const size = Math.min(3.4, width / 2);
    const pieces = Array.from({ length: Math.min(left, 10) }, (_, i) =>
      piece(x, 153 - 8 * i, sign, size));
    const extra = Math.min(Math.max(12 * Math.log10(left / 10), 0), 40);
    const bar = `<rect class="${side(sign)}" x="${x - size}" y="${77 - extra}"
      width="${2 * size}" height="${extra}"/>`;
    const top = 151 - 8 * pieces.length - extra;
    return pieces.join("") + bar + (width >= 32 ? text(x, top, short(left)) : "");
  }

  /** The metaorders side by side, above the latest trades. Slot 0 begins at `start`. */
  function metaorders(market, pool, start, width, falling) {
    const centre = (slot) => start + width * (slot + 0.5);
    const slots = pool.map((metaorder, slot) => {
      const kind = `slot ${slot === market.slot ? "picked" : ""} ${metaorder.giant ? "giant" : ""}`;
      return `<rect class="${kind}" x="${centre(slot) - 0.46 * width}" y="20"
        width="${0.92 * width}" height="139" rx="2"/>${stack(metaorder, centre(slot), width)}`;
    });
    const from = `style="--from: ${centre(market.slot) - 328}px" data-falling`;
    const stream = Array.from(market.latestSigns(30)).reverse().map((sign, age) =>
      piece(328 - 11 * age, 213, sign, 5, falling && age === 0 && market.slot >= 0 ? from : ""));
    return [
      text(170, 13, "metaorders, and their pieces left"), ...slots,
      `<rect class="slot" x="1" y="201" width="338" height="24" rx="2"/>`, ...stream,
      text(2, 194, "the trades that everyone sees", "start"),
      piece(8, 239, 1, 5), text(17, 244, "buy", "start"),
      piece(58, 239, -1, 5), text(67, 244, "sell", "start"),
      text(338, 244, "latest", "end"),
    ].join("");
  }

  /** Axes with their names. A tick is its position and its label. */
  function axes(xName, xTicks, yName, yTicks) {
    return [
      ...xTicks.map(([x, label]) => `<path class="grid" d="M${x} ${TOP}V${BOTTOM}"/>` +
        text(x, BOTTOM + 17, label, x > RIGHT - 5 ? "end" : "middle")),
      ...yTicks.map(([y, label]) => `<path class="grid" d="M${LEFT} ${y}H${RIGHT}"/>` +
        text(LEFT - 3, y + 4, label, "end")),
      `<path class="axis" d="M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}"/>`, text(LEFT - 20, 244, xName, "start"),
      `<g transform="rotate(-90)">${text(-88, 12, yName)}</g>`,
    ].join("");
  }

  const key = (kind, words) =>
    `<rect class="${kind}" x="324" y="233" width="14" height="13"/>${text(319, 244, words, "end")}`;
  const timeTicks = (steps) => [[LEFT, steps], [(LEFT + RIGHT) / 2, steps / 2], [RIGHT, "now"]];

  /** Measured points on the exact curve, over four decades down from `top`. */
  function againstLag(market, xName, yName, top) {
    const floor = top / 1e4;
    const within = (value) => value > floor && value <= top;
    const x = (lag) => 58 + 88 * Math.log10(lag);
    const y = (value) => TOP - 50 * Math.log10(Math.min(Math.max(value, floor), top) / top);
    const shown = market.exact.findIndex((value) => !within(value)) + 1 || market.exact.length;
    const points = market.measured().filter(({ value }) => !isNaN(value)).map(({ lag, value, error }) =>
      (error ? `<path class="error" d="M${x(lag)} ${y(value - error)}V${y(value + error)}"/>` : "") +
      `<circle class="${within(value) ? "point" : "beyond"}" cx="${x(lag)}" cy="${y(value)}" r="3.3"/>`);
    return [
      axes(xName, [1, 10, 100, 1000].map((lag) => [x(lag), lag]),
        yName, [1, 10, 100, 1000].map((part) => [y(top / part), top / part])),
      line("exact", market.exact.slice(0, shown).map((value, i) => [x(i + 1), y(value)])), ...points,
      `<circle class="point" cx="178" cy="240" r="3.3"/>`, text(186, 244, "measured", "start"),
      `<path class="exact" d="M266 240h20"/>`, text(291, 244, "exact", "start"),
    ].join("");
  }

  return {
    slots(market, falling) {
      const width = Math.min(330 / market.n, 60);
      const start = 170 - (width * market.n) / 2;
      const x = start + width * (market.slot + 0.5);
      // The words run from the slot towards the middle, so that they stay in the picture.
      const note = x < 170 ? text(x - 6, 174, "↑ finished, and replaced", "start") :
        text(x + 6, 174, "finished, and replaced ↑", "end");
      return metaorders(market, market.pool, start, width, falling) + (market.replaced ? note : "");
    },

    correlation: (market) => againstLag(market, "lag τ", "correlation ρ(τ)", 1),

    pool(market, falling) {
      const oldest = market.pool.slice(0, 100);
      const hidden = market.pool.length - oldest.length;
      const times = market.emptied === 1 ? "once" : `${short(market.emptied)} times`;
      const note = `emptied ${times}, at ${PoolMarket.FULL.toLocaleString("en")}`;
      return metaorders(market, oldest, 5, 330 / Math.max(oldest.length, 10), falling) +
        (market.emptied ? `<g class="warning">${text(2, 175, note, "start")}</g>` : "") +
        (hidden ? text(338, 175, `and ${hidden} more`, "end") : "");
    },

    poolSize(market) {
      const [sizes, giants] = [market.sizes.latest(), market.withGiant.latest()];
      const most = roundUp(Math.max(...sizes, 20));
      const x = (t) => LEFT + ((RIGHT - LEFT) * t) / sizes.length;
      const y = (size) => BOTTOM - ((BOTTOM - TOP) * size) / most;
      const bands = [];
      for (let t = 0; t < giants.length; t++) {
        const start = t;
        while (giants[t]) t++;
        if (t > start) bands.push(`M${x(start)} ${TOP}H${x(t)}V${BOTTOM}H${x(start)}z`);
      }
      return [
        `<path class="giant" d="${bands.join("")}"/>`,
        axes("trades ago", timeTicks(sizes.length),
          "metaorders, N(t)", [0, most / 2, most].map((size) => [y(size), size])),
        line("path", Array.from(sizes, (size, t) => [x(t), y(size)])),
        key("giant", `a giant: ${PoolMarket.GIANT}+ pieces`),
      ].join("");
    },

    /** The price, and the range of a random walk whose single steps are as large. */
    price(market) {
      const prices = market.prices.latest().map((price, _, all) => price - all[0]);
      const reach = (t) => 2 * market.stepSize * Math.sqrt(t);
      const most = roundUp(Math.max(...prices.map(Math.abs), reach(prices.length)));
      const x = (t) => LEFT + ((RIGHT - LEFT) * t) / PriceMarket.SHOWN;
      const y = (price) => (TOP + BOTTOM - ((BOTTOM - TOP) * price) / most) / 2;
      const edge = Array.from({ length: 61 }, (_, i) => i / 30 - 1).map((u) =>
        [x(PriceMarket.SHOWN * u * u), y(Math.sign(u) * reach(PriceMarket.SHOWN * u * u))]);
      return [
        line("walk", edge),
        axes("trades ago", timeTicks(PriceMarket.SHOWN),
          "price", [-most, 0, most].map((price) => [y(price), `${price}`.replace("-", "−")])),
        line("path", Array.from(prices, (price, t) => [x(t), y(price)])),
        key("walk", "95% of random walks"),
      ].join("");
    },

    varianceRatio: (market) => againstLag(market, "interval τ", "variance ratio", 100) +
      `<path class="level" d="M${LEFT} ${(TOP + BOTTOM) / 2}H${RIGHT}"/>` +
      text(62, 28, "rising: trends", "start") + text(62, 198, "falling: reversals", "start"),
  };
})();
