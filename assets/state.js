// The page's state: ids and settings, never data. Only the server changes it, by the named operations of
// service/managing/operations.py. It is stored there and named in the URL, so a reload, the back button
// and a colleague's link all return to it.
window.pv ??= {};

(() => {
  const MOST_UNDOS = 100;
  const RETRY_MS = 2000;
  const blank = () => ({ data: [], expected: [], study: {}, pinned: null });
  let link = null; // of the last state that was stored
  let unsaved = false;

  pv.state = blank();
  pv.view = { name: "overview" };
  pv.earlier = []; // the links that Undo returns to; each entry of the browser's history has its own
  pv.waiting = 0;
  pv.link = Promise.resolve(null); // the end of the queue

  // Changes take turns, so each applies to the result of the one before. Only the last is calculated.
  const inTurn = (change) => {
    pv.waiting += 1;
    pv.showWorking();
    const done = pv.link.then(change).finally(() => {
      pv.waiting -= 1;
      pv.refresh();
    });
    pv.link = done.catch(() => {}).then(() => link);
    return done;
  };

  pv.query = (study) => {
    const { name, ...options } = pv.view;
    return new URLSearchParams({ ...(study && { study }), view: name, ...options }).toString();
  };

  pv.record = (replace) => {
    const address = `?${pv.query(link)}`;
    history[replace || address === location.search ? "replaceState" : "pushState"]({ earlier: pv.earlier }, "", address);
  };

  const become = (state) => {
    if (!pv.same(state.data, pv.state.data)) pv.forgetData();
    pv.state = state;
  };

  // An edit waits for a server that is away, so that it is not lost.
  const send = (operation, values) =>
    pv.call("POST", "api/edits", { state: pv.state, operation, arguments: values }).catch(async (error) => {
      if (!(error instanceof pv.Unreachable)) throw error;
      pv.showStopped("The server cannot be reached. Your change is sent once it is back.");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      return send(operation, values);
    });

  const adopt = (answer) => {
    pv.clearStatus("error");
    become(answer.state);
    link = answer.link ?? link;
    unsaved = Boolean(answer.unsaved);
    if (unsaved) pv.announce(`This change is not saved, so a reload would lose it. ${answer.unsaved}`, "error");
  };

  // Gives the server's remarks on what else the edit changed. `view` is opened once it is made.
  pv.edit = (operation, values, { view, undoable = true, wanted = () => true } = {}) =>
    inTurn(async () => {
      const answer = await send(operation, values);
      if (!wanted()) return null;
      if (undoable && !unsaved && !pv.same(answer.state, pv.state)) pv.earlier = [...pv.earlier, link].slice(-MOST_UNDOS);
      adopt(answer);
      if (view) pv.view = { open: "none", ...view };
      pv.record(!undoable);
      return answer.remarks;
    });

  pv.undo = () =>
    inTurn(async () => {
      if (!pv.earlier.length) return;
      const answer = await send("open_link", { link: pv.earlier.at(-1) }).finally(() => (pv.earlier = pv.earlier.slice(0, -1)));
      pv.clearStatus("changed", "done");
      adopt(answer);
      pv.record(false);
    });

  // Opens another view, or changes the open view's options. A null removes an option.
  pv.look = (options, replace = false) =>
    inTurn(() => {
      const moves = options.name && options.name !== pv.view.name;
      const wanted = { ...pv.view, ...(moves && { open: "none", marked: null }), ...options };
      if (moves) pv.element("main").scrollTo(0, 0);
      pv.view = Object.fromEntries(Object.entries(wanted).filter(([, value]) => value !== null && value !== undefined));
      pv.record(replace);
    });

  // The link to what is on show. It fails while the server has no room to store the state.
  pv.storedLink = async () => {
    await pv.link;
    if (unsaved) {
      link = (await pv.call("POST", "api/states", { state: pv.state })).id;
      unsaved = false;
      pv.record(true);
    }
    return link;
  };

  pv.openUrl = () => {
    const { study = null, view, ...options } = Object.fromEntries(new URLSearchParams(location.search));
    const earlier = history.state?.earlier ?? [];
    return inTurn(async () => {
      try {
        become(study ? await pv.call("GET", `api/states/${encodeURIComponent(study)}`) : blank());
      } catch (error) {
        become(blank());
        pv.announce(error.message, "error");
      }
      [link, unsaved, pv.earlier] = [study, false, earlier];
      pv.view = { ...options, name: view ?? (pv.state.compared ? "compare" : "overview") };
      if (pv.waiting === 1 && study !== new URLSearchParams(location.search).get("study")) pv.record(true);
    });
  };

  window.addEventListener("popstate", () => {
    if (location.hash === "#main") return;
    pv.clearStatus("changed", "done", "error");
    pv.openUrl();
  });
})();
