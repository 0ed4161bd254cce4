# Published addresses whose section has moved. Under each old page, an old anchor is followed by the
# label or the page that takes its place. The anchor "" stands for a page that is gone.

chapters/01-long-memory:
  weeks-later: two-weeks
  two-weeks: two-weeks

chapters/03-binomial-sum:
  only-pairs-from-one-order-count: pairs-from-one-metaorder
  which-order: size-bias
  which-metaorder: size-bias
  only-pairs-from-one-metaorder-count: pairs-from-one-metaorder

chapters/04-erf:
  orders-of-one-length: constant-length

chapters/05-power-law:
  the-argument-in-three-steps: short-argument
  eq-17: eq-17
  one-run: one-run
  what-one-run-does: one-run
  prefactor: prefactor
  the-prefactor: prefactor
  fresh-start: fresh-start
  what-a-fresh-start-gets-wrong: fresh-start
  equation-5.2: short-argument
  equation-5.4: one-run

chapters/06-saddle-point:
  generating-function: generating-function
  a-shorter-road: generating-function
  sign-spectrum: sign-spectrum
  the-spectrum: sign-spectrum
  ex-whittle: ex-whittle
  equation-6.9: generating-function
  equation-6.10: generating-function
  equation-6.11: generating-function
  equation-6.12: sign-spectrum

chapters/07-liquidity:
  equation-7.5: pool-height
  the-balance-of-flows: critical-rate
  what-makes-the-pool-swell: pool-market
  solving-it-at-long-lags: lambda-solved
  from-which-lag: lambda-errors
  the-time-to-execute-an-order: lambda-solved
  execution-time: execution-time
  beyond-the-paper-two-formulas: lambda-solved
  the-memory-of-n-t: figure-4

chapters/08-trade-sizes:
  two-markets-for-one-stock: proxy
  the-tails: figure-5
  how-far-to-trust-hill: hill-doubts
  whole-numbers-need-another-estimator: whole-numbers
  why-a-mixture-can-look-heavier-than-either-part: mixture
  mixture: mixture

chapters/09-testing:
  one-for-every-market: one-gamma
  is-the-same-in-every-market: one-gamma
  one-gamma: one-gamma
  how-much-does-the-reading-matter: inferred-signs
  inferred-signs: inferred-signs
  three-real-stocks: figure-7
  figure-7: figure-7
  a-market-where-the-model-is-true: dfa-bias
  could-the-regression-have-found-a-slope: regression
  run-lengths: fitted-runs
  mean-n: mean-n
  figure-8: figure-8
  one-fit: one-fit
  fitted-to-our-stocks: fitted-runs

chapters/10-assumptions:
  crossing: crossing
  brokers-who-match-their-clients: crossing
  unfilled: unfilled
  pieces-that-fail-to-execute: unfilled
  the-method: verdicts
  other-laws-of-length: other-laws
  correlated-orders: hidden-orders-with-correlated-signs
  in-size: correlated-orders
  in-sign: hidden-orders-with-correlated-signs
  brokers-who-cross-orders: crossing
  pieces-that-go-unfilled: unfilled
  does-it-happen: real-offers
  real-offers: real-offers
  large-orders-at-another-pace: pace
  the-verdicts: verdicts

chapters/11-discussion:
  why-prices-are-not-predictable: chapters/11-discussion
  prices-push-back-on-order-flow: push-back
  the-next-sign-can-be-predicted: prediction
  permanent-impact-would-make-prices-trend: price-market
  diffusive-is-not-the-same-as-unpredictable: not-unpredictable
  the-impact-of-a-whole-order: square-root
  does-a-fluctuating-pool-cluster-volatility: volatility
  volatility: volatility
  ex-other-rule: volatility

chapters/12-direct-test:
  not-every-trader-splits: splitters
  weights: weights
  unequal-traders: weights
  ex-whale: ex-whale
  equation-12.2: weights

chapters/12-since-2005:
  "": chapters/12-direct-test
  since-2005: chapters/12-direct-test
  what-others-found: tokyo
  unequal-traders: weights
  weights: weights
  counting-traders-that-you-cannot-see: ex-whale
  the-direct-test: direct-test
  direct-test: direct-test
  splitting-or-herding: herding
  herding: herding
  what-we-now-know: chapters/12-direct-test#what-we-now-know
  exercises: chapters/12-direct-test#exercises
  ex-whale: ex-whale
  ex-joined: ex-joined
  ex-brokers: ex-brokers

chapters/13-real-brokers:
  the-data: rivals
  brokers-do-not-take-turns-at-random: bursts
  hurried-metaorders: bursts
  five-theories: rivals
  the-same-broker-share-rules-out-herding: real-herding
  can-we-use-a-broker-s-runs: real-figure-7
  agrees-with-1-and-so-does-a-rival: real-figure-7
  long-runs-favour-splitting: long-runs
  which-test-tells-which-apart: scoreboard
  scoreboard: scoreboard
  funds-or-machines: clock-time

chapters/13-your-own-trades:
  "": chapters/14-your-own-trades
  your-own-trades: chapters/14-your-own-trades
  a-file-whose-truth-we-know: chapters/14-your-own-trades
  read-it-then-analyse-it: chapters/14-your-own-trades#the-report-on-a-file
  two-ways-to-get-it-wrong: pitfalls
  pitfalls: pitfalls
  how-far-to-trust-the-report: coverage
  coverage: coverage
  what-we-now-know: chapters/14-your-own-trades#what-we-now-know
  exercises: chapters/14-your-own-trades#exercises
  ex-flip: ex-flip
  ex-drift: ex-drift
  ex-halves: ex-halves

chapters/14-your-own-trades:
  equation-14.1: verdict-method

chapters/14-real-brokers:
  "": chapters/13-real-brokers
  the-test-that-the-paper-wished-for: chapters/13-real-brokers
  the-data-and-the-rules: rivals
  splitting-or-herding: real-herding
  real-herding: real-herding
  the-tail-of-the-runs: real-runs
  real-runs: real-runs
  against-1: real-figure-7
  real-figure-7: real-figure-7
  with-other-rules: other-rules
  other-rules: other-rules
  a-test-with-nothing-fitted: bursts
  bursts: bursts
  what-we-now-know: chapters/13-real-brokers#what-we-now-know
  exercises: chapters/13-real-brokers#exercises
  ex-effective-brokers: ex-effective-brokers
  ex-hurried-lag: ex-hurried-lag
