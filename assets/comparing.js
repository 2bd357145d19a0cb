// A comparison is a state that holds the names and links of other studies, and no data of its own.
window.pv ??= {};

(() => {
  const chosen = () => (pv.view.chosen ?? "").split(",").filter(Boolean);

  // Each study is given by its link, or by its state, which is then stored to get one.
  const linked = (studies) =>
    Promise.all(studies.map(async ({ name, link, state }) => ({ name, link: link ?? (await pv.call("POST", "api/states", { state })).id })));

  // The open comparison as a state of its own, so that it opens as one when it is saved.
  pv.comparison = async () => {
    if (pv.state.compared) return structuredClone(pv.state);
    const studies = [{ name: "Pinned", link: pv.state.pinned }, { name: "Now", state: { ...pv.state, pinned: null } }];
    return { ...pv.blank(), compared: await linked(studies) };
  };

  pv.comparing = {
    async compare({ compare }) {
      const compared = await linked(compare);
      pv.change((state) => pv.become(state, { compared }), { name: "compare" });
    },
    choose({ choose }, button) {
      const others = chosen().filter((id) => id !== choose);
      const isChosen = others.length === chosen().length;
      button.setAttribute("aria-pressed", isChosen);
      pv.look({ chosen: [...others, ...(isChosen ? [choose] : [])].join(",") || null }, true);
    },
    compareChosen({ compareChosen: offered, most }) {
      const compare = chosen().flatMap((id) => offered[id] ?? []);
      if (compare.length < 2) throw new Error("Select two studies or more first.");
      if (compare.length > most) throw new Error(`The page compares up to ${most} studies. For more, use pvtempfit compare.`);
      return pv.comparing.compare({ compare });
    },
    uncompare: ({ uncompare }) =>
      pv.change((state) => {
        const rest = state.compared.filter(({ name }) => name !== uncompare);
        if (rest.length) state.compared = rest;
        if (state.procedure_from === uncompare) delete state.procedure_from;
      }),
    procedureFrom: ({ procedureFrom }) => pv.change((state) => pv.put(state, ["procedure_from"], procedureFrom ?? undefined)),
  };
})();
