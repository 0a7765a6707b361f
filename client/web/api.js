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

// Calls `on.open` at each connection, `on.lost` at each loss, and `on[event]` for each event.
// A browser gives one host few connections, so a hidden tab lets go of its own.
export function follow(on) {
  let source = null;
  let timer = null;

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
    source = new EventSource(address('events', {brief: true, interval: '500ms'}));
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
}
