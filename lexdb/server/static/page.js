// Small helpers for the document.

export const byId = (id) => document.getElementById(id);

// Handles the events inside all the elements that match a selector, including those that come later.
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

export const isPlainClick = (event) => !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);

// Returns a page of the workbench as a document.
export async function fetchPage(address) {
  const response = await fetch(address);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

export function withParameter(address, name, value) {
  const url = new URL(address, location.href);
  url.searchParams.set(name, value);
  return url.href;
}

export function center(container) {
  const element = container.querySelector("[data-center]");
  element?.scrollIntoView({ block: element.matches("mark") ? "center" : "nearest", inline: "center" });
}

// Shows what went wrong after an element, in place of what went wrong there before. With no text, takes that away.
export function complain(element, text) {
  if (element.nextElementSibling?.matches(".problem[data-passing]")) element.nextElementSibling.remove();
  if (!text) return;
  const problem = Object.assign(document.createElement("p"), { className: "problem", textContent: text });
  problem.setAttribute("role", "alert");
  problem.dataset.passing = "";
  element.after(problem);
  problem.scrollIntoView({ block: "nearest" });
}
