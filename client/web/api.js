// The daemon's JSON routes and its stream of events.
const RETRY_MS = 1000;
const SILENCE_MS = 10000; // five heartbeats
const EVENTS = ['heartbeat', 'estimate', 'stale', 'fresh', 'removed', 'alert'];

// Relative, for a proxy's subfolder; and without the user and password, which fetch refuses.
function address(route, parameters) {
  const query = new URLSearchParams(parameters);
  return new URL(`api/v1/${route}?${query}`, location.origin + location.pathname);
}

// Never rejects: a daemon that cannot be reached gives a failure marked `lost`.
export async function ask(route, parameters = {}) {
  try {
    return await (await fetch(address(route, parameters))).json();
  } catch (error) {
    return {ok: false, lost: true, error: 'The daemon cannot be reached.'};
  }
}

// Gives a function that runs `load` unless it is running, or has not yet rested: for `leastS`, and
// for ten times as long as it took, so that an open page costs the daemon little. If the function
// is called with true, `load` is run as soon as it can be.
export function paced(leastS, load) {
  let dueMs = 0;
  let running = false;
  let urgent = false;
  return async (atOnce = false) => {
    urgent = urgent || atOnce;
    while (!running && (urgent || performance.now() >= dueMs)) {
      const startMs = performance.now();
      running = true;
      urgent = false;
      try {
        await load();
      } finally {
        running = false;
        const endMs = performance.now();
        dueMs = endMs + Math.max(1000 * leastS, 10 * (endMs - startMs));
      }
    }
  };
}

// Gives a function that narrows the stream to one symbol, or with null widens it to all.
// Calls `on.open` at each connection, `on.lost` at each loss, and `on[event]` for each event.
// A browser gives one host few connections, so a hidden tab lets go of its own.
export function follow(on) {
  let source = null;
  let timer = null;
  let symbol = null;

  function disconnect() {
    clearTimeout(timer);
    if (source) {
      source.close();
    }
  }

  function after(delay, action) {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  }

  function retry() {
    disconnect();
    on.lost();
    after(RETRY_MS, connect);
  }

  function connect() {
    disconnect();
    source = new EventSource(address('events',
      {brief: true, interval: '500ms', ...(symbol === null ? {} : {symbol})}));
    source.onopen = on.open;
    source.onerror = retry;
    for (const name of EVENTS) {
      source.addEventListener(name, (event) => on[name](JSON.parse(event.data)));
    }
    source.addEventListener('heartbeat', () => after(SILENCE_MS, retry));
    after(SILENCE_MS, retry);
  }

  document.addEventListener('visibilitychange', () => (document.hidden ? disconnect() : connect()));
  connect();
  return (wanted) => {
    if (wanted !== symbol) {
      symbol = wanted;
      connect();
    }
  };
}
