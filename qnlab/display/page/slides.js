// One section at a time, turned with the arrow keys.

/** What does not fit the screen, and each heading, starts a new slide. */
function paginate() {
  const isHeading = (/** @type {Element} */ element) => /^H[1-3]$/.test(element.tagName);
  for (let slide of document.querySelectorAll(/** @type {"section"} */ (".slides > section"))) {
    const blocks = [...slide.children];
    slide.replaceChildren();
    for (const block of blocks) {
      slide.append(block);
      const before = block.previousElementSibling;
      if (before && !isHeading(before) && (isHeading(block) || slide.offsetHeight > innerHeight - 70)) {
        const next = document.createElement("section");
        slide.after(next);
        slide = next;
        slide.append(block);
      }
    }
    if (!blocks.length) slide.remove();
  }
  return [...document.querySelectorAll(".slides > section")];
}

/** Returns a function that turns to the slide which holds an element, or else to the number in the address. */
export function startSlides() {
  const slides = paginate();
  const [back, count, on] = ["#back", "#count", "#on"].map((name) => document.querySelector(`footer ${name}`));
  const within = (/** @type {number} */ number) => Math.min(Math.max(number, 1), slides.length);
  const move = (/** @type {number} */ step) => (location.hash = String(within(current + step)));
  let current = 1;
  back?.addEventListener("click", () => move(-1));
  on?.addEventListener("click", () => move(1));
  // An explorer keeps the arrow keys while it has the focus, but a presenter's clicker must still turn the slide.
  addEventListener(
    "keydown",
    (event) => {
      const step = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
      const busy = /** @type {Element} */ (event.target).closest("input, select, textarea, .qn-picture");
      if (!step || event.altKey || event.metaKey || (busy && event.key.startsWith("Arrow"))) return;
      event.preventDefault();
      event.stopPropagation();
      move(step);
    },
    { capture: true },
  );
  return (/** @type {Element | null} */ target) => {
    current = within(slides.findIndex((slide) => slide.contains(target)) + 1 || Number(location.hash.slice(1)) || 1);
    for (const [i, slide] of slides.entries()) slide.classList.toggle("away", i + 1 !== current);
    count?.replaceChildren(`${current} / ${slides.length}`);
    scrollTo(0, 0);
  };
}
