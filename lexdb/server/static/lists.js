// Lists to choose from.
import { on } from "./page.js";

const TYPING_PAUSE_MS = 1000; // after which a letter begins another value

let typed = { letters: "", at: 0 };

// A list with data-typed goes to the value that is typed. A browser takes the second N of NN to mean the next entry.
on("keydown", "select[data-typed]", (list, event) => {
  if (!/^\S$/u.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  const earlier = event.timeStamp - typed.at < TYPING_PAUSE_MS ? typed.letters : "";
  typed = { letters: earlier + event.key.toLowerCase(), at: event.timeStamp };
  const fitting = [...list.options].filter(({ value }) => value.toLowerCase().startsWith(typed.letters));
  const option = fitting.find(({ value }) => value.toLowerCase() === typed.letters) ?? fitting[0];
  if (option) option.selected = true;
});

// Of the lists inside data-one-of, only the last one chosen from has a value.
on("change", "[data-one-of] select", (chosen) => {
  for (const list of chosen.closest("[data-one-of]").querySelectorAll("select")) {
    if (list !== chosen && chosen.value) list.value = "";
  }
});
