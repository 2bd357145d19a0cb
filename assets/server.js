// Calls to the server, and small helpers that all the scripts use.
// The scripts load in any order: each adds to `pv`, and uses the others' parts only when called.
window.pv ??= {};

pv.element = (id) => document.getElementById(id);
pv.make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
pv.setProps = (id, props) => window.dash_clientside.set_props(id, props);
pv.same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
pv.get = (object, keys) => keys.reduce((inner, key) => (inner && Object.hasOwn(inner, key) ? inner[key] : undefined), object);

pv.url = (path) => JSON.parse(pv.element("_dash-config").textContent).requests_pathname_prefix + path;

pv.Unreachable = class extends Error {};

pv.fetch = async (method, path, body) => {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = { "X-Pvtempfit-Page": "1", ...(isJson && { "Content-Type": "application/json" }) };
  const response = await fetch(pv.url(path), { method, headers, body: isJson ? JSON.stringify(body) : body })
    .catch(() => Promise.reject(new pv.Unreachable("The server cannot be reached. Check that it runs, and try again.")));
  if (!response.ok) throw new Error(`The server refused the request (${response.status}). Reload and try again.`);
  return response;
};

pv.call = async (method, path, body) => {
  const answer = await (await pv.fetch(method, path, body)).json();
  if (answer?.refusal) throw new Error(answer.refusal);
  return answer;
};
