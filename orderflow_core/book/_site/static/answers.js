// Tells a reader whether their answer to an exercise is right, and keeps its hint until asked.
(() => {
  const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

  /** The numbers that the text may mean. "1,250" is 1.25 in Paris and 1250 in London. */
  function readings(text) {
    text = text.replace(/\s/g, "").replaceAll("−", "-");
    if (text.endsWith("%")) return readings(text.slice(0, -1)).map((x) => x / 100);
    const parts = text.split("/");
    if (parts.length === 2) {
      return readings(parts[0]).flatMap((top) => readings(parts[1]).map((bottom) => top / bottom));
    }
    const spellings = [text.replace(",", ".")];
    if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text)) spellings.push(text.replaceAll(",", ""));
    return spellings.filter((spelling) => DECIMAL.test(spelling)).map(Number);
  }

  function judge(text, value, within) {
    const numbers = readings(text).filter(Number.isFinite);
    if (!numbers.length) return ["unread", "Type a number, such as 0.25, 0,25, 1/4 or 25%."];
    // The margin is for rounding: in binary, 0.26 − 0.25 is a little over 0.01.
    return numbers.some((x) => Math.abs(x - value) <= within * (1 + 1e-9))
      ? ["right", `✓ Right. We get ${String(value).replace("-", "−")}.`]
      : ["wrong", `✗ ${text.trim()} is not it. Try again, or take the hint.`];
  }

  function addControls(box, number) {
    const form = box.querySelector("form"), hint = box.querySelector(".answer-hint");
    const { value, within } = form.dataset;
    const asked = form.querySelector("p");
    // A phone's decimal keypad has no minus sign, no slash and no per cent, so this asks for text.
    form.insertAdjacentHTML("beforeend", `
      <label for="answer-${number}"></label>
      <input id="answer-${number}" autocomplete="off" autocapitalize="off" spellcheck="false" enterkeyhint="go">
      <button>Check</button>
      <button type="button" aria-expanded="false" aria-controls="hint-${number}">Hint</button>
      <output for="answer-${number}" aria-live="polite"></output>`);
    const [input, , hintButton, output] = form.elements;
    form.querySelector("label").append(...asked.childNodes, `, to within ${within}`);
    asked.remove();
    hint.id = `hint-${number}`;
    const say = (verdict, words) => {
      box.dataset.verdict = verdict;
      output.value = words;
    };
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      say(...judge(input.value, Number(value), Number(within)));
    });
    input.addEventListener("input", () => say("", ""));
    hintButton.addEventListener("click", () =>
      hintButton.setAttribute("aria-expanded", box.classList.toggle("hinted")));
    box.classList.add("answer-ready");
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".answer").forEach(addControls));
})();
