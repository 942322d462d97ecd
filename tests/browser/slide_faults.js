// What is wrong with the slide on show, for someone at the back of the room.
async () => {
  const [LEAST_TEXT, LEAST_LETTERING] = [26, 18]; // pixels, at 1280 × 720
  const FIGURE_TYPE = (11 * 100) / 72; // the smallest in a figure, as tests/plot/test_back_row.py holds
  const frame = () => new Promise(requestAnimationFrame);
  const cells = [...document.querySelectorAll(".jp-Cell.jp-deck-mod-visible")];
  const all = (selector) => cells.flatMap((cell) => [...cell.querySelectorAll(selector)]);
  const size = () => cells.map((cell) => cell.getBoundingClientRect().bottom).join();
  const loading = () => all("[data-busy=true]").length || all("img").some((img) => !img.complete);
  for (let still = 0, last; still < 5; await frame()) {
    still = size() === last && !loading() ? still + 1 : 0;
    last = size();
  }

  const faults = new Set();
  const guesses = all(".tk-guess").sort((a, b) => b.textContent.length - a.textContent.length);
  if (all(".tk-guess > p").some((reply) => reply.checkVisibility())) faults.add("a reply shows");
  if (guesses.length) guesses[0].open = true;
  await frame();

  const boxes = cells.map((cell) => cell.getBoundingClientRect());
  const tall = Math.max(boxes.at(-1).bottom - innerHeight, -boxes[0].top);
  if (tall > 0) faults.add(`${Math.ceil(tall)} px too tall`);
  for (const part of all(".jp-OutputArea-output, .jp-RenderedMarkdown, .cm-scroller, mjx-container")) {
    const wide = part.clientWidth ? part.scrollWidth - part.clientWidth : 0;
    if (wide > 2 && !part.querySelector(".sr-only")) faults.add(`${wide} px too wide`);
  }

  for (const node of all(":not(mjx-container *, option, style)")) {
    const speaks = [...node.childNodes].some((n) => n.nodeType === Node.TEXT_NODE && n.data.trim());
    if (!speaks || !node.checkVisibility() || node.closest(".sr-only, sub, sup")) continue;
    const type = parseFloat(getComputedStyle(node).fontSize) * (node.ownerSVGElement?.getScreenCTM().a ?? 1);
    const least = node.closest(".tk-explorer") ? LEAST_LETTERING : LEAST_TEXT;
    if (type < least - 0.05) faults.add(`${type.toFixed(1)} px type in <${node.localName}>`);
  }
  for (const img of all(".jp-RenderedImage img")) {
    const [width, height] = ["width", "height"].map((side) => img.getAttribute(side));
    const type = FIGURE_TYPE * Math.min(img.clientWidth / width, img.clientHeight / height);
    if (type < LEAST_LETTERING - 0.05) faults.add(`${type.toFixed(1)} px type in a figure`);
  }
  return [...faults];
}
