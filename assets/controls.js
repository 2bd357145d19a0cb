// Keeps the controls and the state in step. An empty control shows what was detected.
window.pv ??= {};
pv.fields = [];
pv.facts = { detected: {}, options: {}, faults: {}, titles: {}, hidden: [] };
pv.forms = {};

(() => {
  const TYPING_PAUSE_MS = 500;
  let typing = null; // the box that the user types in; its text is not rewritten until they leave it
  const shown = new Map(); // the props last given to each control, or typed into it
  const isTyped = ({ kind }) => kind === "number" || kind === "text";
  const idOf = (field) => ({ [field.kind === "switch" ? "switch" : isTyped(field) ? "typed" : "choice"]: field.key });
  const isEmpty = (value) => value === null || value === undefined || value === "";
  const columnsOf = (path) => path.match(/^((?:expected\.)?columns)\./)?.[1];
  const controlOf = (path) => document.querySelector(`[data-path="${path}"]`);
  const keysOf = (path) => path.split(".").map((key) => (key === "{file}" ? pv.view.file : key));

  // The study keeps text that is not one number as { typed }.
  pv.written = (value, scale = 1) =>
    typeof value === "number" ? String(Number((value * scale).toPrecision(12))) : (value?.typed ?? [value ?? []].flat().join(", "));

  const stated = ({ path }) => {
    const [head, ...rest] = keysOf(path);
    if (head === "view") return pv.view[rest[0]];
    return head === "form" ? pv.get(pv.forms, rest) : pv.get(pv.state.study, [head, ...rest]);
  };

  const propsOf = (field) => {
    const { path, kind, scale } = field;
    const group = columnsOf(path);
    const value = stated(field);
    const detected = group && pv.get(pv.state.study, keysOf(group)) ? undefined : pv.facts.detected[path];
    if (kind === "switch") return { checked: value ?? detected ?? false };
    const props = { error: pv.facts.faults[path] ?? null };
    if (path.includes("{file}")) props.disabled = !pv.view.file;
    const options = pv.facts.options[group ?? path];
    if (options) props.data = options;
    if (kind === "multi") return { ...props, value: [value ?? detected ?? []].flat() };
    if (kind !== "select") return { ...props, value: pv.written(value, scale), placeholder: pv.written(detected, scale) };
    // If the URL's choice is no longer on offer, show the one that the server used.
    const offered = !options || options.some((option) => option.value === String(value));
    const chosen = path.startsWith("view.") && !offered ? detected : (value ?? detected);
    return { ...props, value: isEmpty(chosen) ? null : String(chosen) };
  };

  pv.showControls = () => {
    for (const field of pv.fields) {
      // While edits wait, a control is ahead of the state.
      if (pv.waiting && !field.path.startsWith("form.")) continue;
      const before = shown.get(field.key);
      const props = propsOf(field);
      if (typing?.field === field) delete props.value;
      const changed = Object.entries(props).filter(([name, value]) => !pv.same(before[name], value));
      if (changed.length) {
        Object.assign(before, Object.fromEntries(changed));
        pv.setProps(idOf(field), Object.fromEntries(changed));
      }
      const isStated = stated(field) !== undefined;
      controlOf(field.path)?.toggleAttribute("data-stated", isStated);
      controlOf(field.path)?.toggleAttribute("data-idle", !isStated && pv.facts.hidden.includes(field.path));
    }
    pv.element("stop-editing").hidden = !pv.forms.exclusion?.replacing;
  };

  pv.fillForm = (name, values, focus) => {
    if (typing?.field.path.startsWith(`form.${name}.`)) stopTyping();
    pv.forms[name] = values;
    pv.showControls();
    if (focus) pv.reveal(`form.${name}.${focus}`);
  };

  pv.adoptFields = (fields) => {
    pv.fields = fields;
    const blank = { switch: { checked: false }, multi: { value: [] }, select: { value: null, error: null } };
    for (const { key, kind } of fields) {
      shown.set(key, { error: null, ...structuredClone(blank[kind] ?? { value: "", placeholder: "" }) });
    }
  };

  const store = async (field, value) => {
    const path = keysOf(field.path);
    const [head, name, part] = path;
    if (head === "view") return pv.look({ [name]: isEmpty(value) ? null : value });
    if (head === "form") return (pv.forms[name] = { ...pv.forms[name], [part]: value ?? "" });
    if (isTyped(field)) return pv.edit("enter", { path, text: value });
    if (!columnsOf(field.path)) return pv.edit("choose", { path, value });
    return pv.edit("assign_columns", { role: path.at(-1), names: value, side: head === "expected" ? head : "data" });
  };

  pv.resetField = (path) => pv.edit("reset", { paths: [keysOf(path)] });

  pv.choicesEdited = (inputs) => {
    const edits = [];
    for (const { id, property } of inputs) {
      const field = pv.fields.find(({ key }) => key === (id.choice ?? id.switch));
      if (!field) continue;
      // Read the control as it is now: the callback's own arguments may predate our last update.
      const value = window.dash_component_api.getLayout(id).props[property];
      if (pv.same(shown.get(field.key)[property], value)) continue;
      shown.get(field.key)[property] = value;
      edits.push([field, value]);
    }
    for (const [field, value] of edits) store(field, value).catch(pv.showError);
  };

  // Typed values are read from DOM events, not from Dash. The components' debounced updates can repeat
  // an old value after the back button has set a new one, which would look like an edit.
  const sendTyped = () => {
    if (!typing?.unsent) return;
    const { field, input, timer } = typing;
    clearTimeout(timer);
    typing.unsent = false;
    shown.get(field.key).value = input.value;
    pv.setProps(idOf(field), { value: input.value });
    store(field, input.value).catch(pv.showError);
  };

  const stopTyping = () => {
    if (!typing) return;
    sendTyped();
    typing = null;
    pv.showControls();
  };

  document.addEventListener("input", ({ target }) => {
    const field = pv.fields.find(({ path }) => path === target.closest("[data-path]")?.dataset.path);
    if (!field || !isTyped(field)) return;
    if (typing?.field !== field) stopTyping();
    clearTimeout(typing?.timer);
    const unfinished = /^-?[.,]?$/.test(target.value) && target.value !== "";
    typing = { field, input: target, unsent: true, timer: unfinished ? null : setTimeout(sendTyped, TYPING_PAUSE_MS) };
  });
  document.addEventListener("focusout", stopTyping);
  document.addEventListener("keydown", ({ key }) => key === "Enter" && stopTyping(), true);
  for (const type of ["popstate", "drop"]) window.addEventListener(type, stopTyping, true);

  pv.reveal = async (path, focus = true) => {
    const control = controlOf(path);
    if (!control) return;
    const views = control.closest("[data-views]")?.dataset.views.split(" ");
    if (focus && views && !views.includes(pv.view.name)) await pv.look({ name: views[0] });
    if (control.closest("#settings")) document.documentElement.dataset.settings = "shown";
    if (control.closest("[data-searching]") && !control.matches("[data-found]")) pv.endSearch();
    control.closest("[data-places]")?.toggleAttribute("data-here", true);
    control.toggleAttribute("data-revealed", true);
    for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    control.scrollIntoView({ block: "nearest" });
    if (focus) control.querySelector("input:not([type=hidden])").focus();
  };
})();
