// Keeps the controls and the state in step. An empty control shows what was detected.
window.pv ??= {};
pv.fields = [];
pv.facts = { detected: {}, options: {}, faults: {}, titles: {} };
pv.forms = {};

(() => {
  const TYPING_PAUSE_MS = 500;
  let typing = null;
  const shown = new Map(); // the props last given to each control, or typed into it
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const isTyped = ({ kind }) => kind === "number" || kind === "text";
  const idOf = (field) => ({ [field.kind === "switch" ? "switch" : isTyped(field) ? "typed" : "choice"]: field.key });
  const tidy = (number) => Number(number.toPrecision(12));
  const isEmpty = (value) => value === null || value === undefined || value === "";
  const columnsOf = (path) => path.match(/^((?:expected\.)?columns)\./)?.[1];

  pv.keys = (path) => path.split(".").map((key) => (key === "{file}" ? pv.view.file : key));

  const stated = ({ path }) => {
    const [head, ...rest] = pv.keys(path);
    if (head === "view") return pv.view[rest[0]];
    return head === "form" ? pv.get(pv.forms, rest) : pv.get(pv.state.study, [head, ...rest]);
  };

  const propsOf = (field) => {
    const { path, kind, scale } = field;
    const scaled = (value) => (typeof value === "number" ? tidy(value * scale) : value);
    const group = columnsOf(path);
    const value = scaled(stated(field));
    const overridden = group && pv.get(pv.state.study, pv.keys(group));
    const detected = overridden ? undefined : scaled(pv.facts.detected[path]);
    if (kind === "switch") return { checked: value ?? detected ?? false };
    const props = { error: pv.facts.faults[path] ?? null };
    if (path.includes("{file}")) props.disabled = !pv.view.file;
    const options = pv.facts.options[group ?? path];
    if (options) props.data = options;
    if (kind === "multi") return { ...props, value: [value ?? detected ?? []].flat() };
    const written = Array.isArray(value) ? value.join(", ") : (value ?? "");
    if (kind !== "select") return { ...props, value: written, placeholder: String(detected ?? "") };
    // If the URL's choice is no longer on offer, show the one that the server used.
    const offered = !options || options.some((option) => option.value === String(value));
    const chosen = path.startsWith("view.") && !offered ? detected : (value ?? detected);
    return { ...props, value: isEmpty(chosen) ? null : String(chosen) };
  };

  pv.showControls = () => {
    for (const field of pv.fields) {
      const before = shown.get(field.key);
      const props = propsOf(field);
      // Do not rewrite "1.50" as 1.5 while the user is typing.
      const sameNumber = field.kind === "number" && before.value !== "" && Number(before.value) === props.value;
      if (sameNumber || typing?.field === field) delete props.value;
      const changed = Object.entries(props).filter(([name, value]) => !same(before[name], value));
      if (changed.length) {
        Object.assign(before, Object.fromEntries(changed));
        pv.setProps(idOf(field), Object.fromEntries(changed));
      }
      const isStated = stated(field) !== undefined;
      document.querySelector(`[data-path="${field.path}"]`)?.toggleAttribute("data-stated", isStated);
    }
  };

  pv.adoptFields = (fields) => {
    pv.fields = fields;
    const blank = { switch: { checked: false }, multi: { value: [] }, select: { value: null, error: null } };
    for (const { key, kind } of fields) {
      shown.set(key, { error: null, ...structuredClone(blank[kind] ?? { value: "", placeholder: "" }) });
    }
  };

  // A study that names columns uses only those, so naming one role must keep the detected others.
  const keepDetectedColumns = (study, group) => {
    if (pv.get(study, pv.keys(group))) return;
    for (const [path, names] of Object.entries(pv.facts.detected)) {
      if (columnsOf(path) === group) pv.put(study, pv.keys(path), names);
    }
  };

  const store = (field, typed) => {
    const [head, ...rest] = pv.keys(field.path);
    let value = isEmpty(typed) ? undefined : typed;
    if (field.kind === "number" && value !== undefined && Number.isFinite(Number(value))) {
      value = tidy(Number(value) / field.scale);
    }
    if (head === "view") return pv.look({ [rest[0]]: value ?? null });
    if (head === "form") return pv.put(pv.forms, rest, value);
    return pv.change(({ study }) => {
      const group = columnsOf(field.path);
      if (group) {
        keepDetectedColumns(study, group);
        // A unit that was set for the old columns does not apply to new ones.
        const before = pv.get(study, [head, ...rest]) ?? [];
        if (!value.some((name) => before.includes(name))) {
          pv.put(study, pv.keys(field.path.replace("columns.", "units.")), undefined);
        }
      }
      pv.put(study, [head, ...rest], value);
    });
  };

  pv.choicesEdited = (inputs) => {
    const edits = [];
    for (const { id, property } of inputs) {
      const field = pv.fields.find(({ key }) => key === (id.choice ?? id.switch));
      if (!field) continue;
      // Read the control as it is now: the callback's own arguments may predate our last update.
      const value = window.dash_component_api.getLayout(id).props[property];
      if (same(shown.get(field.key)[property], value)) continue;
      shown.get(field.key)[property] = value;
      edits.push([field, value]);
    }
    for (const [field, value] of edits) store(field, value);
  };

  // Typed values are read from DOM events, not from Dash. The components' debounced updates can repeat
  // an old value after the back button has set a new one, which would look like an edit.
  const finishTyping = () => {
    if (!typing) return;
    const { field, input, timer } = typing;
    clearTimeout(timer);
    typing = null;
    shown.get(field.key).value = input.value;
    pv.setProps(idOf(field), { value: input.value });
    store(field, input.value);
  };

  document.addEventListener("input", ({ target }) => {
    const field = pv.fields.find(({ path }) => path === target.closest("[data-path]")?.dataset.path);
    if (!field || !isTyped(field)) return;
    if (typing?.field !== field) finishTyping();
    clearTimeout(typing?.timer);
    const unfinished = /^-?\.?$/.test(target.value) && target.value !== "";
    typing = { field, input: target, timer: unfinished ? null : setTimeout(finishTyping, TYPING_PAUSE_MS) };
  });
  document.addEventListener("focusout", finishTyping);
  document.addEventListener("keydown", ({ key }) => key === "Enter" && finishTyping(), true);

  pv.reveal = (path, focus = true) => {
    const control = document.querySelector(`[data-path="${path}"]`);
    if (!control) return;
    if (control.closest("#settings")) document.documentElement.dataset.settings = "shown";
    if (control.closest("[data-searching]") && !control.matches("[data-found]")) pv.endSearch();
    control.closest("[data-places]")?.toggleAttribute("data-here", true);
    for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    control.scrollIntoView({ block: "nearest" });
    if (focus) control.querySelector("input:not([type=hidden])").focus();
  };
})();
