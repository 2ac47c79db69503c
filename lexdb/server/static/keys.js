// Single keys, which work wherever nothing is being typed.

const TAKES_KEYS = "input, textarea, select, dialog";

export function onKeys(actions) {
  document.addEventListener("keydown", (event) => {
    // On a French keyboard, the row of digits gives other signs without Shift.
    const digit = event.shiftKey ? undefined : event.code.match(/^Digit(\d)$/)?.[1];
    const action = actions[event.key] ?? actions[digit];
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (!action || hasModifier || event.defaultPrevented || event.target.closest(TAKES_KEYS)) return;
    event.preventDefault();
    action();
  });
}

// One of some rows is the current one. The arrows, j and k move it, and so does the focus.
export class Cursor {
  constructor(rows, focusable, onMove = () => {}) {
    this.rows = rows;
    this.focusable = focusable;
    this.onMove = onMove;
    this.row = null;
    this.isPastEnd = false;
    for (const row of rows) {
      row.addEventListener("focusin", () => this.mark(row));
      row.addEventListener("click", () => this.mark(row));
    }
    const down = () => this.step(1);
    const up = () => this.step(-1);
    onKeys({ ArrowDown: down, j: down, ArrowUp: up, k: up });
  }

  mark(row) {
    this.row?.classList.remove("current");
    this.row = row;
    this.isPastEnd = false;
    row.classList.add("current");
    this.onMove(row);
  }

  moveTo(row) {
    this.mark(row);
    row.querySelector(this.focusable).focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }

  step(rows) {
    const place = this.row ? this.rows.indexOf(this.row) + rows + Number(this.isPastEnd && rows < 0) : 0;
    this.moveTo(this.rows[Math.max(0, Math.min(this.rows.length - 1, place))]);
  }

  // Goes on after a decision. After the last row none is current, so that one key too many overwrites nothing.
  advance() {
    if (this.row !== this.rows.at(-1)) return this.step(1);
    this.isPastEnd = true;
    this.row.classList.remove("current");
    document.querySelector("[rel=next]")?.focus();
  }
}
