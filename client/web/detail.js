// One symbol: its stored history, and then each estimate as it comes.
import {ALERTS_SHOWN, drawAlerts} from './alerts.js';
import {ask} from './api.js';
import {clearCharts, drawCharts} from './charts.js';
import {drawFan} from './fan.js';
import * as format from './format.js';
import {now, rows} from './market.js';
import {byId, fillTable, oncePerFrame, setText} from './page.js';
import {drawRisk} from './risk.js';

const LIVE_POINTS = 3000; // past these the history is loaded afresh, which thins them
const RELOAD_PAUSE_S = 3;

// Replaced whole for another symbol, so that a late reply changes only the view that asked.
let view = null;

function drawEstimate(estimate) {
  const texts = {
    vol: format.extent(estimate.vol, estimate),
    band: format.band(estimate),
    percentile: format.percentile(estimate.percentile),
    usual: estimate.usual_vol === undefined ? 'too little past yet'
      : `usual is ${format.extent(estimate.usual_vol, estimate)} a year`,
    change: format.change(estimate.change_1d),
    price: format.price(estimate.price),
    time: `${format.moment(estimate.time)} UTC`,
    jumps: format.count(estimate.jumps),
    'jump-size': estimate.jumps && estimate.jump_size !== undefined
      ? `latest ${format.signedExtent(estimate.jump_size, estimate)}` : '',
    ticks: format.count(estimate.ticks),
    updates: format.plural(estimate.seq, 'update'),
  };
  Object.entries(texts).forEach(([id, text]) => setText(byId(id), text));
  byId('guess').hidden = estimate.annual_basis !== 'guess';
  drawFan(byId('fan'), estimate);
  fillTable(byId('forecasts'), estimate.forecast.map((ahead) => [
    `Next ${format.span(ahead.horizon)}`, `${format.extent(ahead.vol, estimate)} a year`,
    `±${format.extent(Math.sqrt(ahead.var), estimate)} move`]));
  fillTable(byId('params'),
    Object.entries({...estimate.params, annual_factor: estimate.annual_factor})
      .map(([name, value]) => [name, format.number(value)]));
}

export const drawDetail = oncePerFrame(() => {
  if (!view) {
    return;
  }
  const {estimate} = view;
  const row = rows.get(view.symbol);
  const state = (row ? row.stale : view.stale) ? 'stale' : estimate ? estimate.state : '';
  setText(byId('name'), view.symbol);
  setText(byId('state'), state);
  byId('state').className = `badge ${state}`;
  setText(byId('model'), estimate ? `model ${estimate.model}` : '');
  setText(byId('absent'), view.error);
  byId('absent').hidden = Boolean(estimate);
  byId('figures').hidden = !estimate;
  if (estimate) {
    drawEstimate(estimate);
    drawAlerts(byId('alerts'), view.alerts, estimate);
    drawRisk(byId('risk'), view.risk);
    if (view.moved) {
      view.moved = false;
      drawCharts(view.points, estimate);
    }
  }
});

function addPoint(target, point) {
  // A newer estimate that is no later has undone a wild time, or revised a bar.
  const isUndone = (other) => other && point.seq > other.seq && point.time <= other.time;
  while (isUndone(target.points[target.points.length - 1])) {
    target.points.pop();
  }
  const last = target.points[target.points.length - 1];
  if (!last || point.time > last.time) {
    target.points.push(point);
    target.moved = true;
  }
}

async function loadEstimate(target) {
  target.wanted = true;
  while (target.wanted && !target.asking) {
    Object.assign(target, {wanted: false, asking: true});
    const {symbol} = target;
    const [reply, risk] = await Promise.all([ask('get', {symbol}), ask('risk', {symbol})]);
    target.asking = false;
    if (reply.ok) {
      // A backfill has added to the history.
      target.behind = target.behind || (target.estimate && target.since !== reply.since);
      Object.assign(target, {estimate: reply.estimate, stale: reply.stale, since: reply.since,
        risk});
      addPoint(target, reply.estimate);
    } else if (!reply.lost) {
      Object.assign(target, {estimate: null, error: reply.error});
    }
    drawDetail();
  }
}

async function load(target) {
  const {symbol} = target;
  Object.assign(target, {loadedAt: now(), live: 0, behind: false});
  const [history, alerts] = await Promise.all([
    ask('history', {symbol}), ask('alerts', {symbol})]);
  if (!history.lost) {
    Object.assign(target, {points: history.history || [], moved: true,
      alerts: (alerts.alerts || []).filter((alert) => alert.portfolio === undefined)});
  }
  await loadEstimate(target);
}

// The symbol on show, once the daemon has proved to have it.
export const shownSymbol = () => (view && view.estimate ? view.symbol : null);

// Null closes the view. The same symbol again loads what may have been missed.
export function showSymbol(symbol) {
  if (!view || view.symbol !== symbol) {
    clearCharts();
    view = symbol === null ? null : {symbol, points: [], alerts: [], error: 'Loading…'};
    drawDetail();
  }
  if (view) {
    load(view);
  }
}

export function followEstimate(estimate) {
  if (!view || estimate.symbol !== view.symbol) {
    return;
  }
  // A file that is fed at speed leaves more in the history than the events can show.
  const last = view.points[view.points.length - 1];
  view.behind = view.behind || ++view.live > LIVE_POINTS ||
    (last && (estimate.seq < last.seq || (estimate.seq > last.seq + 1 &&
      estimate.time > last.time + 120)));
  addPoint(view, estimate);
  loadEstimate(view);
}

export function followAlert(alert) {
  if (view && alert.symbol === view.symbol && alert.portfolio === undefined) {
    view.alerts = [...view.alerts.slice(-ALERTS_SHOWN), alert];
    drawDetail();
  }
}

// Every heartbeat. A symbol that has no estimate may have gained one, or ticks.
export function keepDetailUp() {
  if (view && view.behind && now() - view.loadedAt > RELOAD_PAUSE_S) {
    load(view);
  } else if (view && !view.estimate) {
    loadEstimate(view);
  }
}
