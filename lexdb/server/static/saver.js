// Saves decisions behind the keys that make them. What is decided during one request goes together in the next.
import { begin, perform } from "./api.js";
import { byId, complain, isPlainClick, on, withParameter } from "./page.js";

const PATIENCE_MS = 4000; // after which the changes are taken to be waiting behind other work, such as an analysis

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Saver {
  // A change has a `key`, and replaces an earlier one with the same. `parametersOf` makes a list of changes into the
  // parameters of `operation`. An error is shown after `place`.
  constructor({ operation, parametersOf, onSaved, onRefused, place }) {
    Object.assign(this, { operation, parametersOf, onSaved, onRefused, place });
    this.waiting = new Map();
    this.sending = null;
    this.isHeldUp = Boolean(byId("at-work"));
    this.hasFailed = false;
    // At `pagehide`, a request is not always sent any more. But on a phone, there may be no `beforeunload`.
    for (const leaving of ["beforeunload", "pagehide"]) window.addEventListener(leaving, () => this.handOver());
    // Another page or a download should have what was decided before it.
    on("click", "a[href]:not([href^='#'], [data-context], [data-dialog])", (link, event) => {
      if (isPlainClick(event)) this.holdBack(event, () => link.click());
    });
    on("submit", "form:not([data-operation])", (form, event) => this.holdBack(event, () => form.requestSubmit()));
  }

  async holdBack(event, repeat) {
    const mayLeave = this.isHeldUp ? !this.waiting.size : !this.sending;
    if (mayLeave || event.defaultPrevented) return;
    event.preventDefault();
    if (!this.isHeldUp) await Promise.race([this.sending, pause(PATIENCE_MS)]);
    if (this.sending) this.holdUp();
    await this.handOver();
    if (!this.hasFailed) repeat();
  }

  holdUp() {
    this.isHeldUp = true;
    byId("saving").textContent = "Your changes wait for other work to end, and are then saved. You can go on, or leave.";
  }

  // Leaves what is still waiting to the server, which does it in its turn.
  async handOver() {
    const changes = this.takeWaiting();
    try {
      if (changes.length) await begin(this.operation, this.parametersOf(changes), { keepalive: true });
    } catch (error) {
      this.refuse(changes, error);
    }
  }

  refuse(changes, error) {
    changes.forEach(this.onRefused);
    this.hasFailed = true;
    const lost = changes.length > 1 ? `last ${changes.length} changes were` : "last change was";
    complain(this.place, `${error.message} Your ${lost} not saved.`);
  }

  takeWaiting() {
    const changes = [...this.waiting.values()];
    this.waiting.clear();
    return changes;
  }

  save(change) {
    this.waiting.set(change.key, change);
    this.hasFailed = false;
    complain(this.place, "");
    if (this.isHeldUp) this.holdUp();
    else byId("saving").textContent = "Saving…";
    this.sending ??= this.drain();
  }

  async send(changes) {
    const timer = setTimeout(() => this.holdUp(), PATIENCE_MS);
    try {
      this.onSaved(changes, await perform(this.operation, this.parametersOf(changes)));
    } catch (error) {
      this.refuse(changes, error);
    } finally {
      clearTimeout(timer);
    }
  }

  async drain() {
    while (this.waiting.size) await this.send(this.takeWaiting());
    byId("saving").textContent = this.hasFailed ? "Not saved" : "Saved";
    this.sending = null;
    this.isHeldUp = false;
  }
}

// In a list that loses its rows once they are decided, the next page begins after those that are left.
export function keepPlace(rowsLeft) {
  const next = document.querySelector("[rel=next]");
  if (!next || !document.querySelector("[data-shrinks]")) return;
  const offset = Number(new URL(location.href).searchParams.get("offset"));
  next.href = withParameter(next.href, "offset", offset + rowsLeft);
}
