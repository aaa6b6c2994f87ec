// Puts into the title what a reader would find wrong with the reports in the frames.
function faultsOf(page) {
  const faults = [];
  page.querySelectorAll("details").forEach(folded => folded.open = true);
  if (page.documentElement.scrollWidth > page.documentElement.clientWidth) faults.push("overflows");
  if (!/^(Messages,)?Results/.test([...page.querySelectorAll("h2")].map(heading => heading.textContent)))
    faults.push("results are not first");
  const walker = page.createTreeWalker(page.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode());) {
    if (node.parentElement.closest("pre")) continue;
    if (node.data.includes("`")) faults.push("backtick in " + node.data);
    for (const number of node.data.matchAll(/\d[\d.]*(e-?\d+)?/g)) {
      const range = page.createRange();
      range.setStart(node, number.index);
      range.setEnd(node, number.index + number[0].length);
      if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) faults.push("broken " + number[0]);
    }
  }
  for (const drawing of page.querySelectorAll("svg")) {
    const scale = drawing.getBoundingClientRect().width / drawing.viewBox.baseVal.width;
    const name = drawing.querySelector("title").textContent;
    if (scale > 0 && scale < (/^(Plot|Chart):/.test(name) ? 0.9 : 0.74)) faults.push("too small: " + name);
  }
  return faults;
}

addEventListener("load", () => {
  const frames = [...document.querySelectorAll("iframe")];
  const faults = frames.flatMap(frame =>
    faultsOf(frame.contentDocument).map(fault => `${frame.getAttribute("src")}: ${fault}`));
  document.title = [`${frames.length} pages`, ...faults].join("; ");
});
