// Pages are read without scripts. These send changes to the API, and add dialogs and keys. None writes text as HTML.
import "./dialogs.js";
import "./forms.js";
import "./lists.js";
import "./picker.js";
import "./corpus.js";
import "./reading.js";
import "./coding.js";
import "./glossary.js";
import "./charts.js";
import { center, on } from "./page.js";
import { onKeys } from "./keys.js";

// Empty fields stay out of the address, so that links are short enough to share.
on("formdata", "form", (form, { formData }) => {
  for (const name of new Set(formData.keys())) {
    const values = formData.getAll(name);
    if (!values.includes("")) continue;
    formData.delete(name);
    for (const value of values.filter(Boolean)) formData.append(name, value);
  }
});

on("keydown", "textarea", (textarea, event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) textarea.form?.requestSubmit();
});

onKeys({
  "/": () => document.querySelector("[data-main]")?.select(),
  n: () => document.querySelector("[rel=next]")?.click(),
  p: () => document.querySelector("[rel=prev]")?.click(),
});

// The next page may take a while, as when lexdb is newly installed and compiles its inner loops.
window.navigation?.addEventListener("navigate", (event) => {
  const isNewPage = !event.destination.sameDocument && event.downloadRequest === null;
  document.body.classList.toggle("waiting", isNewPage);
});
window.addEventListener("pageshow", () => document.body.classList.remove("waiting"));

center(document);
