// The corpus's page: adding files, and following the jobs that change it.
import { begin, call, upload } from "./api.js";
import { goOn, isConfirmed, parametersOf } from "./forms.js";
import { byId, on } from "./page.js";

const POLL_MS = 300;
const UPLOADS_AT_ONCE = 4;
const SYSTEM_FILE = /^(\.|~\$|Thumbs\.db$|desktop\.ini$|__MACOSX$)/i; // which `ingest` leaves out of a folder too

function show(stage, share) {
  if (byId("stage").textContent !== stage) byId("stage").textContent = stage;
  if (share === null) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

function onCancel(cancel) {
  if (byId("cancel")) byId("cancel").onclick = cancel;
}

async function follow(job) {
  onCancel(() => call(`/jobs/${job.id}/cancel`, { method: "POST" }));
  while (job.state === "queued" || job.state === "running") {
    show(job.stage || "Waiting for other work to end", job.progress);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    job = await call(`/jobs/${job.id}`);
  }
}

function setBusy(isBusy) {
  for (const control of document.querySelectorAll("[data-job-of] button, #drop input")) control.disabled = isBusy;
  byId("work").hidden = !isBusy;
  if (!isBusy) enableRemoving();
}

// Shows the progress of the job that `start` gives, and then the page anew from its top, which says how it went.
async function working(start, form) {
  setBusy(true);
  show("Starting", null);
  byId("failure").hidden = true;
  byId("work").scrollIntoView({ block: "nearest" });
  try {
    await follow(await start());
    history.replaceState(null, "", location.pathname + location.search);
    window.scrollTo(0, 0);
    goOn(form);
  } catch (error) {
    byId("failure").textContent = error.message;
    byId("failure").hidden = error.name === "AbortError";
    setBusy(false);
  }
}

// `files` are pairs of a name and a file.
async function ingest(files) {
  if (!files.length) throw new Error("There are no files in that folder.");
  files.sort(([one], [other]) => (one < other ? -1 : 1));
  const stopper = new AbortController();
  onCancel(() => stopper.abort());
  const paths = [];
  const waiting = files.entries();
  let sent = 0;
  async function sendSome() {
    for (const [place, [name, file]] of waiting) {
      paths[place] = await upload(file, name, stopper.signal);
      show(`Sending ${files.length > 1 ? `${files.length.toLocaleString("en")} files` : name}`, ++sent / files.length);
    }
  }
  await Promise.all(Array.from({ length: UPLOADS_AT_ONCE }, sendSome));
  return begin("ingest", { ...(await parametersOf(byId("reading"))), paths, by_file: true });
}

async function filesUnder(entry) {
  if (SYSTEM_FILE.test(entry.name)) return [];
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader();
  const nextEntries = () => new Promise((ok, fail) => reader.readEntries(ok, fail));
  const found = [];
  for (let entries = await nextEntries(); entries.length; entries = await nextEntries()) {
    for (const inner of entries) found.push(await filesUnder(inner));
  }
  return found.flat();
}

function chosenFiles(input) {
  const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
  input.value = "";
  return files.filter(([name]) => !name.split("/").slice(1).some((part) => SYSTEM_FILE.test(part)));
}

function acceptDrops(zone) {
  const isForOwnField = (event) => event.target.matches("[type=file]"); // such as that for a table of metadata
  document.ondragover = (event) => {
    if (isForOwnField(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  };
  document.ondragleave = () => zone.classList.remove("over");
  document.ondrop = (event) => {
    zone.classList.remove("over");
    if (isForOwnField(event)) return;
    event.preventDefault();
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    if (!entries.length || !byId("work").hidden) return;
    working(async () => ingest((await Promise.all(entries.map(filesUnder))).flat()));
  };
}

const ticks = () => [...document.querySelectorAll("[name=names]")];

function enableRemoving() {
  const button = byId("remove-ticked")?.querySelector("button");
  if (button) button.disabled = !byId("work").hidden || !ticks().some((box) => box.checked);
}

on("change", "#drop input", (input) => working(() => ingest(chosenFiles(input))));
on("change", "[data-tick-all]", (all) => ticks().forEach((box) => (box.checked = all.checked)));
on("change", "[form=remove-ticked]", enableRemoving);
on("submit", "#reading", (_, event) => event.preventDefault());
on("submit", "form[data-job-of]", (form, event) => {
  event.preventDefault();
  if (isConfirmed(form)) working(async () => begin(form.dataset.jobOf, await parametersOf(form)), form);
});

enableRemoving();
// Files may have been chosen before this script came.
const filled = [...document.querySelectorAll("#drop input")].find((input) => input.files.length);
if (filled) working(() => ingest(chosenFiles(filled)));
if (byId("drop")) acceptDrops(byId("drop"));
if (byId("work")?.dataset.job) working(() => call(`/jobs/${byId("work").dataset.job}`));
