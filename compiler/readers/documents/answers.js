"use strict";

// Thrown with the advice that the student gets.
class Unread extends Error {}

const GREEK = ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho " +
               "sigma sigma tau upsilon phi chi psi omega").split(" ");
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

// Stirling's series, from an argument of 10 or more.
function gammaFunction(x) {
  if (!(x > -100)) return NaN;
  if (x < 10) return gammaFunction(x + 1) / x;
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
  return Math.sqrt(2 * Math.PI / x) * Math.exp(x * Math.log(x) - x + series);
}

const FUNCTIONS = { exp: Math.exp, ln: Math.log, log: Math.log, sqrt: Math.sqrt, "√": Math.sqrt, sin: Math.sin,
                    cos: Math.cos, gamma_function: gammaFunction, Gamma: gammaFunction, "Γ": gammaFunction };

// One spelling for each sign. What stands before an equals sign only names the answer.
function tidy(typed) {
  return typed.slice(typed.lastIndexOf("=") + 1)
      .replace(new RegExp(`[${RAISED}]+`, "g"), (run) => `^(${[...run].map((c) => "0123456789-"[RAISED.indexOf(c)]).join("")})`)
      .replace(/[¼-¾⅐-⅞]/g, " $&").normalize("NFKC").replace(/[−–]/g, "-").replace(/[÷⁄]/g, "/").replace(/\*\*/g, "^").trim();
}

// λ_d may be typed as lambda_d or λd, and p[1] and p₁ as p_1 or p1.
function spellings(symbol) {
  const greek = tidy(symbol.replace(/[₀-ₜ]+/g, "_$&"));
  const latin = greek.replace(/[α-ω]/g, (letter) => GREEK[letter.charCodeAt(0) - 945])
      .replace(/[Α-Ω]/g, (letter) => GREEK[letter.charCodeAt(0) - 913].replace(/./, (first) => first.toUpperCase()));
  return [greek, latin].flatMap((name) => [name, name.replace(/\[/g, "_").replace(/]/g, ""), name.replace(/[[\]_]/g, "")]);
}

