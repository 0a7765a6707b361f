// What is known of every symbol: listed by the daemon, and then kept up by its events.
// Of a market too large for that, only the most unusual are known, and the daemon ranks them.
import {ask, paced} from './api.js';
import {globOf} from './names.js';

const LISTED_MAX = 10000;
const RANKED_MAX = 1000;
const RANKED_BY = ['percentile', 'vol', 'vol_1d', 'realized_1d', 'realized_21d'];
const RANK_EVERY_S = 5;
const WARMING_UPDATES = 30;
// The members that a symbol may lose.
const OPTIONAL = {changes: undefined, usual_vol: undefined, percentile: undefined,
  change_1d: undefined, annual_basis: undefined, vol_1d: undefined, realized_1d: undefined,
  realized_21d: undefined, next_event: undefined};
const TRAIL_POINTS = 30;
const TRAILS_EVERY_S = 60;
const WHOLE_LIST_EVERY_S = 30; // for what changes without a tick, such as the next event
const LIVE_POINT_EVERY_S = 2;

export const now = () => performance.now() / 1000;

// Symbol to row. A row has the members of `list`, and `trail`.
export const rows = new Map();
export const market = {total: 0, loaded: false, large: false, wanted: '', listedFor: '',
  sort: 'percentile', clockErrorS: 0}; // the daemon's clock less the browser's

export const ageOf = (time) => Date.now() / 1000 + market.clockErrorS - time;

let listing = false;
let listedAt = -Infinity;
let wholeAt = -Infinity;
let trailsAt = -Infinity;

function rowOf(symbol) {
  if (!rows.has(symbol)) {
    rows.set(symbol, {symbol, folded: symbol.toLowerCase(), state: 'warming', seq: 0, trail: [],
      trailAt: -Infinity, heardAt: -Infinity});
  }
  return rows.get(symbol);
}

export function takeEstimate(estimate) {
  if ((market.large || rows.size >= LISTED_MAX) && !rows.has(estimate.symbol)) {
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
  Object.assign(row, OPTIONAL, estimate, {heardAt: now()});
}

export function takeStaleness(symbol, stale) {
  if (rows.has(symbol)) {
    Object.assign(rows.get(symbol), {stale, heardAt: now()});
  }
}

async function loadTrails() {
  trailsAt = now();
  const reply = await ask('trails', {limit: LISTED_MAX, points: TRAIL_POINTS});
  for (const {symbol, vol} of reply.trails || []) {
    const row = rows.get(symbol);
    if (row && (vol.length >= row.trail.length || vol.length >= TRAIL_POINTS / 5)) {
      row.trail = vol;
    }
  }
}

// In a large market only the rows in view get a trail.
export async function loadTrail(row, changed) {
  if (market.large && now() - row.trailAt >= TRAILS_EVERY_S) {
    row.trailAt = now();
    const {history = []} = await ask('history', {symbol: row.symbol, limit: TRAIL_POINTS});
    row.trail = history.filter(({seq}) => seq >= WARMING_UPDATES).map(({vol}) => vol);
    changed();
  }
}

// Events that came while the list was on its way are newer than it.
function takeList(reply, brief, askedAt) {
  const listed = new Set();
  for (const entry of reply.symbols) {
    const row = rowOf(entry.symbol);
    listed.add(row);
    row.alerts = entry.alerts;
    row.model = entry.model || row.model;
    if (row.heardAt > askedAt && row.vol !== undefined) {
      continue;
    }
    const forgotten = brief && entry.seq > 0 && entry.seq >= row.seq ? {}
      : {state: 'warming', vol: undefined, vol_lo: undefined, vol_hi: undefined, ...OPTIONAL};
    Object.assign(row, forgotten, entry);
  }
  for (const row of rows.values()) {
    if (!listed.has(row) && row.heardAt <= askedAt) {
      rows.delete(row.symbol);
    }
  }
  Object.assign(market, {total: reply.total, loaded: true});
}

let onRanked = null;
const rank = paced(RANK_EVERY_S, async () => {
  const {wanted, sort} = market;
  const askedAt = now();
  const reply = await ask('list', {sort, limit: RANKED_MAX, match: `*${globOf(wanted)}*`});
  if (reply.ok && market.large && wanted === market.wanted && sort === market.sort) {
    takeList(reply, false, askedAt);
    market.listedFor = wanted;
    onRanked();
  }
});

// The daemon ranks by `key` if it can, and otherwise as before.
export function searchFor(text, key) {
  const sort = RANKED_BY.includes(key) ? key : market.sort;
  const isNew = text !== market.wanted || sort !== market.sort;
  Object.assign(market, {wanted: text, sort});
  if (market.large && isNew) {
    rank(true);
  }
}

// Ticks that make no estimate send no event, nor does a reset: the list's cheap form has those.
// `everything` is for after a hole in the events. Calls `changed` as each part arrives.
export async function refresh(symbols, everything, changed) {
  market.large = symbols > LISTED_MAX;
  if (everything || market.large) {
    listedAt = trailsAt = -Infinity;
  }
  if (market.large) {
    onRanked = changed;
    rank();
    return;
  }
  if (listing || now() - listedAt < Math.max(1.5, rows.size / 1000)) {
    return;
  }
  const brief = listedAt > -Infinity && now() - wholeAt < WHOLE_LIST_EVERY_S;
  wholeAt = brief ? wholeAt : now();
  const askedAt = listedAt = now();
  const known = rows.size;
  listing = true;
  const reply = await ask('list', {limit: LISTED_MAX, brief});
  if (reply.ok && !market.large) {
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
