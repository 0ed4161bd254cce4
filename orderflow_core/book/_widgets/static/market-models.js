// The models behind the live market. Nothing here touches the page.

/** Seeded random draws, of signs and of lengths with the tail exponent α. */
class Draws {
  constructor({ alpha, geometric, seed }) {
    Object.assign(this, { alpha, geometric });
    this.goesOn = 1 / alpha; // Geometric lengths have the Pareto mean, α/(α − 1).
    this.state = Uint32Array.of(seed, 1, 2, 3);
    for (let i = 0; i < 20; i++) this.uniform();
  }

  /** Uniform on (0, 1), by the small fast counting generator. Math.random takes no seed. */
  uniform() {
    const s = this.state;
    const word = (s[0] + s[1] + s[3]++) >>> 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + word;
    return (word + 0.5) / 2 ** 32;
  }

  sign() {
    return this.uniform() < 0.5 ? 1 : -1;
  }

  /** The length L of a new metaorder. */
  length() {
    if (this.geometric) return Math.ceil(Math.log(this.uniform()) / Math.log(this.goesOn));
    return Math.floor(this.uniform() ** (-1 / this.alpha) + this.uniform());
  }

  /** The remainder R of a metaorder caught in progress. */
  remainder() {
    if (this.geometric) return this.length();
    return Math.ceil((this.alpha * this.uniform()) ** (-1 / (this.alpha - 1)));
  }

  /** P(R > r), for r ≥ 1. */
  outlasts(r) {
    return this.geometric ? this.goesOn ** r : r ** (1 - this.alpha) / this.alpha;
  }
}

/** The latest values of an endless series, side by side in memory. */
class Recent {
  constructor(size) {
    Object.assign(this, { size, end: 0, values: new Float64Array(2 * size) });
  }

  push(value) {
    if (this.end === 2 * this.size) {
      this.values.copyWithin(0, this.size);
      this.end = this.size;
    }
    this.values[this.end++] = value;
  }

  /** Up to `count` values, oldest first. */
  latest(count = this.size) {
    return this.values.subarray(Math.max(this.end - count, 0), this.end);
  }
}

/** The fixed-N model of Chapter 2. Its formulas are those of Chapter 3. */
class FixedN {
  constructor(settings) {
    this.n = settings.n;
    this.draws = new Draws(settings);
    this.begin();
  }

  /** The stationary state: every slot holds what is left of a metaorder. */
  begin() {
    const caught = () => ({ sign: this.draws.sign(), left: this.draws.remainder() });
    this.pool = Array.from({ length: this.n }, caught);
  }

  /** Executes one piece, and returns its sign. */
  trade() {
    this.slot = Math.floor(this.draws.uniform() * this.n);
    const metaorder = this.pool[this.slot];
    const sign = metaorder.sign;
    this.replaced = --metaorder.left === 0;
    if (this.replaced) {
      metaorder.sign = this.draws.sign();
      metaorder.left = this.draws.length();
    }
    return sign;
  }

  /** ρ(τ) = p E[P(R > B + 1)], for τ from 1 to `longest`. Each lag adds a step to the binomial B. */
  correlation(longest) {
    const p = 1 / this.n;
    const survives = Float64Array.from({ length: longest }, (_, b) => this.draws.outlasts(b + 1));
    const chance = new Float64Array(longest + 1).fill(1, 0, 1);
    return Array.from({ length: longest }, (_, s) => {
      let total = 0;
      for (let picks = s; picks >= 0; picks--) {
        if (chance[picks] < 1e-200) continue; // Arithmetic near underflow is very slow.
        total += chance[picks] * survives[picks];
        chance[picks + 1] += p * chance[picks];
        chance[picks] *= 1 - p;
      }
      return p * total;
    });
  }
}

/** The fixed-N model, and the autocorrelation measured from its signs. */
class SignMarket extends FixedN {
  static LAGS = [1, 2, 3, 5, 7, 10, 15, 22, 32, 46, 68, 100, 150, 220, 320, 460, 680, 1000];
  // One long simulation settles slowly and has no error bars, so each stops after this many steps.
  static LENGTH = 10000;

  constructor(settings) {
    super(settings);
    Object.assign(this, { t: 0, steps: 0, simulations: 0 });
    this.signs = new Int8Array(SignMarket.LENGTH);
    this.totals = SignMarket.LAGS.map(() => ({ sum: 0, squares: 0 }));
    this.exact = this.correlation(SignMarket.LAGS.at(-1));
  }

  step() {
    if (this.t === SignMarket.LENGTH) {
      this.begin();
      this.t = 0;
    }
    this.signs[this.t++] = this.trade();
    this.steps++;
    if (this.t === SignMarket.LENGTH) this.record();
  }

  record() {
    SignMarket.LAGS.forEach((lag, i) => {
      const value = this.meanProduct(lag);
      this.totals[i].sum += value;
      this.totals[i].squares += value ** 2;
    });
    this.simulations++;
  }

  meanProduct(lag) {
    let sum = 0;
    for (let t = lag; t < this.t; t++) sum += this.signs[t] * this.signs[t - lag];
    return this.t > lag ? sum / (this.t - lag) : NaN;
  }

  latestSigns(count) {
    return this.signs.subarray(Math.max(this.t - count, 0), this.t);
  }

  /** The mean over finished simulations and its standard error, or else the first one so far. */
  measured() {
    const count = this.simulations;
    return SignMarket.LAGS.map((lag, i) => {
      if (!count) return { lag, value: this.meanProduct(lag), error: NaN };
      const value = this.totals[i].sum / count;
      const variance = Math.max(this.totals[i].squares / count - value ** 2, 0);
      return { lag, value, error: count < 5 ? NaN : Math.sqrt(variance / (count - 1)) };
    });
  }
}

