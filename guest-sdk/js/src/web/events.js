// EventTarget and AbortController, with their events. No target has a parent, so nothing bubbles.

/** The events that no further listener is to get. */
const stopped = new WeakSet();

export class Event {
  defaultPrevented = false;
  target = null;
  currentTarget = null;
  timeStamp = performance.now();

  constructor(type, { bubbles = false, cancelable = false, composed = false } = {}) {
    Object.assign(this, { bubbles, composed });
    this.type = String(type);
    this.cancelable = cancelable;
  }

  preventDefault() { this.defaultPrevented = this.cancelable; }
  stopPropagation() {}
  stopImmediatePropagation() { stopped.add(this); }
}

export class CustomEvent extends Event {
  constructor(type, { detail = null, ...options } = {}) {
    super(type, options);
    this.detail = detail;
  }
}

export class EventTarget {
  #listeners = [];

  addEventListener(type, listener, options = undefined) {
    if (!listener || options?.signal?.aborted || this.#find(type, listener)) return;
    this.#listeners.push({ type: String(type), listener, once: options?.once });
    options?.signal?.addEventListener("abort", () => this.removeEventListener(type, listener));
  }

  removeEventListener(type, listener) {
    const gone = this.#find(type, listener);
    this.#listeners = this.#listeners.filter((entry) => entry !== gone);
  }

  dispatchEvent(event) {
    event.target = event.currentTarget = this;
    for (const { type, listener, once } of this.#listeners.filter((entry) => entry.type === event.type)) {
      if (stopped.has(event) || !this.#find(type, listener)) continue;
      if (once) this.removeEventListener(type, listener);
      try {
        if (typeof listener === "function") listener.call(this, event);
        else listener.handleEvent(event);
      } catch (error) {
        // It is not the sender's to catch, and must fail the file.
        Promise.reject(error);
      }
    }
    stopped.delete(event);
    event.currentTarget = null;
    return !event.defaultPrevented;
  }

  #find(type, listener) {
    return this.#listeners.find((entry) => entry.type === String(type) && entry.listener === listener);
  }
}

function abort(signal, reason = new DOMException("This operation was aborted", "AbortError")) {
  if (!signal.aborted) Object.assign(signal, { aborted: true, reason }).dispatchEvent(new Event("abort"));
  return signal;
}

export class AbortSignal extends EventTarget {
  aborted = false;
  reason = undefined;
  onabort = null;

  constructor() {
    super();
    this.addEventListener("abort", (event) => this.onabort?.(event));
  }

  throwIfAborted() {
    if (this.aborted) throw this.reason;
  }

  static abort(reason = undefined) {
    return abort(new AbortSignal(), reason);
  }

  static timeout(milliseconds) {
    const signal = new AbortSignal();
    setTimeout(() => abort(signal, new DOMException("The operation timed out", "TimeoutError")), milliseconds);
    return signal;
  }

  static any(sources) {
    const signal = new AbortSignal();
    for (const source of sources) {
      if (source.aborted) return abort(signal, source.reason);
      source.addEventListener("abort", () => abort(signal, source.reason));
    }
    return signal;
  }
}

export class AbortController {
  signal = new AbortSignal();

  abort(reason = undefined) {
    abort(this.signal, reason);
  }
}
