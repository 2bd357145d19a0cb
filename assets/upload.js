// Streams files to the server's disk, with progress and cancel.
window.pv ??= {};

(() => {
  const PARALLEL = 3;
  let active = null;

  const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

  const send = (upload, number, { file, name }, progressed) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      upload.requests.add(request);
      request.open("PUT", pv.url(`api/uploads/${upload.id}/${number}?name=${encodeURIComponent(name)}`));
      request.setRequestHeader("X-Pvtempfit-Page", "1");
      request.responseType = "json";
      request.upload.onprogress = (event) => progressed(number, event.loaded);
      request.onloadend = () => {
        upload.requests.delete(request);
        if (request.status === 200 && !request.response?.refusal) return resolve();
        const cause = request.status === 413 ? "is larger than the server or its proxy accepts" : "did not arrive";
        return reject(new Error(request.response?.refusal ?? `${name} ${cause}. Try again.`));
      };
      request.send(file);
    });

  const transfer = async (upload, entries) => {
    const bytes = entries.reduce((sum, { file }) => sum + file.size, 0);
    const sent = new Array(entries.length).fill(0);
    let done = 0;
    const progressed = (number, loaded) => {
      done += loaded - sent[number];
      sent[number] = loaded;
      const text = `Uploading: ${megabytes(done)} of ${megabytes(bytes)} MB`;
      if (!upload.cancelled) pv.showStatus("upload", "busy", text, done / bytes);
    };
    pv.showStatus("upload", "busy", "Uploading…");
    upload.id = (await pv.call("POST", "api/uploads", { files: entries.length, bytes })).id;
    let next = 0;
    const worker = async () => {
      while (next < entries.length && !upload.cancelled) {
        const number = next++;
        const attempt = () => send(upload, number, entries[number], progressed);
        // A second try reaches another worker if the first was restarted.
        await attempt().catch((error) => (upload.cancelled ? Promise.reject(error) : attempt()));
      }
    };
    await Promise.all(Array.from({ length: PARALLEL }, worker));
    if (upload.cancelled) throw new Error("cancelled");
    pv.showStatus("upload", "busy", "Checking the files…");
    return (await pv.call("POST", `api/uploads/${upload.id}`)).name;
  };

  const abandon = (upload) => {
    upload.cancelled = true;
    for (const request of upload.requests) request.abort();
    if (!upload.id || upload.deleted) return;
    upload.deleted = true;
    pv.call("DELETE", `api/uploads/${upload.id}`).catch(() => {});
  };

  pv.cancelUpload = () => {
    if (!active) return;
    abandon(active);
    pv.announce("The upload was cancelled. Nothing was stored.", "stopped");
  };

  // Closing the page deletes an unfinished upload, which frees its reserved disk space.
  window.addEventListener("pagehide", () => {
    if (active?.id) fetch(pv.url(`api/uploads/${active.id}`), { method: "DELETE", keepalive: true }).catch(() => {});
  });

  // Puts a finished upload to use. Gives what became of the settings, or null if it was cancelled.
  const use = (upload, aim, study) => {
    if (!upload.id) return pv.edit("load_study", { study }, { view: pv.outOfLibrary() });
    if (aim === "data") return pv.startStudy(upload.id, study);
    return pv.changeFiles(pv.aims[aim] ?? aim, upload.id, study, () => !upload.cancelled);
  };

  // The aim is "data" for a new study, "study" for settings, "ask", or a change as in files.js.
  pv.upload = async (all, wish) => {
    const toml = all.find(({ name }) => wish === "study" || /^[^/]*\.toml$/i.test(name));
    const aim = wish === "ask" ? await pv.askAim(all, Boolean(toml)) : wish;
    if (!aim) return;
    pv.cancelUpload();
    const upload = (active = { requests: new Set(), cancelled: false, id: null });
    const inFolder = ({ file, name }) => ({ file, name: (aim.folder ?? "") + name });
    const entries = all.filter((entry) => entry !== toml).map(inFolder);
    try {
      const path = toml && `api/toml?name=${encodeURIComponent(toml.name)}`;
      const study = toml && (await pv.call("POST", path, toml.file.slice(0, 1_000_001)));
      const name = entries.length ? await transfer(upload, entries) : null;
      const remarks = !upload.cancelled && (await use(upload, aim, study));
      if (!remarks) return;
      const replaced = aim.name ? ` in place of ${aim.name}` : "";
      pv.announceChange(name ? `Uploaded ${name}${replaced}.` : `Loaded the study ${toml.name}.`, remarks);
    } catch (error) {
      const kept = pv.state.data.length ? " The loaded data is unchanged." : "";
      if (!upload.cancelled) pv.announce(error.message + kept, "error");
      abandon(upload);
    } finally {
      if (active === upload) active = null;
    }
  };

  pv.chooseFiles = (target) => {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: target !== "study" });
    input.webkitdirectory = target === "folder";
    input.onchange = () => {
      const entries = Array.from(input.files, (file) => ({ file, name: file.webkitRelativePath || file.name }));
      if (entries.length) pv.upload(entries, target === "folder" ? "data" : target);
    };
    input.click();
  };

  const walk = async (entry) => {
    if (entry.isFile) {
      return [{ file: await new Promise((...ends) => entry.file(...ends)), name: entry.fullPath.slice(1) }];
    }
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
      found.push(...(await Promise.all(batch.map(walk))).flat());
    }
    return found;
  };

  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.documentElement.toggleAttribute("data-dragging", true);
  });
  document.addEventListener("dragleave", () => document.documentElement.removeAttribute("data-dragging"));
  document.addEventListener("drop", async (event) => {
    const items = Array.from(event.dataTransfer.items).filter((item) => item.kind === "file");
    if (!items.length) return;
    event.preventDefault();
    document.documentElement.removeAttribute("data-dragging");
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry ? walk(entry) : [{ file, name: file.name }];
    });
    const entries = (await Promise.all(found)).flat();
    if (entries.length) pv.upload(entries, "ask");
    else pv.announce("The folder is empty. Choose one that holds data files.", "error");
  });
})();
