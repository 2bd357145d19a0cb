// What buttons do. Each carries a command as JSON; its first key names the handler.
window.pv ??= {};

(() => {
  const root = document.documentElement;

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

  // Gives false if the user keeps another study of that name.
  const saveAs = async (name, kind) => {
    await pv.link;
    const saved = async (replace) => (await pv.call("POST", `api/studies?kind=${kind}&replace=${replace}`, { name, state: pv.state })).saved;
    if (await saved("no")) return true;
    const answer = { label: "Replace it", does: "Links to the earlier study keep working." };
    return Boolean(await pv.askUser("This name is in use", `You already have a study called "${name.trim()}".`, [answer])) && saved("yes");
  };

  const forms = {
    exclusion: (values) => pv.edit("exclude", values),
    range: (values) => pv.edit("add_range", values, { view: { name: "filters" } }),
    model: (values) => pv.edit("save_model", values),
    study: async ({ name = "" }) => (await saveAs(name, "study")) && pv.edit("rename", { name }, { undoable: false }),
    async comparison({ name = "" }) {
      if (!name.trim()) throw new Error("The comparison has no name. Type one, and save again.");
      return (await saveAs(name, "comparison")) && pv.announce("The comparison is saved under My studies.");
    },
  };

  const chosen = () => (pv.view.chosen ?? "").split(",").filter(Boolean);

  const handlers = {
    view: ({ view }) => pv.look(view),
    edit: ({ edit, values, view, says }) => pv.edit(edit, values, { view }).then(() => says && pv.announce(says)),
    async mend({ mend, needsReason = false }, button) {
      const field = button.closest(".note")?.querySelector(".reason input");
      if (needsReason && !field?.value.trim()) field?.focus();
      await pv.edit("fix", { settings: mend, reason: field?.value, needs_reason: needsReason });
      if (field) field.value = "";
    },
    toggleFold({ toggleFold }) {
      const folds = [...document.querySelectorAll("[data-fold]")];
      const isOpen = (fold) => fold.firstElementChild.getAttribute("aria-expanded") === "true";
      const open = folds.filter((fold) => isOpen(fold) !== (fold.dataset.fold === toggleFold));
      pv.look({ open: open.map((fold) => fold.dataset.fold).join(",") || "none" }, true);
    },
    undo: () => pv.undo(),
    open: ({ open, name, view = "overview" }) => pv.edit("open_link", { link: open, name }, { view: { name: view } }),
    async use({ use, as, study, expected }) {
      if (as === "data") await pv.startStudy(use, study, expected);
      else pv.announceChange("It is now the expected file.", await pv.changeFiles(pv.aims[as], use));
    },
    choose({ choose }, button) {
      const others = chosen().filter((id) => id !== choose);
      const isChosen = others.length === chosen().length;
      button.setAttribute("aria-pressed", isChosen);
      pv.look({ chosen: [...others, ...(isChosen ? [choose] : [])].join(",") || null }, true);
    },
    compareChosen: ({ compareChosen: offered }) =>
      pv.edit("compare", { studies: chosen().flatMap((id) => offered[id] ?? []) }, { view: { name: "compare" } }),
    removeFiles: ({ removeFiles }) => pv.removeFiles(removeFiles),
    replaceFiles: ({ replaceFiles }) => pv.chooseFiles(replaceFiles),
    upload: ({ upload }) => pv.chooseFiles(upload),
    cancelUpload: () => pv.cancelUpload(),
    cancel: () => pv.cancel(),
    retry: () => pv.refresh(),
    dismiss: () => pv.showStatus("upload", ""),
    reset: ({ reset }) => pv.resetField(reset),
    reveal: ({ reveal }) => pv.reveal(reveal),
    fill: ({ fill, values, focus }) => pv.fillForm(fill, values, focus),
    async submit({ submit }) {
      const values = pv.forms[submit] ?? {};
      // What the user has typed since stays.
      if ((await forms[submit](values)) !== false && pv.same(values, pv.forms[submit])) pv.fillForm(submit, {});
    },
    async delete(command) {
      if (!window.confirm(command.confirm)) return;
      await pv.call("DELETE", `api/${command.delete}`).finally(pv.refresh);
    },
    async download({ download }) {
      pv.showStatus("upload", "waiting", "Preparing the download…");
      const response = await pv.fetch("GET", `download/${download}?${pv.query(await pv.storedLink())}`);
      const name = response.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)[1];
      if (!name) throw new Error((await response.json()).refusal);
      save(await response.blob(), name);
      handlers.dismiss();
    },
    copy: (command) => copy(command.copy, "Copied."),
    copyLink: () => pv.storedLink().then(() => copy(location.href, "The link is copied.")),
    toggleTheme() {
      pv.setTheme(pv.theme === "dark" ? "light" : "dark");
      localStorage.setItem("pvtempfit-theme", pv.theme);
      pv.refresh();
    },
    toggleSettings() {
      root.dataset.settings = pv.element("settings").offsetParent ? "hidden" : "shown";
    },
  };

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-command]");
    if (!button) return;
    const command = JSON.parse(button.dataset.command);
    const [name] = Object.keys(command);
    // A double click counts once: by its second half, another entry's button may lie under the pointer.
    if (event.detail > 1 && button.id !== "undo") return;
    try {
      await { ...handlers, ...pv.images }[name](command, button);
    } catch (error) {
      pv.showError(error);
    }
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.repeat) return;
    const form = event.target.closest("[data-path^='form.']")?.dataset.path.split(".")[1];
    if (form && form !== "range") document.querySelector(`[data-command='{"submit": "${form}"}']`).click();
    if (event.target.matches(".reason input")) {
      const asking = event.target.closest(".note").querySelectorAll("[data-command*=needsReason]");
      if (asking.length === 1) asking[0].click();
    }
    if (event.target.matches(".ag-cell.link")) pv.look({ name: "interval", interval: event.target.textContent });
  });
})();
