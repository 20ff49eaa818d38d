// @ts-check
// The page's copy of the server's state, and the calls that change it.

const LOST = "The editor's server does not answer. Every confirmed edit is on disk: "
  + "run transit-crew edit on the folder again, and open the address that it prints.";

/** @type {{state: any, day: any, isLost: boolean}} */
export const store = { state: null, day: null, isLost: false };
const listeners = [];
let queue = Promise.resolve(true);

export const onChange = (listener) => void listeners.push(listener);

export function say(text, isError = false) {
  const notes = /** @type {HTMLElement} */ (document.getElementById("notes"));
  notes.textContent = text;
  notes.classList.toggle("bad", isError);
}

function setLost(isLost) {
  if (store.isLost === isLost) return;
  store.isLost = isLost;
  dispatchEvent(new CustomEvent("connection", { detail: LOST }));
}

async function call(path, options) {
  const answer = await fetch(path, options).catch(() => null);
  const body = await answer?.json().catch(() => null);
  // A server that was started again has another secret, and refuses this page.
  setLost(!answer || answer.status === 403 || answer.status === 404);
  if (answer?.ok && body) return body;
  const sentence = store.isLost ? LOST : body?.error ?? "The server failed. Its terminal says why.";
  throw Object.assign(new Error(sentence), { status: answer?.status });
}

export const get = (path) => call(path, { cache: "no-store" });
export const post = (path, body = {}) =>
  call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

function merged(ids, old, changed) {
  const items = new Map([...old, ...changed].map((item) => [item.id, item]));
  return ids.map((id) => items.get(id));
}

function apply(state) {
  const { day } = state;
  store.state = state;
  store.day = !day.isPartial ? day : {
    ...store.day, ...day,
    duties: merged(day.dutyIds, store.day.duties, day.duties),
    blocks: merged(day.blockIds, store.day.blocks, day.blocks),
  };
  for (const listener of listeners) listener(store);
  Object.assign(document.body.dataset, { day: day.name, revision: state.revision });
}

async function fetchState(name) {
  const state = await get(name ? `api/state?day=${encodeURIComponent(name)}` : "api/state").catch((error) => {
    if (name && error.status === 400) return get("api/state"); // the folder no longer has that day
    throw error;
  });
  apply(state);
  if (state.notes.length) say(state.notes.join(" "));
}

/** One call at a time, so that each is sent with the revision that the one before it left. */
function inTurn(work) {
  queue = queue.then(work).then(() => true, (error) => {
    say(error.message, true);
    return false;
  });
  return queue;
}

export const load = (name) => inTurn(() => fetchState(name));

/** Takes in what another tab or a command has done. */
export const poll = () => inTurn(async () => {
  const now = await get("api/revision").catch(() => null);
  const { state, day } = store;
  if (now && (now.revision !== state?.revision || now.conflict !== state.conflict)) await fetchState(day?.name);
});

export function change(path, body = {}) {
  const day = store.day.name;
  return inTurn(async () => {
    try {
      const state = await post(path, { revision: store.state.revision, day, ...body });
      if (state.day?.isPartial && state.day.name !== store.day.name) await fetchState(store.day.name);
      else if (state.day) apply(state);
      say([body.label && `${body.label}.`, ...state.notes ?? []].filter(Boolean).join(" "));
    } catch (error) {
      if (/** @type {any} */ (error).status === 409) await fetchState(store.day.name);
      throw error;
    }
  });
}

export const settings = { carry: true };
export const edit = (label, ...edits) => change("api/edit", { label, edits, carry: settings.carry });
