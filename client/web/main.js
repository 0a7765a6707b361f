// Joins the daemon's events to the views, and chooses which views are on show.
import {ask, follow} from './api.js';
import {startCharts} from './charts.js';
import {drawDetail, followAlert, followEstimate, keepDetailUp, showSymbol} from './detail.js';
import * as format from './format.js';
import {market, refresh, rows, takeEstimate, takeStaleness} from './market.js';
import {byId, linkedSymbol, oncePerFrame, setText} from './page.js';
import {drawTable, startTable} from './table.js';

const DEFAULT_FEED = 'tcp://127.0.0.1:5571';

let lastBeat = null;

const draw = oncePerFrame(() => {
  const chosen = linkedSymbol() !== null;
  document.body.classList.toggle('split', chosen);
  byId('detail').hidden = !chosen;
  byId('market').hidden = rows.size === 0;
  byId('empty').hidden = !market.loaded || rows.size > 0 || chosen;
  drawTable();
  drawDetail();
});

function navigate() {
  const symbol = linkedSymbol();
  document.title = symbol === null ? 'tickvol' : `${symbol} · tickvol`;
  draw();
  showSymbol(symbol);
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
  const typing = event.target === byId('search');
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
addEventListener('hashchange', navigate);
addEventListener('keydown', onKey);
setInterval(drawTable, 1000); // the ages

follow({
  open() {
    lastBeat = null;
    showLink(true);
    showEndpoints();
    refresh(true, draw);
    navigate();
  },
  lost: () => showLink(false),
  heartbeat(beat) {
    showVitals(beat);
    refresh(false, draw);
    keepDetailUp();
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
