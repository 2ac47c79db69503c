// A form with data-operation sends its fields to that operation, and then shows the page anew.
//
//   data-parameters   further parameters, as JSON; so is the value of a field called $
//   data-pair         the parameter that takes the fields `old` and `new`, as OLD=NEW
//   data-confirm      a question to ask first
//   data-taken        names that are in use, as JSON, about which it asks too
//   data-then         the address to go to; data-name-as is the parameter there that gets the form's name
//
// A field with data-lines gives a list of its lines, and one with data-if-changed is sent only if it was changed.
import { call, perform, upload } from "./api.js";
import { byId, complain, on, withParameter } from "./page.js";

const NOTES = "lexdb notes"; // what the last change had to say, for the page after it

const isUnchanged = (field) =>
  field.matches("select") ? field.selectedOptions[0].defaultSelected : field.value === field.defaultValue;

async function valueOf(field) {
  if (field.type === "file") return upload(field.files[0], field.files[0].name);
  if (field.type === "checkbox" && !field.hasAttribute("value")) return true;
  if (field.hasAttribute("data-lines")) return field.value.split("\n").filter((line) => line.trim());
  return field.name === "name" ? nameIn(field.form) : field.value;
}

function isSent(field) {
  if (!field.name || !field.value) return false;
  if (field.hasAttribute("data-if-changed")) return !isUnchanged(field);
  return field.checked || !["checkbox", "radio"].includes(field.type);
}

export async function parametersOf(form) {
  const parameters = JSON.parse(form.dataset.parameters ?? "{}");
  for (const field of [...form.elements].filter(isSent)) {
    const value = await valueOf(field);
    if (field.name === "$") Object.assign(parameters, JSON.parse(value));
    else parameters[field.name] = field.name in parameters ? [parameters[field.name], value].flat() : value;
  }
  if (!form.dataset.pair) return parameters;
  const { old, new: renewed, ...others } = parameters;
  return { ...others, [form.dataset.pair]: `${old}=${renewed}` };
}

const nameIn = (form) => form.elements.namedItem("name")?.value.trim().replace(/\s+/g, " ").normalize();

export function isConfirmed(form) {
  const isTaken = JSON.parse(form.dataset.taken ?? "[]").includes(nameIn(form));
  const question = isTaken ? `There is one called “${nameIn(form)}” already. Change that one?` : form.dataset.confirm;
  return !question || confirm(question);
}

export function goOn(form) {
  const { then, nameAs } = form?.dataset ?? {};
  if (then) location.assign(nameAs ? withParameter(then, nameAs, nameIn(form)) : then);
  else location.reload();
}

async function submitting(form, work) {
  const buttons = [...form.elements].filter((element) => element.matches("button"));
  buttons.forEach((button) => (button.disabled = true));
  document.body.classList.add("waiting");
  complain(form, "");
  try {
    await work();
  } catch (error) {
    complain(form, error.message);
    buttons.forEach((button) => (button.disabled = false));
    document.body.classList.remove("waiting");
  }
}

on("submit", "form[data-operation]", (form, event) => {
  event.preventDefault();
  const changeable = [...form.querySelectorAll("[data-if-changed]")];
  if (changeable.length && changeable.every(isUnchanged)) return complain(form, "Nothing has been changed yet.");
  if (!isConfirmed(form)) return;
  submitting(form, async () => {
    const answer = await perform(form.dataset.operation, await parametersOf(form));
    sessionStorage.setItem(NOTES, JSON.stringify(answer.notes ?? []));
    goOn(form);
  });
});

on("submit", "#create", (form, event) => {
  event.preventDefault();
  submitting(form, async () => {
    const { corpus } = await call(`?name=${encodeURIComponent(nameIn(form))}`, { method: "POST" });
    location.assign(`./${encodeURIComponent(corpus)}/`);
  });
});

const saidAlready = [...document.querySelectorAll(".said")].map((said) => said.textContent);
for (const note of JSON.parse(sessionStorage.getItem(NOTES) ?? "[]")) {
  const text = note.replaceAll("`", "");
  if (saidAlready.includes(text)) continue;
  byId("content").prepend(Object.assign(document.createElement("p"), { className: "said", textContent: text }));
}
sessionStorage.removeItem(NOTES);
