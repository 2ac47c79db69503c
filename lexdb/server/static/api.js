// Calls to the corpus's API.

const root = document.body.dataset.api;

export async function call(path, options) {
  let response;
  try {
    response = await fetch(root + path, options);
  } catch (error) {
    throw error.name === "AbortError" ? error : new Error("lexdb does not answer. Is it still running?");
  }
  const answer = await response.json().catch(() => ({ error: { message: `The server answered ${response.status}.` } }));
  if (!response.ok) throw new Error(answer.error.message);
  return answer;
}

// Does an operation, and returns its rows.
export const perform = (operation, parameters) =>
  call(`/${operation}`, { method: "POST", body: JSON.stringify(parameters) });

// Begins an operation that writes, and returns its job.
export function begin(operation, parameters, options = {}) {
  const headers = { Prefer: "respond-async" };
  return call(`/${operation}`, { method: "POST", headers, body: JSON.stringify(parameters), ...options });
}

// Sends a file, and returns the id that stands for it.
export async function upload(file, name, signal) {
  const answer = await call(`/uploads?name=${encodeURIComponent(name)}`, { method: "POST", body: file, signal });
  return answer.upload;
}
