// Joins the daemon's events to the views, and chooses which views are on show.
import {loadAdvice} from './advice.js';
import {follow} from './api.js';
import {startCharts} from './charts.js';
import {showCorrelation, startCorrelation} from './correlation.js';
import {drawDetail, followAlert, followEstimate, keepDetailUp, showSymbol, shownSymbol}
  from './detail.js';
import * as format from './format.js';
import {market, refresh, rows, takeEstimate, takeStaleness} from './market.js';
import {byId, linked, linkedSymbol, oncePerFrame, setText} from './page.js';
import {showPortfolios, startPortfolios} from './portfolios.js';
import {showStanding} from './standing.js';
import {drawTable, focusRow, startTable} from './table.js';

const SHEETS = new Map([['correlation', showCorrelation], ['portfolios', showPortfolios]]);

let lastBeat = null;
let followed = null; // the one symbol whose events come, in a large market

const linkedView = () => (SHEETS.has(linked().get('view')) ? linked().get('view') : 'symbols');
const openSymbol = () => (linkedView() === 'symbols' ? linkedSymbol() : null);

let shown = {view: linkedView(), symbol: openSymbol()};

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

function layOut() {
  const view = linkedView();
  const chosen = openSymbol() !== null;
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
}

const draw = oncePerFrame(layOut);

// The focus goes to what has been opened, and back to the row of a symbol that has been closed.
function moveFocus(before) {
  if (shown.symbol !== null && shown.symbol !== before.symbol) {
    byId('detail').scrollTop = 0;
    byId('name').focus();
  } else if (shown.view !== 'symbols' && shown.view !== before.view) {
    byId(shown.view).querySelector('h1').focus();
  } else if (shown.view === 'symbols' && shown.symbol === null && before.symbol !== null) {
    focusRow(before.symbol);
  }
}

function navigate() {
  const before = shown;
  shown = {view: linkedView(), symbol: openSymbol()};
  document.title = shown.symbol === null ? 'tickvol' : `${shown.symbol} · tickvol`;
  layOut();
  showSymbol(shown.symbol);
  showSheet(true);
  moveFocus(before);
}

function listed() {
  draw();
  narrowStream();
  showSheet(false);
}

function showLink(isUp) {
  setText(byId('link'), isUp ? 'connected' : 'reconnecting');
  byId('link').classList.toggle('live', isUp);
  document.body.classList.toggle('offline', !isUp);
  if (!isUp && lastBeat) {
    setText(byId('vitals'), `No word from the daemon since ${format.moment(lastBeat.time)} UTC`);
  }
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

function onKey(event) {
  if (event.target.matches('input, textarea')) {
    return;
  }
  if (event.key === '/' && byId('search').offsetParent) {
    event.preventDefault();
    byId('search').focus();
  } else if (event.key === 'Escape' && openSymbol() !== null) {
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
startPortfolios();
addEventListener('hashchange', navigate);
addEventListener('keydown', onKey);
setInterval(drawTable, 1000); // the ages

const narrow = follow({
  open() {
    lastBeat = null;
    showLink(true);
    loadAdvice();
    showStanding(true);
    keepDetailUp(true);
    navigate();
  },
  lost: () => showLink(false),
  heartbeat(beat) {
    market.clockErrorS = beat.time - Date.now() / 1000;
    refresh(beat.symbols, lastBeat === null, listed);
    showVitals(beat);
    showStanding();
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
    keepDetailUp(symbol === openSymbol());
  }),
  alert: followAlert,
});
