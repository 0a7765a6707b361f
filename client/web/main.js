// Joins the daemon's events to the views, and chooses which views are on show.
import {ask, follow} from './api.js';
import {startCharts} from './charts.js';
import {showCorrelation, startCorrelation} from './correlation.js';
import {drawDetail, followAlert, followEstimate, keepDetailUp, showSymbol, shownSymbol}
  from './detail.js';
import * as format from './format.js';
import {market, refresh, rows, takeEstimate, takeStaleness} from './market.js';
import {byId, linked, linkedSymbol, oncePerFrame, setText} from './page.js';
import {showPortfolios} from './portfolios.js';
import {drawTable, startTable} from './table.js';

const DEFAULT_FEED = 'tcp://127.0.0.1:5571';

const SHEETS = new Map([['correlation', showCorrelation], ['portfolios', showPortfolios]]);

let lastBeat = null;
let followed = null; // the one symbol whose events come, in a large market

const linkedView = () => (SHEETS.has(linked().get('view')) ? linked().get('view') : 'symbols');

function showSheet(atOnce) {
  if (SHEETS.has(linkedView())) {
    SHEETS.get(linkedView())(atOnce);
  }
}

// The events of a large market would swamp the page, which needs only a symbol's and the heartbeat.
function narrowStream() {
  const [first = null] = rows.keys();
  followed = market.large ? shownSymbol() || followed || first : null;
  narrow(followed);
}

const draw = oncePerFrame(() => {
  const view = linkedView();
  const chosen = view === 'symbols' && linkedSymbol() !== null;
  for (const name of ['symbols', ...SHEETS.keys()]) {
    byId(`to-${name}`).setAttribute('aria-current', name === view);
  }
  SHEETS.forEach((show, name) => Object.assign(byId(name), {hidden: name !== view}));
  document.body.classList.toggle('split', chosen);
  byId('detail').hidden = !chosen;
  byId('market').hidden = view !== 'symbols' || (rows.size === 0 && !market.large);
  byId('empty').hidden = view !== 'symbols' || !market.loaded || !byId('market').hidden || chosen;
  drawTable();
  drawDetail();
});

function navigate() {
  const symbol = linkedSymbol();
  document.title = symbol === null ? 'tickvol' : `${symbol} · tickvol`;
  draw();
  showSymbol(symbol);
  showSheet(true);
}

function listed() {
  draw();
  narrowStream();
  showSheet(false);
}

function showLink(live) {
  setText(byId('link'), live ? 'live' : 'reconnecting');
  byId('link').classList.toggle('live', live);
  document.body.classList.toggle('offline', !live);
}

function showVitals(beat) {
  const parts = [format.plural(beat.symbols, 'symbol')];
  if (beat.stale > 0) {
    parts.push(`${format.count(beat.stale)} stale`);
  }
  if (lastBeat && beat.uptime > lastBeat.uptime) {
    const rate = (beat.ticks - lastBeat.ticks) / (beat.uptime - lastBeat.uptime);
    parts.push(`${rate < 10 ? format.number(rate) : format.count(rate)} ticks/s`);
  }
  setText(byId('vitals'), parts.join(' · '));
  setText(byId('problem'), beat.problem || '');
  byId('problem').hidden = beat.healthy;
  lastBeat = beat;
}

// The advice of the empty state names this daemon's own endpoints.
async function showEndpoints() {
  const {endpoints = {}} = await ask('status');
  const [feed = DEFAULT_FEED] = endpoints.feed || [];
  const [ingest] = endpoints.ingest || [];
  for (const flag of document.querySelectorAll('.to')) {
    setText(flag, feed === DEFAULT_FEED ? '' : ` --to ${feed}`);
  }
  setText(byId('ingest'), ingest ? ` to ${ingest}` : '');
}

function onKey(event) {
  const typing = event.target.tagName === 'INPUT';
  if (event.key === '/' && !typing) {
    event.preventDefault();
    byId('search').focus();
  } else if (event.key === 'Escape' && !typing) {
    location.hash = '';
  }
}

// Each event draws again, which costs nothing until the next frame.
const drawing = (take) => (event) => {
  take(event);
  draw();
};

startTable();
startCharts();
startCorrelation();
addEventListener('hashchange', navigate);
addEventListener('keydown', onKey);
setInterval(drawTable, 1000); // the ages

const narrow = follow({
  open() {
    lastBeat = null;
    showLink(true);
    showEndpoints();
    navigate();
  },
  lost: () => showLink(false),
  heartbeat(beat) {
    refresh(beat.symbols, lastBeat === null, listed);
    showVitals(beat);
    showSheet(false);
    keepDetailUp();
    narrowStream();
  },
  estimate: drawing((estimate) => {
    takeEstimate(estimate);
    followEstimate(estimate);
  }),
  stale: drawing(({symbol}) => takeStaleness(symbol, true)),
  fresh: drawing(({symbol}) => takeStaleness(symbol, false)),
  removed: drawing(({symbol}) => {
    rows.delete(symbol);
    if (symbol === linkedSymbol()) {
      showSymbol(symbol);
    }
  }),
  alert: followAlert,
});
