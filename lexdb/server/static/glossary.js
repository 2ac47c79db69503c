// Going through the terms: one entry is shown at a time, and keys decide on it.
import { Cursor, onKeys } from "./keys.js";
import { byId, complain, on } from "./page.js";
import { keepPlace, Saver } from "./saver.js";

const STATUS_AFTER = { accept: "accepted", reject: "rejected", undo: "proposed" };

const rows = [...document.querySelectorAll("#glossary [data-word]")];
const entries = [...document.querySelectorAll("#glossary .entry")];
const entryOf = (row) => entries[rows.indexOf(row)];

function showStatus(row, status) {
  for (const counter of document.querySelectorAll("[data-entries-of]")) {
    const change = (counter.dataset.entriesOf === status) - (counter.dataset.entriesOf === row.dataset.status);
    counter.textContent = (Number(counter.textContent.replaceAll(",", "")) + change).toLocaleString("en");
  }
  row.dataset.status = status;
  Object.assign(row.querySelector(".badge"), { className: `badge ${status}`, textContent: status });
  keepPlace(rows.filter((own) => own.dataset.status === "proposed").length);
}

function parametersOf(changes) {
  const parameters = { accept: [], reject: [], undo: [], define: {}, note: {}, limit: 0 };
  for (const { row, action, text } of changes) {
    if (text === undefined) parameters[action].push(row.dataset.word);
    else parameters[action][row.dataset.word] = text;
  }
  return parameters;
}

function startDeciding(cursor) {
  const saved = new Map(rows.map((row) => [row, row.dataset.status]));

  const decided = []; // the rows, with the latest last

  function onSaved(changes) {
    for (const { row, action, field, text } of changes) {
      if (field) field.defaultValue = text;
      else saved.set(row, STATUS_AFTER[action]);
    }
  }

  // A definition that was not saved stays in its box, so that it is not lost.
  const onRefused = ({ row }) => showStatus(row, saved.get(row));
  const place = document.querySelector(".tabs");
  const saver = new Saver({ operation: "glossary", parametersOf, onSaved, onRefused, place });

  function setStatus(row, action) {
    if (row.dataset.status === STATUS_AFTER[action]) return;
    showStatus(row, STATUS_AFTER[action]);
    saver.save({ key: `status ${row.dataset.word}`, row, action });
  }

  function decide(action) {
    setStatus(cursor.row, action);
    decided.push(cursor.row);
    cursor.advance();
  }

  // On a term with no decision, it is the latest decision that is meant.
  function undo() {
    const isDecided = (row) => row.dataset.status !== STATUS_AFTER.undo;
    const row = isDecided(cursor.row) ? cursor.row : decided.findLast(isDecided);
    if (!row) return complain(place, "This page has nothing to undo. Earlier decisions are under Accepted and Rejected.");
    setStatus(row, "undo");
    cursor.moveTo(row);
  }

  function define() {
    const field = entryOf(cursor.row).querySelector("[data-writes=define]");
    field.focus();
    field.setSelectionRange(field.value.length, field.value.length);
  }

  function write(field) {
    const row = rows[entries.indexOf(field.closest(".entry"))];
    const action = field.dataset.writes;
    saver.save({ key: `${action} ${row.dataset.word}`, row, action, field, text: field.value });
    if (action === "define" && field.value.trim() && row.dataset.status === STATUS_AFTER.undo) setStatus(row, "accept");
  }

  on("click", "[data-decide]", ({ dataset }) => (dataset.decide === "undo" ? undo() : decide(dataset.decide)));
  on("focusout", "[data-writes]", (field) => field.value !== field.defaultValue && write(field));
  on("keydown", "[data-writes]", (field, event) => {
    if (!["Enter", "Escape"].includes(event.key) || event.isComposing) return;
    event.preventDefault();
    if (event.key === "Escape") field.value = field.defaultValue;
    cursor.step(0); // leaving the box saves it
  });
  on("click", "[data-copy]", (button) => {
    const field = button.closest(".entry").querySelector("[data-writes=define]");
    field.value = [field.value.trim(), button.dataset.copy].filter(Boolean).join(" ");
    write(field);
    define();
  });
  window.addEventListener("beforeunload", (event) => {
    const field = document.activeElement;
    if (field.matches("[data-writes]") && field.value !== field.defaultValue) event.preventDefault();
  });
  onKeys({
    a: () => cursor.isPastEnd || decide("accept"),
    r: () => cursor.isPastEnd || decide("reject"),
    u: undo,
    d: define,
  });
}

function showEntry(row) {
  for (const entry of entries) entry.hidden = entry !== entryOf(row);
}

if (rows.length) {
  const cursor = new Cursor(rows, ".term", showEntry);
  on("click", "#glossary .term", (_, event) => event.preventDefault());
  cursor.mark(rows[0]);
  if (byId("glossary").querySelector("[data-decide]")) startDeciding(cursor);
}
