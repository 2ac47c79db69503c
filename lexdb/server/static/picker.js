// While texts are being chosen, the counts follow each change.
import { byId, fetchPage, on } from "./page.js";

const TYPING_PAUSE_MS = 350;
let timer;

function addressOf(form) {
  const url = new URL(form.getAttribute("action"), location.href);
  url.search = new URLSearchParams(new FormData(form));
  return url.href;
}

const isSameField = (one, other) =>
  one.id ? one.id === other.id : Boolean(one.name) && one.name === other.name && one.value === other.value;

// Puts a new picker in the place of the old one, as it was scrolled, focused and typed in.
function replace(container, page) {
  const focused = document.activeElement;
  const scrolled = [...container.querySelectorAll(".values")].map((list) => [list.id, list.scrollTop]);
  const name = byId("subcorpus-name")?.value;
  container.replaceChildren(...page.getElementById("content").childNodes);
  for (const [id, top] of scrolled) byId(id)?.scrollTo({ top });
  if (name && byId("subcorpus-name")) byId("subcorpus-name").value = name;
  const twin = [...container.querySelectorAll("input, button")].find((field) => isSameField(focused, field));
  twin?.focus({ preventScroll: true });
  if (twin && typeof focused.selectionStart === "number") {
    twin.value = focused.value;
    twin.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

async function refresh(form) {
  const address = addressOf(form);
  const page = await fetchPage(address);
  const isStillSo = form.isConnected && addressOf(form) === address;
  if (isStillSo && page.getElementById("picker")) replace(form.parentElement, page);
}

on("input", "#picker", (form, event) => {
  // Until the new counts are there, saving would store the choice as it was.
  const saver = byId("save-subcorpus")?.querySelector("button");
  if (saver) saver.disabled = true;
  clearTimeout(timer);
  timer = setTimeout(() => refresh(form), ["checkbox", "radio"].includes(event.target.type) ? 0 : TYPING_PAUSE_MS);
});

// Enter in a box that only finds values is no reason to leave.
on("keydown", "#picker [type=search]", (_, event) => event.key === "Enter" && event.preventDefault());
