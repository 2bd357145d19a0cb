// The controls inside a view. The server sends empty slots that describe them. The same controls are
// reused after each redraw, so that an answer arriving while the user types loses neither text nor focus.
window.pv ??= {};

(() => {
  const controls = new Map();
  let focused = null;

  // A path is given where a key may hold dots, as a file's name does.
  const pathOf = ({ key, path }) => path ?? key.split(".");
  const enter = (spec, text) => pv.edit("enter", { path: pathOf(spec), text });
  const assign = ({ role }, change) => pv.edit("assign_columns", { role, ...change });

  const others = ({ columns }) =>
    JSON.parse(pv.element("role-plots").dataset.columns).filter((name) => columns.length > 1 || name !== columns[0]);

  // A kind with `options` ([value, label] pairs) is a select; the others are text boxes.
  const KINDS = {
    number: { store: enter },
    text: { store: enter },
    coordinates: { store: (_, text) => pv.edit("locate", { text }) },
    reason: {}, // it is sent with the button beside it
    choice: { options: ({ choices }) => choices, store: (spec, value) => pv.edit("choose", { path: pathOf(spec), value }) },
    answer: { options: ({ choices }) => choices, store: (_, settings) => pv.edit("fix", { settings }) },
    view: { options: ({ choices }) => choices, store: ({ key }, value) => pv.look({ [key]: value }, true) },
    column: {
      options: (spec) => [
        [spec.columns, spec.shown],
        ...(spec.optional && spec.columns.length ? [[[], "No column"]] : []),
        ...others(spec).map((name) => [[name], name]),
      ],
      store: (spec, names) => assign(spec, { names }),
    },
    another: {
      options: (spec) => [[null, "Add more"], ...others(spec).flatMap((name) => (spec.columns.includes(name) ? [] : [[name, name]]))],
      store: (spec, add) => assign(spec, { add }),
    },
  };

  const showFault = ({ field, fault }, text) => {
    fault.textContent = text;
    field.setAttribute("aria-invalid", String(Boolean(text)));
  };

  const finishTyping = async (control) => {
    const { store } = KINDS[control.spec.kind];
    const text = control.field.value;
    if (!store || !control.edited || control.sent === text) return;
    control.sent = text;
    try {
      await store(control.spec, text);
      control.edited = control.field.value !== text;
    } catch (error) {
      showFault(control, error.message);
    }
  };

  const create = (spec) => {
    const { options, store } = KINDS[spec.kind];
    const field = pv.make(options ? "select" : "input", { id: `setup-${spec.key}` });
    const fault = pv.make("span", { id: `${field.id}-fault`, className: "fault", role: "alert" });
    const label = pv.make("label", { htmlFor: field.id, className: spec.label ? "" : "unseen" }, spec.label ?? spec.name);
    const control = { field, fault, parts: [label, field, fault] };
    field.setAttribute("aria-describedby", fault.id);
    if (options) {
      field.onchange = () => store(control.spec, control.options[field.selectedIndex][0]).catch(pv.showError);
      return control;
    }
    field.autocomplete = "off";
    if (spec.most) field.maxLength = spec.most;
    field.oninput = ({ inputType }) => {
      Object.assign(control, { edited: true, sent: null });
      if (inputType === "insertFromPaste") finishTyping(control);
    };
    field.addEventListener("keydown", ({ key }) => key === "Enter" && finishTyping(control));
    // A redraw also blurs the field, but restores the focus before this timeout runs.
    field.onblur = () => setTimeout(() => document.activeElement === field || finishTyping(control));
    return control;
  };

  const show = (control) => {
    const { field, spec } = control;
    control.options = KINDS[spec.kind].options?.(spec);
    if (control.options) {
      field.replaceChildren(...control.options.map(([, label]) => pv.make("option", {}, label)));
      field.selectedIndex = spec.chosen ?? Math.max(0, control.options.findIndex(([value]) => value === spec.value));
      field.title = spec.shown ?? "";
      return;
    }
    field.placeholder = spec.hint;
    if (control.edited) return;
    // The view is made of the valid settings alone, so an invalid value comes from the state.
    const fault = pv.facts.faults[pathOf(spec).join(".")] ?? "";
    field.value = fault ? pv.written(pv.get(pv.state.study, pathOf(spec)), spec.scale) : spec.value;
    showFault(control, fault);
  };

  pv.forgetSlots = () => controls.clear();

  pv.fillSlots = () => {
    const present = new Set();
    for (const slot of document.querySelectorAll("[data-setup]")) {
      const spec = JSON.parse(slot.dataset.setup);
      while (present.has(spec.key)) spec.key += "+";
      if (!controls.has(spec.key)) controls.set(spec.key, create(spec));
      const control = Object.assign(controls.get(spec.key), { spec });
      present.add(spec.key);
      show(control);
      if (slot.contains(control.field)) continue;
      slot.replaceChildren(...control.parts);
      if (focused === control.field && document.activeElement === document.body) focused.focus({ preventScroll: true });
    }
  };

  const holdsSlot = (node) => node.matches?.("[data-setup]") || node.querySelector?.("[data-setup]");
  const concernsSlots = ({ type, addedNodes, removedNodes }) =>
    type === "attributes" || [...addedNodes, ...removedNodes].some(holdsSlot);
  new MutationObserver((changes) => changes.some(concernsSlots) && pv.fillSlots()).observe(document.documentElement, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-setup", "data-columns"],
  });

  for (const type of ["focusin", "pointerdown"]) document.addEventListener(type, ({ target }) => (focused = target));
})();
