// Dash's entry points into the scripts.
window.pv ??= {};

(() => {
  const context = () => window.dash_clientside.callback_context;
  const minute = (text) => (text.length > 10 ? text : `${text} 00:00`).padEnd(16, ":00").slice(0, 16);

  // Dash also calls these when components appear, so act once on each event.
  const handled = new WeakSet();
  const onEvent = (handler) => () => {
    for (const { id, value } of context().inputs_list[0]) {
      if (!value || handled.has(value)) continue;
      handled.add(value);
      handler(id, value);
    }
  };

  const open = (kind, label) => {
    if (kind === "interval") pv.look({ name: "interval", interval: label });
    if (kind !== "day") return;
    // The temperature view has a time series of its own, and may have no power to filter.
    pv.look({ name: pv.view.name === "temperature" ? "temperature" : "filters", from: label, to: `${label} 23:59` });
    pv.element("main").scrollTo(0, 0);
  };

  window.dash_clientside = {
    ...window.dash_clientside,
    pvtempfit: {
      async start(fields) {
        while (!pv.element("content")) await new Promise(requestAnimationFrame);
        const dark = matchMedia("(prefers-color-scheme: dark)").matches;
        pv.adoptFields(fields);
        pv.setTheme(localStorage.getItem("pvtempfit-theme") ?? (dark ? "dark" : "light"));
        pv.openUrl();
      },
      answered(answer) {
        if (answer) pv.answered(answer);
      },
      edited() {
        pv.choicesEdited(context().inputs_list.flat());
      },
      clicked: onEvent(({ click }, { points }) => {
        const label = points[0]?.customdata;
        if (typeof label !== "string") return;
        if (click === "labelled") open(...label.split(" "));
        else open(click, label);
      }),
      zoomed: onEvent(({ click }, change) => {
        if (click !== "zoom") return;
        const [from, to] = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
        if (typeof from === "string") pv.look({ from: minute(from), to: minute(to) }, true);
        else if (from || change["xaxis.autorange"]) pv.look({ from: null, to: null }, true);
      }),
      selected: onEvent(({ graph }, { range }) => {
        if (!range) return;
        if (graph === "sun-map") {
          const [azimuth, elevation] = [range.x, range.y].map((ends) => ends.map(Math.round).sort((a, b) => a - b));
          pv.mend({ sun_patches: [{ azimuth, elevation, reason: "Selected on the sun map" }] });
        }
        if (graph !== "series") return;
        const [start, end] = range.x.map((x) => minute(x) + (pv.facts.offset ?? "")).sort();
        pv.forms.exclusion = { ...pv.forms.exclusion, start, end };
        pv.showControls();
        pv.reveal("form.exclusion.reason");
      }),
      fillSlots() {
        for (const { id, value: grid } of context().states_list[0]) {
          const isCurrent = () => window.dash_component_api.getLayout(id)?.props?.data === grid;
          const fill = () => isCurrent() && pv.setProps({ slot: id.waiting }, { children: structuredClone(grid) });
          if (window.requestIdleCallback) requestIdleCallback(fill, { timeout: 500 });
          else setTimeout(fill, 200);
        }
      },
      cellClicked: onEvent((_, { colId, value }) => open(colId, value)),
    },
  };
})();