// Numbers, {value}, {apply} and signs. `values` maps the spellings of symbols to numbers.
function tokensOf(text, values) {
  const words = new Map([["e", { value: Math.E }], ["pi", { value: Math.PI }], ["π", { value: Math.PI }], ["x", "*"],
                         ["×", "*"], ["·", "*"], ["⋅", "*"], ...[..."+-*/^%"].map((sign) => [sign, sign]),
                         ...[..."([{"].map((sign) => [sign, "("]), ...[...")]}"].map((sign) => [sign, ")"]),
                         ...Object.entries(FUNCTIONS).map(([name, apply]) => [name, { apply }]),
                         ...[...values].map(([name, value]) => [name, { value }])]);
  const longestFirst = [...words.keys()].sort((a, b) => b.length - a.length);
  // 5,150 could be either of two numbers.
  if (/(^|[^\d.])[1-9]\d{0,2},\d{3}(?!\d)/.test(text)) throw new Unread("Type a point for decimals, and no comma for thousands.");
  // Spaces may group thousands, and 2.5 × 10^-1 is one number.
  let rest = text.replace(/(\d)[\s_](?=\d{3}(\D|$))/g, "$1").replace(/\\/g, " ")
      .replace(values.has("x") ? /$^/ : /(\d)\s*[x×]\s*10\^(?:\(([+-]?\d+)\)|([+-]?\d+))(?![\d.])/g, "$1e$2$3");
  const tokens = [];
  while ((rest = rest.trimStart()) !== "") {
    const number = /^(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?/i.exec(rest);
    const word = number ? number[0] : longestFirst.find((known) => rest.startsWith(known));
    if (word === undefined) throw new Unread();
    tokens.push(number ? Number(word.replace(",", ".")) : words.get(word));
    rest = rest.slice(word.length);
  }
  return tokens;
}

// Factors may stand side by side, unless that leaves in doubt where a divisor or an exponent ends.
function evaluate(text, values = new Map()) {
  const tokens = tokensOf(text, values);
  const take = (sign) => tokens[0] === sign && tokens.shift();
  const factorFollows = () => tokens[0] === "(" || typeof tokens[0] === "object";
  const refuseFactor = (what) => {
    if (factorFollows()) throw new Unread(`Type brackets round the whole ${what}.`);
  };
  const primary = () => {
    const token = tokens.shift();
    if (typeof token === "number") return token;
    if (token === "(") {
      const inside = sum();
      if (!take(")")) throw new Unread();
      return inside;
    }
    if (typeof token !== "object") throw new Unread();
    if (!token.apply) return token.value;
    if (tokens[0] !== "(" && token.apply !== Math.sqrt) throw new Unread();
    return token.apply(primary());
  };
  const power = () => {
    const base = primary() / (take("%") ? 100 : 1);
    if (!take("^")) return base;
    const isSigned = tokens[0] === "-";
    const exponent = signed();
    if (isSigned) refuseFactor("exponent");
    return base ** exponent;
  };
  const signed = () => (take("-") ? -signed() : take("+") ? signed() : power());
  const product = () => {
    for (let value = signed(); ;) {
      if (take("/")) {
        value /= signed();
        refuseFactor("divisor");
      } else if (take("*") || factorFollows()) value *= signed();
      else return value;
    }
  };
  const sum = () => {
    let value = product();
    while (tokens[0] === "+" || tokens[0] === "-") value += product();
    return value;
  };
  const value = sum();
  if (tokens.length > 0) throw new Unread();
  return value;
}

const UNITS = [[1, "s|secs?|seconds?"], [60, "mins?|minutes?"], [3600, "h|hrs?|hours?"], [86400, "d|days?"],
               [604800, "wks?|weeks?"], [31536000, "y|yrs?|years?"], [3600e9, "FIT"]];

// The text before a unit of time at its end, that unit in seconds, and its power.
function splitUnit(text) {
  for (const [seconds, names] of UNITS) {
    const match = new RegExp(`^(.*?[^a-z\\s]|inf|infinity)\\s*(per\\s+|(?<=\\s)1/|/\\s*)?(?:${names})(?:\\^\\(?(-?\\d)\\)?)?$`, "i").exec(text);
    if (match) return { rest: match[1], seconds, power: (match[2] || names === "FIT" ? -1 : 1) * (match[3] ?? 1) };
  }
  return { rest: text, seconds: 1, power: 0 };
}

// In the sheet's unit of time. Without `data-power` it is not known whether the answer has one.
function readNumber(text, form) {
  let { rest, seconds, power } = splitUnit(text);
  const wanted = Number(form.dataset.power ?? power);
  // As in 1/500 h.
  if (power === -wanted && /\/\s*[\d.]+$/.test(rest)) power = wanted;
  const infinity = /^([+-]?)(inf|infinity|∞)$/i.exec(rest);
  const value = infinity ? Number(infinity[1] + "Infinity") : evaluate(rest);
  if (!infinity && !Number.isFinite(value)) throw new Unread();
  if (power !== 0 && power !== wanted) throw new Unread("Type it in a unit that fits, or with none.");
  return value * (seconds / form.dataset.seconds) ** power;
}

const plainName = (name) => tidy(name).toLowerCase().replace(/(?<=[\p{L}\d])\[([^\]]*)\]/gu, (all, index) => index.replace(/\W/g, "")).replace(/[_"]/g, "");

// Of {1, 2}, {3} or (2, 0), (1, 1) or 1 2; 3
function readLists(text) {
  const innermost = /[{([]([^{}()[\]]*)[})\]]/g;
  const lists = /[{([]/.test(text) ? [...text.matchAll(innermost)].map((match) => match[1]) : text.split(";");
  if (/[{([]/.test(text) && /[^\s,;{}()[\]]/.test(text.replace(innermost, "").replace(/\band\b/g, ""))) throw new Unread();
  return lists.map((list) => list.split(/[\s,;]+/).filter((member) => member !== ""));
}

function haveSameLists(text, key, isOrdered) {
  // A name of several words is one member, and main_pump may be typed as main pump.
  const oneWord = (name) => name.replace(/[\s,;{}()[\]]/g, "");
  const phrases = key.flat().map((name) => plainName(name.replace(/_/g, " "))).sort((a, b) => b.length - a.length);
  const joined = phrases.reduce((rest, phrase) => rest.split(phrase).join(oneWord(phrase)), plainName(text));
  const wanted = key.map((list) => list.map((name) => oneWord(plainName(name))));
  const areNumbered = wanted.flat().every((member) => /^\d+$/.test(member));
  const typed = text.toLowerCase() === "none" ? [] : readLists(joined)
      .map((list) => list.map((member) => (areNumbered ? member.replace(/^\p{L}+(?=\d)/u, "") : member)));
  const asSet = (items) => [...new Set(items)].sort();
  const canonical = (lists) => asSet(lists.map((list) => (isOrdered ? list : asSet(list)).join())).join(";");
  return canonical(typed) === canonical(wanted);
}

// By the kind of answer: whether the text is right, and what to say if it cannot be read.
const CHECKS = {
  number: [(text, key, form) => {
    const value = readNumber(text, form);
    return Number(key[0]) <= value && value <= Number(key[1]);
  }, "Type a number such as 0.25, 1/4 or 2.5e-3."],
  formula: [(text, key) => key.points.every((point) => {
    const values = key.symbols.flatMap((symbol, i) => spellings(symbol).map((name) => [name, point[i]]));
    // A symbol's own name comes before another's spelling.
    const own = key.symbols.map((symbol, i) => [tidy(symbol), point[i]]);
    return Math.abs(evaluate(text, new Map([...values, ...own])) - point.at(-2)) <= point.at(-1);
  }), "Type a formula in these symbols, such as (1 + a)/(2b) or exp(-a t)."],
  sets: [(text, key) => haveSameLists(text, key, false), "Type sets such as {a, b}, {c}."],
  states: [(text, key) => haveSameLists(text, key, true), "Type states such as (2, 0), (1, 1)."],
  name: [(text, key) => plainName(text).replace(/\s/g, "") === plainName(key).replace(/\s/g, "")],
};

for (const form of document.querySelectorAll("form[data-key]")) {
  const field = form.querySelector("input, select");
  const say = (state, words) => {
    form.dataset.state = state;
    form.querySelector("output").textContent = words;
  };
  const check = () => {
    const [isRight, advice] = CHECKS[form.dataset.kind];
    const bytes = Uint8Array.from(atob(form.dataset.key), (byte) => byte.charCodeAt(0));
    if (field.value.trim() === "") return say("", "");
    try {
      if (isRight(tidy(field.value), JSON.parse(new TextDecoder().decode(bytes)), form)) say("right", "✓ Correct");
      else say("wrong", "✗ Wrong. Try again.");
    } catch (error) {
      say("unread", (error instanceof Unread && error.message) || advice);
    }
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    check();
  });
  field.addEventListener("change", check);
  field.addEventListener("input", () => say("", ""));
}
