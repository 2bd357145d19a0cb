// What buttons do. Each carries a command as JSON; its first key names the handler.
window.pv ??= {};

(() => {
  const root = document.documentElement;

  const GROWING = ["exclusions", "sun_patches", "ranges", "accepted"];
  const mendInto = (target, settings) => {
    for (const [key, value] of Object.entries(settings)) {
      if (key === "__proto__") continue;
      if (GROWING.includes(key)) target[key] = [...(target[key] ?? []), ...value];
      else if (value === null) delete target[key];
      else if (value.constructor === Object) mendInto((target[key] ??= {}), value);
      else target[key] = value;
    }
  };
  pv.mend = (settings) => pv.change(({ study }) => mendInto(study, settings));

  const save = (blob, name) => {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };

  const copy = async (text, done) => {
    // The clipboard is closed to pages on plain HTTP, except on loopback.
    if (!navigator.clipboard) return window.prompt("Copy this:", text);
    await navigator.clipboard.writeText(text);
    return pv.announce(done);
  };

  const clearForm = (name) => {
    delete pv.forms[name];
    pv.showControls();
  };

  // The server makes the edit. If the state has changed meanwhile, it is made again on the new one.
  const editModels = async (method, edit) => {
    const asked = JSON.stringify(pv.state);
    const { study } = await pv.call(method, "api/models", { state: pv.state, ...edit });
    if (asked !== JSON.stringify(pv.state)) return editModels(method, edit);
    return pv.change((state) => (state.study = study));
  };

  // Gives false if the user keeps another study of that name.
  const saveAs = async (name, state) => {
    if ((await pv.call("POST", "api/studies?replace=no", { name, state })).saved) return true;
    const answer = { label: "Replace it", does: "Links to the earlier study keep working." };
    if (!(await pv.askUser("This name is in use", `You already have a study called "${name.trim()}".`, [answer]))) return false;
    return (await pv.call("POST", "api/studies", { name, state })).saved;
  };

  const MOMENT = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?([+-]\d\d:\d\d)?)?$/;
  const TIME_OF_DAY = /^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/;
  const forms = {
    exclusion({ start = "", end = "", daily_from, daily_to, reason = "", editing }) {
      [start, end, reason] = [start.trim(), end.trim(), reason.trim()];
      if (![start, end].every((text) => MOMENT.test(text) && !Number.isNaN(Date.parse(text.replace(" ", "T"))))) {
        throw new Error("Give the exclusion's start and end as 2024-06-30 or 2024-06-30 14:05, or draw it.");
      }
      if (end.replace("T", " ") + (end.length === 10 ? "~" : "") <= start.replace("T", " ")) {
        throw new Error("The exclusion's end is not after its start.");
      }
      const daily = Object.entries({ daily_from, daily_to }).filter(([, text]) => text?.trim());
      if (!daily.every(([, text]) => TIME_OF_DAY.test(text.trim()))) throw new Error("Give the daily hours as 08:30.");
      if (!reason) throw new Error("Give a reason for the exclusion: the report lists it.");
      pv.change(({ study }) => {
        study.exclusions ??= [];
        const position = study.exclusions.findIndex((other) => JSON.stringify(other) === editing);
        study.exclusions.splice(position < 0 ? study.exclusions.length : position, 1, { start, end, ...Object.fromEntries(daily), reason });
      });
    },
    range({ column, min, max }) {
      if (!column || (min === undefined && max === undefined)) {
        throw new Error("Choose a column, and give its lowest or its highest value.");
      }
      const ranges = pv.state.study.filters?.ranges ?? [];
      pv.change(({ study }) => pv.put(study, ["filters", "ranges"], [...ranges, { column, min, max }]), { name: "filters" });
    },
    model: ({ name = "", formula = "", parameters = "", replacing = "" }) =>
      editModels("POST", { name, formula, parameters, replacing }),
    async study({ name = "" }) {
      return (await saveAs(name, structuredClone(pv.state))) && pv.refresh();
    },
    async comparison({ name = "" }) {
      if (!name.trim()) throw new Error("The comparison has no name. Type one, and save again.");
      return (await saveAs(name, await pv.comparison())) && pv.announce("The comparison is saved under My studies.");
    },
  };

  const handlers = {
    view: ({ view }) => pv.look(view),
    mend({ mend, needsReason }, button) {
      const field = button.closest(".note")?.querySelector(".reason input");
      const typed = field?.value.trim();
      if (needsReason && !typed) {
        field?.focus();
        throw new Error("Give a reason first: this decides the verdict, and the report prints it.");
      }
      if (typed) {
        // An exclusion keeps what was seen beside the user's words.
        for (const entry of [...(mend.exclusions ?? []), ...(mend.sun_patches ?? [])]) entry.reason = `${typed} (${entry.reason})`;
        for (const entry of mend.accepted ?? []) entry.reason = typed;
        if (pv.element("upload").dataset.mode === "error") handlers.dismiss();
      }
      pv.mend(mend);
    },
    withdraw: ({ withdraw, subject }) =>
      pv.change(({ study }) => {
        const names = (list) => JSON.stringify([list].flat().sort());
        const covers = (entry) => entry.code === withdraw && (!entry.subject || names(entry.subject) === names(subject));
        const rest = (study.accepted ?? []).filter((entry) => !covers(entry));
        pv.put(study, ["accepted"], rest.length ? rest : undefined);
      }),
    toggleFold({ toggleFold }) {
      const folds = [...document.querySelectorAll("[data-fold]")];
      const isOpen = (fold) => fold.firstElementChild.getAttribute("aria-expanded") === "true";
      const open = folds.filter((fold) => isOpen(fold) !== (fold.dataset.fold === toggleFold));
      pv.look({ open: open.map((fold) => fold.dataset.fold).join(",") || "none" }, true);
    },
    undo: () => pv.undo(),
    home: () => pv.change((state) => pv.become(state, {}), { name: "overview" }),
    async use({ use, as, study, expected }) {
      if (as === "data") pv.startStudy(use, study, expected);
      else pv.announceChange("It is now the expected file.", await pv.changeFiles(pv.aims[as], use));
    },
    removeFiles: ({ removeFiles }) => pv.removeFiles(removeFiles),
    replaceFiles: ({ replaceFiles }) => pv.chooseFiles(replaceFiles),
    upload: ({ upload }) => pv.chooseFiles(upload),
    cancelUpload: () => pv.cancelUpload(),
    cancel: () => pv.cancel(),
    retry: () => pv.refresh(),
    dismiss: () => pv.showStatus("upload", ""),
    reveal: ({ reveal }) => pv.reveal(reveal),
    reset: ({ reset }) =>
      pv.change(({ study }) => {
        // Roles are detected together, so one cannot be reset alone.
        for (const path of reset) pv.put(study, pv.keys(path.replace(/columns\..*/, "columns")), undefined);
      }),
    remove: ({ remove: [path, ...positions] }) =>
      pv.change(({ study }) => {
        const rest = pv.get(study, pv.keys(path)).filter((_, n) => !positions.includes(n));
        pv.put(study, pv.keys(path), rest.length ? rest : undefined);
      }),
    editExclusion({ editExclusion }) {
      const exclusion = pv.state.study.exclusions[editExclusion];
      pv.forms.exclusion = { ...exclusion, editing: JSON.stringify(exclusion) };
      pv.showControls();
      pv.reveal("form.exclusion.reason");
    },
    fillModel({ fillModel }) {
      pv.forms.model = { ...fillModel };
      pv.showControls();
      pv.reveal("form.model.formula");
    },
    removeModel: ({ removeModel }) => editModels("DELETE", { name: removeModel }),
    async submit({ submit }) {
      if (pv.element("upload").dataset.mode === "error") handlers.dismiss();
      if ((await forms[submit](pv.forms[submit] ?? {})) !== false) clearForm(submit);
    },
    async pin({ pin }) {
      const link = pin ? await pv.link : null;
      pv.change((state) => (state.pinned = link));
      if (pin) pv.announce("Pinned. Change any setting, then press Compare.");
    },
    async restorePinned() {
      const pinned = await pv.call("GET", `api/states/${pv.state.pinned}`);
      pv.change((state) => pv.become(state, { ...pinned, pinned: state.pinned }));
    },
    async open({ open }) {
      const stored = await pv.call("GET", `api/states/${open}`);
      pv.change((state) => pv.become(state, stored), { name: stored.compared ? "compare" : "overview" });
    },
    async delete(command) {
      if (!window.confirm(command.confirm)) return;
      await pv.call("DELETE", `api/${command.delete}`).finally(pv.refresh);
    },
    async download({ download }) {
      pv.showStatus("upload", "waiting", "Preparing the download…");
      const response = await pv.fetch("GET", `download/${download}?${pv.query(await pv.link)}`);
      const name = response.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)[1];
      if (!name) throw new Error((await response.json()).refusal);
      save(await response.blob(), name);
      handlers.dismiss();
    },
    copy: (command) => copy(command.copy, "Copied."),
    copyLink: () => pv.link.then(() => copy(location.href, "The link is copied.")),
    toggleTheme() {
      pv.setTheme(pv.theme === "dark" ? "light" : "dark");
      localStorage.setItem("pvtempfit-theme", pv.theme);
      pv.refresh();
    },
    toggleSettings() {
      root.dataset.settings = pv.element("settings").offsetParent ? "hidden" : "shown";
    },
  };

  // A double click counts once: by its second half, another file's button may lie under the pointer.
  const ONCE = ["removeFiles", "removeModel", "replaceFiles", "upload", "submit", "choose", "compare", "compareChosen", "uncompare", "procedureFrom", "image", "imageSize"];
  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-command]");
    if (!button) return;
    const command = JSON.parse(button.dataset.command);
    const [name] = Object.keys(command);
    if (event.detail > 1 && ONCE.includes(name)) return;
    try {
      await { ...handlers, ...pv.comparing, ...pv.images }[name](command, button);
    } catch (error) {
      pv.announce(error.message, "error");
    }
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const form = event.target.closest("[data-path^='form.']")?.dataset.path.split(".")[1];
    if (form && form !== "range") document.querySelector(`[data-command='{"submit": "${form}"}']`).click();
    if (event.target.matches(".reason input")) {
      const asking = event.target.closest(".note").querySelectorAll("[data-command*=needsReason]");
      if (asking.length === 1) asking[0].click();
    }
    if (event.target.matches(".ag-cell.link")) pv.look({ name: "interval", interval: event.target.textContent });
  });
})();
