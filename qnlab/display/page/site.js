// Brings an exported page to life: explorers take the place of their saved pictures, and answers can be checked.
import { answerForm } from "./answers.js";
import { startSlides } from "./slides.js";
import { StoredExplorer } from "./stored.js";

/** @param {string} text */
function inflated(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** @type {Map<string, StoredExplorer>} */
const explorers = new Map();

/** @param {Element} place */
async function enliven(place) {
  const data = await inflated(place.getAttribute("data-stored") ?? "");
  if (place.matches(".explorer")) {
    const explorer = new StoredExplorer(data, place.id);
    explorers.set(place.id, explorer);
    place.replaceChildren(explorer.view.element);
  } else place.replaceChildren(answerForm(data));
}

await Promise.all([...document.querySelectorAll("[data-stored]")].map((place) => enliven(place).catch(console.error)));
await Promise.allSettled([...document.images].map((image) => image.decode()));
const reveal = document.querySelector(".slides") ? startSlides() : undefined;

/** An address ends in a slide's number, a heading, or an explorer with its setting. */
function follow() {
  const whole = decodeURIComponent(location.hash.slice(1));
  const [id, query] = location.hash.slice(1).split("?");
  const explorer = explorers.get(decodeURIComponent(id));
  explorer?.set(Object.fromEntries(new URLSearchParams(query)));
  const target = document.getElementById(explorer?.id ?? whole);
  if (reveal) reveal(target);
  else target?.scrollIntoView({ block: explorer ? "nearest" : "start" });
}

addEventListener("hashchange", follow);
addEventListener("beforeprint", () => {
  for (const { view } of explorers.values()) if (!view.player.moment) view.player.go(Infinity);
});
follow();
document.body.classList.add("live");
