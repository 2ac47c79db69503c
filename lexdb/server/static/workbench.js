// Every page works without this script but for adding files and running methods. It never writes text as HTML.
"use strict";

const api = document.body.dataset.api;
const byId = (id) => document.getElementById(id);

async function call(path, options) {
  const response = await fetch(api + path, options);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error.message);
  return answer;
}

const start = (operation, parameters) =>
  call(`/${operation}`, { method: "POST", headers: { Prefer: "respond-async" }, body: JSON.stringify(parameters) });

function show(stage, share) {
  byId("stage").textContent = stage;
  if (share === null) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

async function follow(job) {
  byId("cancel").onclick = () => call(`/jobs/${job.id}/cancel`, { method: "POST" });
  while (job.state === "queued" || job.state === "running") {
    show(job.stage || "Waiting for another job", job.progress);
    await new Promise((resolve) => setTimeout(resolve, 300));
    job = await call(`/jobs/${job.id}`);
  }
  location.reload();
}

async function working(begin) {
  const controls = document.querySelectorAll("[data-run], #files");
  const busy = (on) => {
    controls.forEach((control) => (control.disabled = on));
    byId("work").hidden = !on;
  };
  busy(true);
  byId("failure").hidden = true;
  byId("work").scrollIntoView({ block: "nearest" });
  try {
    await follow(await begin());
  } catch (error) {
    byId("failure").textContent = error.message;
    byId("failure").hidden = error.name === "AbortError";
    busy(false);
  }
}

async function ingest(files) {
  const paths = [];
  const stopper = new AbortController();
  byId("cancel").onclick = () => stopper.abort();
  for (const [name, file] of files) {
    show(`Uploading ${name}`, paths.length / files.length);
    const options = { method: "POST", body: file, signal: stopper.signal };
    paths.push((await call(`/uploads?name=${encodeURIComponent(name)}`, options)).upload);
  }
  const parameters = { paths, skip_bad: byId("skip_bad").checked };
  for (const name of ["language", "text_column", "encoding"]) parameters[name] = byId(name).value.trim() || null;
  return start("ingest", parameters);
}

async function filesUnder(entry) {
  if (/^(\.|~\$|Thumbs\.db$|desktop\.ini$)/i.test(entry.name)) return [];
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader();
  const found = [];
  for (let some; (some = await new Promise((ok, fail) => reader.readEntries(ok, fail))).length; )
    for (const inner of some) found.push(...(await filesUnder(inner)));
  return found;
}

if (byId("drop")) {
  byId("files").onchange = ({ target }) => working(() => ingest([...target.files].map((file) => [file.name, file])));
  document.ondragover = (event) => {
    event.preventDefault();
    byId("drop").classList.add("over");
  };
  document.ondragleave = () => byId("drop").classList.remove("over");
  document.ondrop = (event) => {
    event.preventDefault();
    byId("drop").classList.remove("over");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    if (entries.length) working(async () => ingest((await Promise.all(entries.map(filesUnder))).flat()));
  };
}
for (const button of document.querySelectorAll("[data-run]")) button.onclick = () => working(() => start(button.dataset.run, {}));
const running = document.querySelector('[data-state="running"], [data-state="queued"]');
if (running) working(() => call(`/jobs/${running.dataset.job}`));

for (const hit of document.querySelectorAll("[data-context]")) {
  hit.onclick = async (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const row = hit.closest("tr");
    const wasOpen = hit.ariaExpanded === "true";
    hit.ariaExpanded = String(!wasOpen);
    if (wasOpen) return row.nextElementSibling.remove();
    const more = row.parentNode.insertRow(row.sectionRowIndex + 1);
    more.className = "more";
    const cell = more.insertCell();
    cell.colSpan = 4;
    const page = new DOMParser().parseFromString(await (await fetch(`${hit.href}&width=70`)).text(), "text/html");
    cell.append(page.getElementById("excerpt") ?? page.querySelector(".empty"));
  };
}

// Empty fields stay out of the address, so that links are short enough to share.
document.addEventListener("formdata", ({ formData }) => {
  for (const name of new Set(formData.keys())) if (!formData.getAll(name).some(Boolean)) formData.delete(name);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form?.requestSubmit();
  if (event.key === "/" && !event.target.form && !event.target.matches("input")) {
    event.preventDefault();
    document.querySelector("[data-main]")?.select();
  }
});
document.querySelector("[data-center]")?.scrollIntoView({ block: "nearest", inline: "center" });
