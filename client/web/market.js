// What is known of every symbol: listed by the daemon, and then kept up by its events.
import {ask} from './api.js';

const LISTED_MAX = 20000;
const TRAIL_POINTS = 30;
const TRAILS_EVERY_S = 60;
const LIVE_POINT_EVERY_S = 2;

export const now = () => performance.now() / 1000;

// Symbol to row. A row has the members of `list`, and `seen`, `trail` and `change`.
export const rows = new Map();
export const market = {total: 0, loaded: false};

let listing = false;
let listedAt = -Infinity;
let trailsAt = -Infinity;

function rowOf(symbol) {
  if (!rows.has(symbol)) {
    rows.set(symbol, {symbol, folded: symbol.toLowerCase(), state: 'warming', seq: 0, trail: [],
      trailAt: -Infinity, heardAt: -Infinity});
  }
  return rows.get(symbol);
}

function measureChange(row) {
  row.change = row.trail.length > 0 ? row.vol / row.trail[0] - 1 : undefined;
}

export function takeEstimate(estimate) {
  if (rows.size >= LISTED_MAX && !rows.has(estimate.symbol)) {
    return;
  }
  const row = rowOf(estimate.symbol);
  if (estimate.seq < row.seq) { // it was reset
    row.trail = [];
  }
  // Live values make up the trail until the stored history is long enough to.
  if (row.state === 'live' && row.trail.length < TRAIL_POINTS &&
      now() - row.trailAt >= LIVE_POINT_EVERY_S) {
    row.trail.push(row.vol);
    row.trailAt = now();
  }
  Object.assign(row, {changes: undefined}, estimate, {seen: now(), heardAt: now()});
  measureChange(row);
}

export function takeStaleness(symbol, stale) {
  if (rows.has(symbol)) {
    Object.assign(rows.get(symbol), {stale, heardAt: now()}, stale ? {} : {seen: now()});
  }
}

async function loadTrails() {
  trailsAt = now();
  const reply = await ask('trails', {limit: LISTED_MAX, points: TRAIL_POINTS});
  for (const {symbol, vol} of reply.trails || []) {
    const row = rows.get(symbol);
    if (row && (vol.length >= row.trail.length || vol.length >= TRAIL_POINTS / 5)) {
      row.trail = vol;
      measureChange(row);
    }
  }
}

// Events that came while the list was on its way are newer than it.
function takeList(reply, brief, askedAt) {
  const listed = new Set();
  for (const entry of reply.symbols) {
    const row = rowOf(entry.symbol);
    listed.add(row);
    row.seen = now() - entry.idle;
    if (row.heardAt > askedAt && row.vol !== undefined) {
      continue;
    }
    const forgotten = brief && entry.seq > 0 ? {}
      : {state: 'warming', vol: undefined, vol_lo: undefined, vol_hi: undefined,
        changes: undefined};
    Object.assign(row, forgotten, entry);
    measureChange(row);
  }
  for (const row of rows.values()) {
    if (!listed.has(row) && row.heardAt <= askedAt) {
      rows.delete(row.symbol);
    }
  }
  Object.assign(market, {total: reply.total, loaded: true});
}

// Ticks that make no estimate send no event, so their ages come from the cheap form of the list.
// `everything` is for after a gap in the events. Calls `changed` as each part arrives.
export async function refresh(everything, changed) {
  if (everything) {
    listedAt = trailsAt = -Infinity;
  }
  if (listing || now() - listedAt < Math.max(1.5, rows.size / 1000)) {
    return;
  }
  const brief = listedAt > -Infinity;
  const askedAt = listedAt = now();
  const known = rows.size;
  listing = true;
  const reply = await ask('list', {limit: LISTED_MAX, brief});
  if (reply.ok) {
    takeList(reply, brief, askedAt);
    changed();
    const young = [...rows.values()].some((row) => row.state === 'live' && !row.trail.length);
    const pause = young || rows.size > known ? Math.max(3, rows.size / 500) : TRAILS_EVERY_S;
    if (now() - trailsAt >= pause) {
      await loadTrails();
      changed();
    }
  } else {
    listedAt = -Infinity;
  }
  listing = false;
}
