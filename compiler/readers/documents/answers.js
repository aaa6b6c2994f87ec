"use strict";

// 0.25, 0,25, 2.5e-1, 2.5 × 10^-1, 25% or inf; NaN for anything else.
function readNumber(text) {
  if (/^[+-]?(inf|infinity|∞)$/.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  // 5,150 could be either of two numbers.
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return NaN;
  const plain = text.replace(",", ".").replace(/[x×*·]10\^\(?([+-]?\d+)\)?/, "e$1").replace(/^10\^/, "1e");
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(%?)$/.exec(plain);
  return match ? Number(match[1]) / (match[2] ? 100 : 1) : NaN;
}

// A number or a fraction, with its unit or without.
function readAnswer(typed, unit) {
  let text = typed.trim().toLowerCase().replace(/[−–]/g, "-");
  if (unit && text.endsWith(unit)) text = text.slice(0, -unit.length);
  // Spaces may group thousands, but "1 1/2" is not 11/2.
  text = text.replace(/(\d)\s(?=\d{3}(\D|$))/g, "$1");
  if (/\d\s+\d/.test(text)) return NaN;
  const parts = text.replace(/[\s_]/g, "").split("/").map(readNumber);
  if (parts.length === 1) return parts[0];
  return parts.length === 2 && parts[1] !== 0 ? parts[0] / parts[1] : NaN;
}

for (const form of document.querySelectorAll("form[data-key]")) {
  const input = form.querySelector("input");
  const say = (state, words) => {
    form.dataset.state = state;
    form.querySelector("output").textContent = words;
  };
  const check = () => {
    const [low, high] = atob(form.dataset.key).split(" ").map(readNumber);
    const value = readAnswer(input.value, form.dataset.unit);
    if (input.value.trim() === "") say("", "");
    else if (Number.isNaN(value)) say("unread", "Type a number such as 0.25, 1/4 or 2.5e-3.");
    else if (low <= value && value <= high) say("right", "✓ Correct");
    else say("wrong", "✗ Wrong. Try again.");
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    check();
  });
  input.addEventListener("change", check);
  input.addEventListener("input", () => say("", ""));
}
