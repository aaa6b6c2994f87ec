// For each box of awkward_keys.md, what is right and what is wrong. Surprises go into the title.
const entries = [
  [["Λ/(λ₁ + Λ)", "Lambda/(lambda_1 + Lambda)", "Λ/(λ1 + Λ)"], ["λ₁/(λ₁ + Λ)"]],
  [["(1 - exp(-1e-6 t))^2", "1 - 2exp(-1e-6 t) + exp(-2e-6 t)"], ["(1e-6 t)^2"]],
  [["1 - 5exp(-0.02t) + 10exp(-0.04t) - 10exp(-0.06t) + 5exp(-0.08t) - exp(-0.1t)"], ["(0.02t)^5"]],
  [["{pump A, valve B}, {grid (main)}", "grid (main); valve b, pump a"], ["{pump B, valve A}, {grid (main)}"]],
  [["{main pump, valve}", "{valve main_pump}"], ["{pump, valve}"]],
  [["CO₂ tank", "co2 tank"], ["CO tank"]],
];
addEventListener("load", () => {
  const forms = document.querySelectorAll("form");
  const seen = [`boxes=${forms.length}`];
  entries.forEach((kinds, box) => ["right", "wrong"].forEach((state, kind) => {
    for (const entry of kinds[kind]) {
      forms[box].querySelector("input").value = entry;
      forms[box].querySelector("button").click();
      if (forms[box].dataset.state !== state) seen.push(`[${entry} is ${forms[box].dataset.state}]`);
    }
  }));
  document.title = seen.join(" ");
});
