// Highlights the open tab (a "place") and shows only the settings for it. Also searches all the settings.
window.pv ??= {};

(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const holds = (list, name) => list.split(" ").includes(name);
  let current = null;

  pv.showPlace = () => {
    const { name } = pv.view;
    const tabs = all("#tabs button");
    const open = tabs.find((tab) => holds(tab.dataset.holds, name));
    for (const tab of tabs) tab.setAttribute("aria-current", tab === open ? "page" : "false");
    for (const part of all("#parts button")) {
      part.setAttribute("aria-current", part.dataset.part === name ? "page" : "false");
    }
    const place = (open ?? tabs[0]).dataset.place;
    if (place === current) return;
    current = place;
    for (const element of all("[data-places]")) {
      element.toggleAttribute("data-here", holds(element.dataset.places, place));
      if (element.dataset.opens !== undefined) element.open = holds(element.dataset.opens, place);
    }
  };

  const search = (query) => {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    const settings = pv.element("settings");
    settings.toggleAttribute("data-searching", words.length > 0);
    for (const control of all("#settings .control")) {
      const text = `${control.textContent} ${control.dataset.path}`.toLowerCase();
      control.toggleAttribute("data-found", words.length > 0 && words.every((word) => text.includes(word)));
    }
    for (const fold of all("#settings details")) fold.open = Boolean(fold.querySelector("[data-found]"));
    if (words.length) return;
    current = null;
    pv.showPlace();
  };

  pv.endSearch = () => pv.element("settings").removeAttribute("data-searching");

  document.addEventListener("input", ({ target }) => target.closest("#find-setting") && search(target.value));
})();
