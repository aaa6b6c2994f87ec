// Put at the top of the sheet of twelve exercises, whose params browser.sh has set. For each box it
// types what is right, what is wrong and what cannot be read, and leaves the surprises in the title.
const entries = [
  [["0.9801", "0.99*(1-0.1^2)", "R = 98.01 %", "0.99(1 - 0.1²)"], ["0.99*0.9", "1"], ["0.98 h", "0.99 0.99", "0½"]],
  [["{1,2}, {4,5}, {1,3,5}, {2,3,4}", "{{5 4}{2 1}{5 3 1}{4 3 2}}", "1,2; 4,5; 1,3,5; 2,3,4", "{link[1], link[2]}, {x4, x5}, {1,3,5} and {2,3,4}"],
   ["{1,2}, {4,5}", "{1,4}, {2,5}, {1,3,5}, {2,3,4}", "{1,2}, {4,5}, {1,3,5}, {2,3,4}, {1,2,3}", "{}"], ["{1,2}, 4, 5"]],
  [["2*0.9^2 + 2*0.9^3 - 5*0.9^4 + 2*0.9^5"], ["0.9639"], []],
  [["{pump, grid}, {Diesel, pump}"], ["{pump}, {grid, diesel}"], []],
  [["1 - 0.999*0.999", "2e-3", "2 × 10^-3"], ["0.001", "0"], ["2,000"]],
  [["0,36", "0.9*(1-0.6)"], ["0.045"], []],
  [["sensor", " Sensor "], ["relay"], []],
  [["exp(-(200/1000)^2)", "e^-0.04"], ["exp(-0.2)"], ["e^-0.2(0.2)"]],
  [["886 h", "1000 Gamma(1.5)", "500√π hours", "36.9 days", "886h"], ["1000", "886 days", "886 min"], ["886 per h", "886 kg"]],
  [["yes"], ["no"], []],
  [["3 exp(-2λt) - 2 exp(-3λt)", "R(t) = e^(-2 lambda t)*(3 - 2e^(-lambda*t))", "exp(-λt)^3 + 3exp(-λt)²(1 − exp(−λt))"],
   ["exp(-λt)", "1 - 3(λt)^2", "3exp(-2λt) - 2exp(-3λ)", "1"], ["3 exp(-2μt)", "3e^-2λt - 2e^-3λt", "3 exp(-2λt"]],
  [["5/(6*5e-5)", "16667 hours", "16 667 h", "1.9 years", "50000/3 h"], ["20000", "1/(3*5e-5)"], ["5/6(5e-5)"]],
  [["no"], ["yes"], []],
  [["(3λ + μ)/(2λ²)", "3/(2*lambda) + mu/(2*lambda^2)", "(3λ+µ)/(2λ**2)"], ["μ/(2λ^2)", "(3μ + λ)/(2μ^2)", "(2λ + μ)/(2λ^2)"], ["(3λ+μ)/2λ^2"]],
  [["5e-7"], ["2.5e-7"], []],
  [["(1 + 0.9*0.01)*exp(-0.01)"], ["exp(-0.01)", "1"], []],
  [["850/(850 + 31.7)"], ["1 - 31.7/85"], []],
  [["1/881.7", "1/881.7 h", "0.001134 per hour", "0.001134/h", "0.001134 h^-1", "9.94 per year", "1.134e6 FIT"], ["1/850"], ["0.001134 h"]],
  [["(5e-5*438)^2/3"], ["(5e-5*438/2)^2"], []],
  [["511 h"], ["886 h", "inf", "inf h"], []],
  [["0.4085", "0.4085 per h"], ["500/886"], []],
  [["replace", "Replace"], ["wait"], []],
];
addEventListener("load", () => {
  const forms = document.querySelectorAll("form");
  const seen = [`boxes=${forms.length}`];
  entries.forEach((kinds, box) => ["right", "wrong", "unread"].forEach((state, kind) => {
    for (const entry of kinds[kind]) {
      forms[box].querySelector("input, select").value = entry;
      forms[box].querySelector("button").click();
      if (forms[box].dataset.state !== state) seen.push(`[${entry} is ${forms[box].dataset.state}]`);
    }
  }));
  const links = [...document.querySelectorAll('a[href^="#"]')];
  seen.push(`links=${links.filter((link) => document.getElementById(link.hash.slice(1))).length}`,
            `labels=${document.querySelectorAll("label math").length}`,
            `overflows=${document.documentElement.scrollWidth > innerWidth}`);
  document.title = seen.join(" ");
});
