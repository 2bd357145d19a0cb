// Dash's entry points into the scripts.
window.pv ??= {};

(() => {
  const context = () => window.dash_clientside.callback_context;

  // Dash also calls back when a table appears, so act once on each click.
  const handledClicks = new WeakSet();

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
        for (const { id, value: grid } of context().states_list[0]) {
          const isCurrent = () => window.dash_component_api.getLayout(id)?.props?.data === grid;
          pv.whenIdle(() => isCurrent() && pv.setProps({ slot: id.waiting }, { children: structuredClone(grid) }));
        }
      },
      edited() {
        pv.choicesEdited(context().inputs_list.flat());
      },
      cellClicked() {
        for (const { value: click } of context().inputs_list[0]) {
          if (!click || handledClicks.has(click)) continue;
          handledClicks.add(click);
          pv.openLabel(click.colId, click.value);
        }
      },
    },
  };
})();
