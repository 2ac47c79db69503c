// Putting the lines of a concordance into categories, by the digits or by each line's list.
import { onKeys } from "./keys.js";
import { on } from "./page.js";
import { cursor } from "./reading.js";
import { keepPlace, Saver } from "./saver.js";

const table = document.querySelector("[data-coding]");
const listOf = (line) => line.querySelector("select");
const keyOf = (line) => `${line.dataset.start}-${line.dataset.stop}`;

// Several lines may show one hit, each with another collocate.
function show(key, category) {
  for (const line of cursor.rows.filter((own) => keyOf(own) === key)) listOf(line).value = category;
  keepPlace(cursor.rows.filter((line) => !listOf(line).value).length);
}

function startCoding() {
  const saved = new Map(cursor.rows.map((line) => [keyOf(line), listOf(line).value]));

  const parametersOf = (changes) => ({
    name: table.dataset.coding,
    clear: true,
    lines: changes.map(({ start, stop, category }) => ({ start, stop, category })),
  });

  function onSaved(changes, { rows }) {
    for (const { key, category } of changes) saved.set(key, category);
    const counts = new Map(rows.map(([category, count]) => [category, count]));
    for (const counter of document.querySelectorAll("[data-lines-of]")) {
      counter.textContent = (counts.get(counter.dataset.linesOf) ?? 0).toLocaleString("en");
    }
  }

  const onRefused = ({ key }) => show(key, saved.get(key));
  const saver = new Saver({ operation: "code", parametersOf, onSaved, onRefused, place: document.querySelector(".coder") });

  function code(line, category) {
    show(keyOf(line), category);
    saver.save({ key: keyOf(line), start: Number(line.dataset.start), stop: Number(line.dataset.stop), category });
  }

  function codeCurrent(digit) {
    const option = listOf(cursor.row).options[digit];
    if (!option || cursor.isPastEnd) return;
    code(cursor.row, option.value);
    cursor.advance();
  }

  on("change", ".kwic select", (list) => code(list.closest("tr"), list.value));
  onKeys(Object.fromEntries([..."0123456789"].map((digit) => [digit, () => codeCurrent(Number(digit))])));
  if (!cursor.row) cursor.moveTo(cursor.rows.find((line) => !listOf(line).value) ?? cursor.rows[0]);
}

if (table) startCoding();
