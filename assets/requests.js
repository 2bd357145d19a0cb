// Asks the server for the current view, and shows progress until the matching answer arrives.
window.pv ??= {};

(() => {
  const POLL_MS = 400;
  const root = document.documentElement;
  let job = null;
  let drafted = null; // the job whose draft has arrived while its full view is still pending
  let poller = null;

  const newJobId = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  pv.showStatus = (name, mode, text = "", share = null) => {
    pv.element(name).dataset.mode = mode;
    pv.element(`${name}-text`).textContent = text;
    const bar = pv.element(`${name}-bar`);
    if (share) bar.value = share;
    else bar.removeAttribute("value");
  };

  pv.announce = (text, mode = "done") => {
    pv.showStatus("upload", mode, text);
    const unchanged = () => pv.element("upload-text").textContent === text;
    if (mode === "done") setTimeout(() => unchanged() && pv.showStatus("upload", ""), 6000);
  };

  pv.showError = ({ message }) => pv.announce(message, "error");
  pv.clearStatus = (...modes) => modes.includes(pv.element("upload").dataset.mode) && pv.showStatus("upload", "");

  // What was said, typed or offered about the old data does not hold for the new.
  pv.forgetData = () => {
    pv.clearStatus("error", "stopped", "changed", "done");
    for (const form of ["exclusion", "range"]) pv.fillForm(form, {});
    Object.assign(pv.facts, { detected: {}, faults: {}, offset: "" });
    pv.forgetSlots();
    pv.element("content").inert = true;
  };

  pv.showStopped = (text) => {
    clearInterval(poller);
    root.dataset.result = "stale";
    pv.showStatus("work", "stopped", `${text} What is shown does not match the settings.`);
  };

  const poll = async () => {
    const asked = job;
    const status = await pv.call("GET", `api/jobs/${asked}`).catch(() => null);
    if (asked !== job || root.dataset.result !== "working") return;
    if (status) pv.showStatus("work", "busy", `${status.stage ?? "Working"}…`, status.share);
    else pv.showStopped("The server cannot be reached.");
  };

  const showFrame = () => {
    const hasData = pv.state.data.length > 0;
    const canCompare = Boolean(pv.state.compared || (hasData && pv.state.pinned));
    root.dataset.screen = hasData ? "study" : ["library", "compare"].includes(pv.view.name) ? "library" : "start";
    pv.showPlace();
    for (const bar of document.querySelectorAll("[data-views]")) {
      const applies = pv.view.name === "compare" ? canCompare : hasData;
      bar.toggleAttribute("data-shown", applies && bar.dataset.views.split(" ").includes(pv.view.name));
    }
    pv.element("undo").disabled = !pv.earlier.length;
    root.toggleAttribute("data-undoable", pv.earlier.length > 0);
    pv.element("compare").hidden = !canCompare;
    pv.element("drop-expected").hidden = !pv.state.expected.length && !pv.state.study.expected?.files?.length;
    pv.showFileSearch();
  };

  const ask = (draft) => {
    const request = { state: pv.state, view: pv.view, theme: pv.theme, job, draft, ahead: true, fresh: pv.fresh };
    pv.fresh = false;
    pv.setProps("request", { data: structuredClone(request) });
  };

  // The calculation that is under way is superseded, and its answer will be ignored.
  pv.showWorking = () => {
    if (job && root.dataset.result !== "current") pv.call("DELETE", `api/jobs/${job}?superseded`).catch(() => {});
    job = null;
    clearInterval(poller);
    root.removeAttribute("data-draft");
    root.dataset.result = "working";
    pv.element("content").setAttribute("aria-busy", "true");
  };

  pv.refresh = () => {
    if (pv.waiting) return; // the last change in the queue asks for the view
    pv.showWorking();
    job = newJobId();
    showFrame();
    pv.showStatus("work", "");
    poller = setInterval(poll, POLL_MS);
    ask(true);
    pv.showControls();
  };

  pv.answered = ({ job: answeredJob, cancelled, draft, opened, ...facts }) => {
    if (opened && answeredJob === job) {
      pv.view.name = opened;
      pv.record(true);
      showFrame();
    }
    const goesOn = answeredJob === job && draft && root.dataset.result === "working";
    drafted = goesOn ? job : null;
    if (goesOn) ask(false);
    else pv.showCharts();
    if (answeredJob !== job || cancelled) return;
    const newFaults = Object.keys(facts.faults ?? {}).filter((path) => !(path in pv.facts.faults));
    Object.assign(pv.facts, facts);
    pv.element("data-title").textContent = pv.facts.titles.data ?? "";
    pv.element("expected-title").textContent = pv.facts.titles.expected ?? "";
    root.toggleAttribute("data-simulated", Boolean(pv.facts.simulated));
    pv.element("study-name").textContent = pv.facts.titles.study ?? "";
    document.title = [pv.facts.titles.study, "pvtempfit"].filter(Boolean).join(" · ");
    pv.element("content").inert = false;
    pv.showControls();
    pv.fillSlots();
    if (newFaults.length) pv.reveal(newFaults[0], false);
    if (draft) return;
    clearInterval(poller);
    pv.showStatus("work", "");
    pv.element("content").removeAttribute("aria-busy");
    root.dataset.result = "current";
  };

  const showDraft = () => {
    pv.showCharts();
    root.toggleAttribute("data-draft", job !== null && drafted === job);
  };

  // Wrap fetch, because Dash does not report a failed callback request, as when a worker is killed.
  const plainFetch = window.fetch;
  window.fetch = (url, options) => {
    const response = plainFetch(url, options);
    if (String(url).includes("_dash-update-component")) {
      const asked = job;
      const dropped = () => asked === job && pv.showStopped("The server dropped the request.");
      response.then(({ ok }) => ok || dropped(), dropped);
      // Draw the draft only after asking for the full view, so that the server works meanwhile.
      if (job && drafted === job) setTimeout(showDraft);
    }
    return response;
  };

  pv.cancel = () => {
    if (job) pv.call("DELETE", `api/jobs/${job}`).catch(() => {});
    pv.showStopped("Cancelled.");
  };

  pv.setTheme = (theme) => {
    pv.theme = root.dataset.theme = root.dataset.agThemeMode = theme;
    pv.setProps("theme", { forceColorScheme: theme });
  };
})();
