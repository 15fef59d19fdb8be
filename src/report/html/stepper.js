// Steps through the page's sequence diagrams. A model's text only ever becomes text nodes.

/** @typedef {[part: string, name: string, value: string | null]} Change */
/** @typedef {{place: string, lead: string, action: string, rest: string}} Line */
/** @typedef {{title: string, roles: [name: string, line: number][], events: string[], changes: Change[]}} Step */
/** @typedef {{before: number, loop: number | null, initial: Change[], steps: Step[], lines: (Line | null)[]}} Trace */

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(string | Node)} children
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/**
 * @param {Element} parent
 * @param {string} selector
 */
function find(parent, selector) {
  return /** @type {HTMLElement} */ (parent.querySelector(selector));
}

/**
 * The step in words, and the source line of each action in it.
 * @param {Trace} trace
 * @param {Step} step
 */
function describe(trace, step) {
  const lines = [...new Set(step.roles.map(([, line]) => line))].flatMap((number) => {
    const line = trace.lines[number];
    if (!line) return [];
    const names = step.roles.filter((role) => role[1] === number).map(([name]) => name);
    const who = names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", ");
    const code = element("code", "", line.lead, element("mark", "", line.action), line.rest);
    return element("div", "source", element("small", "", `${who} at ${line.place}`), code);
  });
  return [element("p", "title", step.title), ...lines, ...step.events.map((event) => element("code", "event", event))];
}

/**
 * Every part's values after so many steps. Those that took part in the last step come first.
 * @param {Trace} trace
 * @param {number} taken
 */
function values(trace, taken) {
  /** @type {Map<string, Map<string, {value: string | null, old?: string | null, since: number}>>} */
  const parts = new Map();
  [trace.initial, ...trace.steps.slice(0, taken).map((step) => step.changes)].forEach((changes, since) => {
    for (const [part, name, value] of changes) {
      const known = parts.get(part) ?? new Map();
      parts.set(part, known.set(name, { value, old: known.get(name)?.value, since }));
    }
  });
  const { roles, changes } = trace.steps[taken - 1] ?? { roles: [], changes: [] };
  const involved = new Set([...roles, ...changes].map(([part]) => part));
  return [...new Set([...involved, ...parts.keys()])].flatMap((part) => {
    const items = [...(parts.get(part) ?? [])].flatMap(([name, { value, old, since }]) => {
      if (taken === 0 || since < taken) return value === null ? [] : element("li", "", `${name} = ${value}`);
      return element("li", "changed", `${name} = `, element("del", "", old ?? "none"), value ?? "none");
    });
    if (items.length === 0) return [];
    const list = element("ul", "");
    items.forEach((item) => list.append(item));
    return element("div", involved.has(part) ? "part involved" : "part", element("b", "", part || "system"), list);
  });
}

/**
 * Makes a diagram work, and gives the function that takes its keys.
 * @param {Element} viewer
 * @returns {(key: string) => boolean}
 */
function attach(viewer) {
  /** @type {Trace} */
  const trace = JSON.parse(find(viewer, "script").textContent ?? "");
  const [diagram, last, rows] = [find(viewer, ".diagram"), trace.steps.length, viewer.querySelectorAll(".step")];
  const slider = /** @type {HTMLInputElement} */ (find(viewer, "input"));
  let taken = 0;

  /** @param {number} wanted */
  function show(wanted) {
    rows[taken].removeAttribute("aria-current");
    taken = Math.max(0, Math.min(last, wanted));
    const [row, step] = [/** @type {HTMLElement} */ (rows[taken]), trace.steps[taken - 1]];
    row.setAttribute("aria-current", "step");
    slider.value = String(taken);
    find(viewer, "output").textContent = `${trace.before + taken} / ${trace.before + last}`;
    const opening = element("p", "title", trace.before ? `After step ${trace.before}` : "Initial state");
    find(viewer, ".about").replaceChildren(...(step ? describe(trace, step) : [opening]));
    find(viewer, ".state").replaceChildren(...values(trace, taken));
    // Only the diagram scrolls, and never the page.
    diagram.scrollTop = taken === last && last > 0 ? diagram.scrollHeight : row.offsetTop - diagram.clientHeight / 2;
    const x = Number(row.querySelector("circle")?.getAttribute("cx"));
    if (x < diagram.scrollLeft || x > diagram.scrollLeft + diagram.clientWidth - 140) {
      diagram.scrollLeft = x - diagram.clientWidth / 3;
    }
  }

  const forward = () => show(taken === last && trace.loop !== null ? trace.loop + 1 : taken + 1);
  const back = () => show(taken - 1);
  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    arrowdown: forward,
    arrowright: forward,
    arrowup: back,
    arrowleft: back,
    pagedown: () => show(taken + 10),
    pageup: () => show(taken - 10),
    home: () => show(0),
    end: () => show(last),
    l: () => show(trace.loop === null ? taken : trace.loop + 1),
  };
  rows.forEach((row, number) => row.addEventListener("click", () => show(number)));
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  find(viewer, ".forward").addEventListener("click", forward);
  find(viewer, ".back").addEventListener("click", back);
  show(0);
  return (key) => {
    keys[key]?.();
    return key in keys;
  };
}

const viewers = new Map([...document.querySelectorAll(".trace")].map((viewer) => [viewer, attach(viewer)]));

/** @param {Element} viewer */
function visibleHeight(viewer) {
  const { top, bottom } = viewer.getBoundingClientRect();
  return Math.min(bottom, innerHeight) - Math.max(top, 0);
}

// Keys go to the diagram that has the focus. Otherwise the page keeps those that scroll it.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || !(event.target instanceof Element)) return;
  const key = event.key.toLowerCase();
  const focused = event.target.closest(".trace") ?? event.target.closest("section")?.querySelector(".trace");
  const visible = [...viewers.keys()].filter((viewer) => visibleHeight(viewer) > 0);
  const [largest] = visible.toSorted((a, b) => visibleHeight(b) - visibleHeight(a));
  const viewer = visible.find((it) => it === focused) ?? (/^arrow(left|right)$/.test(key) ? largest : undefined);
  if (viewer && viewers.get(viewer)?.(key)) {
    event.preventDefault();
    if (viewer !== focused) find(viewer, ".diagram").focus({ preventScroll: true });
  }
});
