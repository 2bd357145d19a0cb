// The page's state: ids and settings, never data. It is stored on the server and named in the URL,
// so a reload, the back button and a colleague's link all return to it.
// The scripts load in any order: each adds to `pv`, and uses the others' parts only when called.
window.pv ??= {};

pv.blank = () => ({ data: [], expected: [], study: {}, pinned: null });
pv.state = pv.blank();
// Makes `state` into another in place. Optional fields that the other lacks must not stay behind.
pv.become = (state, other) => {
  for (const key of Object.keys(state)) delete state[key];
  Object.assign(state, pv.blank(), other);
};
pv.view = { name: "overview" };
pv.link = Promise.resolve(null);
pv.earlier = [];

pv.element = (id) => document.getElementById(id);
pv.make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
pv.setProps = (id, props) => window.dash_clientside.set_props(id, props);

pv.url = (path) => JSON.parse(pv.element("_dash-config").textContent).requests_pathname_prefix + path;

pv.fetch = async (method, path, body) => {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = { "X-Pvtempfit-Page": "1", ...(isJson && { "Content-Type": "application/json" }) };
  const response = await fetch(pv.url(path), { method, headers, body: isJson ? JSON.stringify(body) : body })
    .catch(() => Promise.reject(new Error("The server cannot be reached. Check that it runs, and try again.")));
  if (!response.ok) throw new Error(`The server refused the request (${response.status}). Reload and try again.`);
  return response;
};

pv.call = async (method, path, body) => {
  const answer = await (await pv.fetch(method, path, body)).json();
  if (answer?.refusal) throw new Error(answer.refusal);
  return answer;
};

const own = (object, key) => (object && Object.hasOwn(object, key) ? object[key] : undefined);
pv.get = (object, keys) => keys.reduce(own, object);

// Setting undefined removes the key, and any section that this leaves empty.
pv.put = (object, [key, ...rest], value) => {
  if (key === "__proto__") return;
  if (rest.length) {
    object[key] = own(object, key) ?? {};
    pv.put(object[key], rest, value);
    if (!Object.keys(object[key]).length) delete object[key];
  } else if (value === undefined) delete object[key];
  else object[key] = value;
};

pv.query = (link) => {
  const { name, ...options } = pv.view;
  return new URLSearchParams({ ...(link && { study: link }), view: name, ...options }).toString();
};

// Saves run one after another, so the history keeps the order of the edits.
pv.record = (stateChanged, replace) => {
  const state = structuredClone(pv.state);
  const query = pv.query(null);
  pv.link = pv.link.then(async (link) => {
    try {
      if (stateChanged || link === undefined) link = (await pv.call("POST", "api/states", { state })).id;
    } catch (error) {
      pv.announce(`This change is not saved, so a reload would lose it. ${error.message}`, "error");
      return undefined;
    }
    history[replace ? "replaceState" : "pushState"](null, "", `?${link ? `study=${link}&` : ""}${query}`);
    return link;
  });
};

pv.change = (edit, view) => {
  const before = structuredClone(pv.state);
  edit(pv.state);
  const changed = JSON.stringify(before) !== JSON.stringify(pv.state);
  if (!changed && !view) return;
  if (changed) pv.earlier.push(before);
  if (view) pv.view = { open: "none", ...view };
  pv.record(changed, false);
  pv.refresh();
};

// Opens another view, or changes the open view's options. A null removes an option.
pv.look = (options, replace = false) => {
  const moves = options.name && options.name !== pv.view.name;
  const wanted = { ...pv.view, ...(moves && { open: "none", marked: null }), ...options };
  const merged = Object.entries(wanted).filter(([, value]) => value !== null && value !== undefined);
  if (moves) pv.element("main").scrollTo(0, 0);
  pv.view = Object.fromEntries(merged);
  pv.record(false, replace);
  pv.refresh();
};

pv.undo = () => {
  if (!pv.earlier.length) return;
  pv.state = pv.earlier.pop();
  pv.forgetChange();
  pv.record(true, false);
  pv.refresh();
};

pv.openUrl = async () => {
  const asked = location.search;
  const { study, view, ...options } = Object.fromEntries(new URLSearchParams(asked));
  let state = pv.blank();
  try {
    if (study) state = await pv.call("GET", `api/states/${encodeURIComponent(study)}`);
  } catch (error) {
    pv.announce(error.message, "error");
  }
  if (asked !== location.search) return;
  pv.state = state;
  pv.view = { ...options, name: view ?? (state.compared ? "compare" : "overview") };
  pv.link = Promise.resolve(study ?? null);
  pv.refresh();
};

window.addEventListener("popstate", () => {
  if (location.hash === "#main") return;
  pv.forgetChange();
  pv.openUrl();
});
