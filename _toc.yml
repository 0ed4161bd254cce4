format: jb-book
root: chapters/index
parts:
  - caption: The puzzle
    chapters:
      - file: chapters/01-long-memory
      - file: chapters/02-models
  - caption: The derivation
    chapters:
      - file: chapters/03-binomial-sum
      - file: chapters/04-erf
      - file: chapters/05-power-law
      - file: chapters/06-saddle-point
  - caption: The model and the market
    chapters:
      - file: chapters/07-liquidity
      - file: chapters/08-trade-sizes
      - file: chapters/09-testing
  - caption: Beyond the model
    chapters:
      - file: chapters/10-assumptions
      - file: chapters/11-discussion
  - caption: Who traded?
    chapters:
      - file: chapters/12-direct-test
      - file: chapters/13-real-brokers
  - caption: Your turn
    chapters:
      - file: chapters/14-your-own-trades
  - caption: The end
    chapters:
      - file: chapters/15-conclusion
  - caption: Appendices
    chapters:
      - file: chapters/reference/replication
      - file: chapters/reference/misprints
      - file: chapters/appendix/a-lambda-model
      - file: chapters/appendix/b-assumptions
      - file: chapters/appendix/c-power-law
  - caption: For teachers
    chapters:
      - file: chapters/reference/teaching
      - file: chapters/reference/homework
  - caption: The manual
    chapters:
      - file: chapters/reference/notation
      - file: chapters/reference/running
      - file: chapters/reference/trade-files
      - file: chapters/reference/report
      - file: chapters/reference/comparing
      - file: chapters/reference/api
      - file: chapters/reference/performance
      - file: chapters/reference/contributing
      - file: chapters/reference/bibliography
      - file: chapters/reference/citing
