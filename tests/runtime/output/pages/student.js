// Put at the top of a page. It types into the answer boxes as a student would, and leaves what it
// saw in the title.
const seen = [];
addEventListener("error", (event) => seen.push("error " + event.message));
addEventListener("securitypolicyviolation", (event) => seen.push("blocked " + event.blockedURI));
addEventListener("load", () => {
  const forms = document.querySelectorAll("form");
  const attempts = [
    [0, ["5150", "5 150 h", "5.2e3", "5210", "5,150"]],
    [1, ["5/12", "0,417", "41.7%", "1/2", "1/0", "many"]],
    [2, ["1e-9", "1 × 10^-9", "0"]],
  ];
  for (const [box, answers] of forms.length > 0 ? attempts : []) {
    for (const answer of answers) {
      forms[box].querySelector("input").value = answer;
      forms[box].querySelector("button").click();
      seen.push(forms[box].querySelector("output").textContent.match(/Correct|Wrong|Type/)[0]);
    }
  }
  const drawn = (tag) => [...document.querySelectorAll(tag)].filter((each) => each.getBoundingClientRect().width > 0);
  seen.push(`math=${drawn("math").length}`, `svg=${drawn("svg").length}`, `scripts=${document.scripts.length}`,
            `requests=${performance.getEntriesByType("resource").length}`,
            `overflows=${document.documentElement.scrollWidth > innerWidth}`);
  document.title = seen.join(" ");
});
