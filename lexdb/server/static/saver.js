// Saves decisions behind the keys that make them. What is decided during one request goes together in the next.
import { byId, complain, isPlainClick, on, withParameter } from "./page.js";

export class Saver {
  // `send` saves a list of changes, each with a `key`, and `takeBack` shows that one was not saved.
  constructor(send, takeBack, place) {
    Object.assign(this, { send, takeBack, place });
    this.waiting = new Map();
    this.sending = null;
    this.hasFailed = false;
    window.addEventListener("beforeunload", (event) => this.sending && event.preventDefault());
    // Another page or a download must have what was decided before it.
    on("click", "a[href]:not([href^='#'], [data-context], [data-dialog])", (link, event) => {
      if (isPlainClick(event)) this.holdBack(event, () => link.click());
    });
    on("submit", "form:not([data-operation])", (form, event) => this.holdBack(event, () => form.requestSubmit()));
  }

  async holdBack(event, repeat) {
    if (!this.sending || event.defaultPrevented) return;
    event.preventDefault();
    await this.sending;
    if (!this.hasFailed) repeat();
  }

  save(change) {
    this.waiting.set(change.key, change);
    this.hasFailed = false;
    complain(this.place, "");
    byId("saving").textContent = "Saving…";
    this.sending ??= this.drain();
  }

  async drain() {
    while (this.waiting.size) {
      const changes = [...this.waiting.values()];
      this.waiting.clear();
      try {
        await this.send(changes);
      } catch (error) {
        changes.forEach(this.takeBack);
        this.hasFailed = true;
        const lost = changes.length > 1 ? `last ${changes.length} changes were` : "last change was";
        complain(this.place, `${error.message} Your ${lost} not saved.`);
      }
    }
    byId("saving").textContent = this.hasFailed ? "Not saved" : "Saved";
    this.sending = null;
  }
}

// In a list that loses its rows once they are decided, the next page begins after those that are left.
export function keepPlace(rowsLeft) {
  const next = document.querySelector("[rel=next]");
  if (!next || !document.querySelector("[data-shrinks]")) return;
  const offset = Number(new URL(location.href).searchParams.get("offset"));
  next.href = withParameter(next.href, "offset", offset + rowsLeft);
}
