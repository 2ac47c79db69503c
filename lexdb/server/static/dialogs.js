// A link with data-dialog shows its page over this one. Links from there to the same page stay in the dialog.
import { center, fetchPage, isPlainClick, on } from "./page.js";

const dialog = document.createElement("dialog");
const closer = Object.assign(document.createElement("button"), { className: "plain close", textContent: "Close" });
const body = document.createElement("div");
let shownPath = "";

dialog.append(closer, body);
closer.onclick = () => dialog.close();
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close()); // on what is around it
dialog.addEventListener("close", () => dialog.open || body.replaceChildren());

export async function showDialog(address) {
  document.body.classList.add("waiting");
  try {
    const page = await fetchPage(address);
    body.replaceChildren(...page.getElementById("content").childNodes);
    dialog.ariaLabel = page.title;
  } finally {
    document.body.classList.remove("waiting");
  }
  shownPath = new URL(address, location.href).pathname;
  if (!dialog.open) {
    document.body.append(dialog);
    dialog.showModal();
  }
  (body.querySelector("[aria-current]") ?? closer).focus();
  center(body);
}

on("click", "a[href]", (link, event) => {
  const url = new URL(link.getAttribute("href"), location.href);
  const staysInside = dialog.contains(link) && url.pathname === shownPath && !url.searchParams.has("download");
  if (!isPlainClick(event) || !(staysInside || link.hasAttribute("data-dialog"))) return;
  event.preventDefault();
  showDialog(url.href);
});