/** The λ model of Chapter 7, and the recent size of its pool. It begins empty. */
class PoolMarket {
  static SHOWN = 5000;
  static GIANT = 100; // The least length that is marked as a giant.
  static ADDED = 500; // The length of a giant that the reader adds.
  static FULL = 10000; // Above a load of 1 the pool grows for ever, so at this size it is emptied.

  constructor(settings) {
    Object.assign(this, { draws: new Draws(settings), pool: [], giants: 0, steps: 0, emptied: 0 });
    [this.signs, this.sizes, this.withGiant] = [30, PoolMarket.SHOWN, PoolMarket.SHOWN].map(
      (size) => new Recent(size));
    this.adjust(settings);
    while (this.steps < PoolMarket.SHOWN) this.step();
  }

  /** The load is λ times the mean length. */
  adjust({ load }) {
    this.rate = load * (1 - 1 / this.draws.alpha);
  }

  add(length) {
    const giant = length >= PoolMarket.GIANT;
    this.pool.push({ sign: this.draws.sign(), left: length, giant });
    this.giants += giant;
  }

  step() {
    if (this.pool.length >= PoolMarket.FULL) {
      Object.assign(this, { pool: [], giants: 0, emptied: this.emptied + 1 });
    }
    if (!this.pool.length || this.draws.uniform() < this.rate) this.add(this.draws.length());
    this.sizes.push(this.pool.length);
    this.withGiant.push(this.giants);
    this.slot = Math.floor(this.draws.uniform() * this.pool.length);
    const metaorder = this.pool[this.slot];
    this.signs.push(metaorder.sign);
    if (--metaorder.left === 0) {
      this.pool.splice(this.slot, 1);
      this.giants -= metaorder.giant;
      this.slot = undefined;
    }
    this.steps++;
  }

  latestSigns(count) {
    return this.signs.latest(count);
  }
}

/** The fixed-N model, and the price that the propagator G(l) = (1 + l)^−β makes of its signs. */
class PriceMarket extends FixedN {
  static LAGS = [1, 2, 5, 10, 22, 46, 100, 220];
  static LONGEST = 1000; // Of the intervals on the exact curve.
  static SHOWN = 2000;
  static DEPTH = 4000; // The impact of a trade fades for this many steps, and then stays as it is.

  constructor(settings) {
    super(settings);
    this.signs = new Recent(PriceMarket.DEPTH + PriceMarket.SHOWN);
    for (let i = 0; i < this.signs.size; i++) this.signs.push(this.trade());
    this.steps = PriceMarket.SHOWN;
    this.rho = [1, ...this.correlation(PriceMarket.DEPTH + PriceMarket.LONGEST)];
    this.adjust(settings);
  }

  /** Prices the trades in view again, so that the reader sees β act on the same signs. */
  adjust({ beta }) {
    const G = (l) => (l < 0 ? 0 : (1 + l) ** -beta);
    this.g = Float64Array.from({ length: PriceMarket.DEPTH }, (_, l) => G(l) - G(l - 1));
    this.prices = new Recent(PriceMarket.SHOWN + 1);
    this.prices.push(0);
    this.squares = PriceMarket.LAGS.map(() => ({ sum: 0, count: 0 }));
    for (let age = PriceMarket.SHOWN; age > 0; age--) this.move(this.signs.end - age);
    const variances = this.variances();
    this.stepSize = Math.sqrt(variances[0]);
    this.exact = variances.map((variance, i) => variance / (i + 1) / variances[0]);
  }

  step() {
    this.signs.push(this.trade());
    this.move(this.signs.end - 1);
    this.steps++;
  }

  /** At trade t the price moves by Σ g(l) x(t − l), where g(l) = G(l) − G(l − 1). */
  move(t) {
    const [g, signs, prices] = [this.g, this.signs.values, this.prices];
    let price = prices.values[prices.end - 1];
    for (let l = 0; l < g.length; l++) price += g[l] * signs[t - l];
    PriceMarket.LAGS.forEach((lag, i) => {
      if (lag > prices.end) return;
      this.squares[i].sum += (price - prices.values[prices.end - lag]) ** 2;
      this.squares[i].count++;
    });
    prices.push(price);
  }

  /** The exact variance of the price change over τ steps, for τ from 1 on. */
  variances() {
    const { g, rho } = this;
    const overlap = g.map((_, d) => {
      let sum = 0;
      for (let l = d; l < g.length; l++) sum += g[l] * g[l - d];
      return sum;
    });
    let [variance, added] = [0, 0];
    return Array.from({ length: PriceMarket.LONGEST }, (_, m) => {
      // The covariance of two moves that are m steps apart.
      let covariance = overlap[0] * rho[m];
      for (let d = 1; d < g.length; d++) {
        covariance += overlap[d] * (rho[m + d] + rho[Math.abs(m - d)]);
      }
      // One more move adds its own variance, and twice its covariance with each earlier one.
      added += m ? 2 * covariance : covariance;
      return (variance += added);
    });
  }

  latestSigns(count) {
    return this.signs.latest(count);
  }

  /** The variance ratio, of all the trades since β was last set. */
  measured() {
    const variances = this.squares.map(({ sum, count }) => sum / count);
    return PriceMarket.LAGS.map((lag, i) => ({ lag, value: variances[i] / lag / variances[0] }));
  }
}
