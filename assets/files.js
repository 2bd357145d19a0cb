// What becomes of files: a new study, or a change to one side of the open one.
// A change is { side, keys }: the files that go, as the server's keys or "all".
window.pv ??= {};

(() => {
  const SEARCH_PAUSE_MS = 300;

  pv.aims = {
    more: { side: "data", keys: [] },
    corrected: { side: "data", keys: "all" },
    expected: { side: "expected", keys: "all" },
  };

  pv.outOfLibrary = () => (pv.view.name === "library" ? { name: "overview" } : undefined);

  pv.startStudy = (upload, study, expected) => {
    // A study that was loaded before any data is kept for it, and needs no set-up.
    const unknown = !study && (pv.state.data.length || !Object.keys(pv.state.study).length);
    pv.fresh = true; // the server may then open the view that suits the data
    return pv.edit("start", { upload, study, expected }, { view: { name: unknown ? "setup" : "overview" } });
  };

  // Gives what became of the settings, or null if the change was no longer `wanted`.
  pv.changeFiles = ({ side, keys }, add, study, wanted) =>
    pv.edit("change_files", { side, keys, add, study }, { view: pv.outOfLibrary(), wanted });

  // A change of settings stays on show until it is closed, or taken back.
  pv.announceChange = (text, remarks) => pv.announce([text, ...remarks].join(" "), remarks.length ? "changed" : "done");

  pv.removeFiles = async ({ name, ...change }) => {
    pv.showStatus("upload", "waiting", `Removing ${name}…`);
    const remarks = await pv.changeFiles(change, null);
    pv.announceChange(`Removed ${name}; Undo takes that back.`, remarks);
    if (document.activeElement.closest("#content")) pv.element("main").focus({ preventScroll: true });
  };

  // Asks what files are for, if a study is open. Gives their aim, or undefined if cancelled.
  pv.askAim = async (entries, hasStudy) => {
    if (!pv.state.data.length) return "data";
    const what = entries.length > 1 ? `${entries.length.toLocaleString("en")} files` : entries[0].name;
    const settings = hasStudy ? "The study file's settings take over." : "The settings stay.";
    const answers = [
      { label: "Add to the measured files", does: settings, aim: "more", primary: true },
      { label: "Replace all measured files", does: settings, aim: "corrected" },
      { label: "Use as the expected file", does: `It replaces any simulation. ${settings}`, aim: "expected" },
      { label: "Start a new study", does: "The other files and all settings are left behind.", aim: "data" },
    ];
    const load = { label: "Load its settings", does: "They replace all of yours. The files stay.", aim: "study" };
    const offered = hasStudy && entries.length === 1 ? [load] : answers;
    return (await pv.askUser("A study is open", `What is to be done with ${what}?`, offered))?.aim;
  };

  let searching = null;
  document.addEventListener("input", ({ target }) => {
    if (!target.closest("#find-file")) return;
    clearTimeout(searching);
    const search = () => {
      searching = null;
      pv.look({ find: target.value.trim() || null, data_page: null, expected_page: null }, true);
    };
    searching = setTimeout(search, SEARCH_PAUSE_MS);
  });

  pv.showFileSearch = () => {
    const typed = pv.element("find-file").querySelector("input")?.value.trim();
    if (!searching && typed !== (pv.view.find ?? "")) pv.setProps("file-words", { value: pv.view.find ?? "" });
  };
})();
