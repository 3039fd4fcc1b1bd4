// Text reaches the page only through setText, so nothing that a device or a sender says can become markup.

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The tone is "good", "warn", "bad" or "plain". */
export function setPill(element, text, tone) {
  setText(element, text);
  element.dataset.tone = tone;
  element.hidden = false;
}

/** A copy of a template: its root, and each of its elements that has a data-part under that name. */
export function fromTemplate(id) {
  const root = document.getElementById(id).content.firstElementChild.cloneNode(true);
  const parts = { root };
  for (const element of root.querySelectorAll("[data-part]")) parts[element.dataset.part] = element;
  return parts;
}

/** Keeps one view for each item, so that a refresh disturbs no selection, focus or scrolling. */
export class KeyedList {
  views = new Map();

  /** A view has a `root` element and an `update(item)`. */
  constructor(container, keyOf, createView) {
    Object.assign(this, { container, keyOf, createView });
  }

  update(items) {
    const keys = new Set(items.map(this.keyOf));
    for (const [key, view] of this.views) {
      if (keys.has(key)) continue;
      view.root.remove();
      this.views.delete(key);
    }
    let next = this.container.firstElementChild;
    for (const item of items) {
      const key = this.keyOf(item);
      if (!this.views.has(key)) this.views.set(key, this.createView(key));
      const view = this.views.get(key);
      if (view.root === next) next = next.nextElementSibling;
      else this.container.insertBefore(view.root, next);
      view.update(item);
    }
  }
}

export function age(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds < 100) return `${seconds} s`;
  if (seconds < 6000) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} d`;
}

/** Such as "1 timeout" or "1,200 timeouts". */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function joined(...phrases) {
  return phrases.filter(Boolean).join(" · ");
}
