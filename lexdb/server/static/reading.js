// Reading a concordance or a document: more text around a line, a word's sentence, and going from hit to hit.
import { begin } from "./api.js";
import { showDialog } from "./dialogs.js";
import { Cursor, onKeys } from "./keys.js";
import { fetchPage, isPlainClick, on, withParameter } from "./page.js";

const EXCERPT_TOKENS = 70; // on each side
const CURRENT_LINE = "lexdb line";

function showSentence(position) {
  showDialog(withParameter(document.querySelector("[data-sentence]").dataset.sentence, "at", position));
}

on("click", "[data-context]", async (hit, event) => {
  if (!isPlainClick(event)) return;
  event.preventDefault();
  const line = hit.closest("tr");
  const wasOpen = hit.ariaExpanded === "true";
  hit.ariaExpanded = String(!wasOpen);
  if (wasOpen) return line.nextElementSibling.remove();
  const more = line.parentNode.insertRow(line.sectionRowIndex + 1);
  more.className = "more";
  const cell = more.insertCell();
  cell.colSpan = [...line.cells].filter((own) => own.offsetParent).length;
  const page = await fetchPage(withParameter(hit.href, "width", EXCERPT_TOKENS));
  cell.append(...(page.getElementById("excerpt") ?? page.querySelector(".empty")).childNodes);
});

on("click", "[data-at]", (word) => {
  const isSelecting = !getSelection().isCollapsed;
  if (!isSelecting && !word.closest("a")) showSentence(word.dataset.at);
});

const lines = [...document.querySelectorAll(".kwic .line")];
export const cursor = lines.length ? new Cursor(lines, "[data-context]") : null;

// Whoever leaves a concordance, as to read a line's document, comes back to the same line.
function keepCurrentLine() {
  const { address } = document.querySelector(".kwic").dataset;
  const placeOf = (line) => `${address} ${line.dataset.start} ${line.dataset.focus}`;
  const left = lines.find((line) => placeOf(line) === sessionStorage.getItem(CURRENT_LINE));
  if (left) cursor.moveTo(left);
  window.addEventListener("pagehide", () => cursor.row && sessionStorage.setItem(CURRENT_LINE, placeOf(cursor.row)));
}

if (cursor) {
  onKeys({
    d: () => cursor.row?.querySelector(".source a").click(),
    t: () => cursor.row && showSentence(cursor.row.dataset.focus),
  });
  keepCurrentLine();
}

const marks = [...document.querySelectorAll(".reading mark")];
let opened = marks.find((mark) => mark.matches(".opened"));

// After the last hit of a long document's part comes the next part.
function stepToHit(step) {
  const next = marks[opened ? marks.indexOf(opened) + step : 0];
  if (!next) return document.querySelector(step > 0 ? "[rel=next]" : "[rel=prev]")?.click();
  opened?.classList.remove("opened");
  opened = next;
  opened.classList.add("opened");
  opened.focus({ preventScroll: true });
  opened.scrollIntoView({ block: "center" });
}

if (document.querySelector(".reading")) {
  on("click", "[data-step]", (button) => stepToHit(Number(button.dataset.step)));
  onKeys({
    j: () => stepToHit(1),
    k: () => stepToHit(-1),
    t: () => showSentence((opened ?? document).querySelector("[data-at]").dataset.at),
  });
}

// A search is no worse for not being remembered, so a failure is not shown.
const asked = document.querySelector("[data-remember]")?.dataset.remember;
if (asked) begin("saved", { ...JSON.parse(asked), limit: 0 }).catch(() => {});
