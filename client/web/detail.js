// One symbol: its stored history, and then each estimate as it comes.
import {drawAlerts, standingOf} from './alerts.js';
import {ask} from './api.js';
import {clearCharts, drawCharts} from './charts.js';
import {drawAhead, marksOf, presumedSplits} from './events.js';
import {drawForecast} from './fan.js';
import * as format from './format.js';
import {ageOf, now} from './market.js';
import {byId, drawNotices, fillTable, oncePerFrame, setFigures, setText} from './page.js';
import {drawRisk} from './risk.js';
import {addRealized} from './series.js';

const LIVE_POINTS = 3000; // past these the history is loaded afresh, which thins them
const RELOAD_PAUSE_S = 3;
const FURTHER_HORIZONS = ['5d', '21d']; // beside the symbol's own risk_horizons
const EVENTS_EVERY_S = 10;
const LIVE_S = 300;
const OLD_S = 5 * format.DAY_S; // longer than a weekend with a holiday
const SPLIT_NOTICE_S = 90 * format.DAY_S; // about as long as a real move would have raised the risk

// Replaced whole for another symbol, so that a late reply changes only the view that asked.
let view = null;

function drawEstimate(estimate) {
  const extent = (value) => format.extent(value, estimate);
  setFigures({
    forecast: extent(estimate.vol_1d),
    realized: extent(estimate.realized_1d),
    'realized-month': `${extent(estimate.realized_21d)} over 21 days`,
    vol: extent(estimate.vol),
    band: `probably ${format.band(estimate)}`,
    percentile: format.percentile(estimate.percentile),
    usual: estimate.usual_vol === undefined ? 'too little past yet'
      : `usual is ${extent(estimate.usual_vol)} a year`,
    change: format.change(estimate.change_1d),
    price: format.price(estimate.price),
    time: estimate.time % format.DAY_S ? `${format.moment(estimate.time)} UTC`
      : format.date(estimate.time),
  });
  fillTable(byId('params'), [
    ['Ticks', format.count(estimate.ticks)], ['Updates', format.count(estimate.seq)],
    ['Jumps', format.count(estimate.jumps)],
    ...Object.entries({...estimate.params, annual_factor: estimate.annual_factor})
      .map(([name, value]) => [name, format.number(value)])]);
}

function noticesOf({estimate, reply, risk, alerts, events}) {
  const splits = presumedSplits(estimate.presumed_split &&
    !alerts.some(({seq}) => seq === estimate.seq) ? [...alerts, estimate] : alerts, events);
  return [
    risk.unconfirmed && 'The latest price is in doubt: it is far from the one before, and no ' +
      'later price has borne it out yet.',
    ...splits.filter(({time}) => estimate.time - time < SPLIT_NOTICE_S).map((split) =>
      `A ${format.split(split.presumed_split)} split was presumed on ${format.date(split.time)}, ` +
      'and that step was taken out.' + (split.overrule ? ' If the move was real, put the line ' +
        `${split.overrule} in an events file with the header symbol,date,event,value.` : '')),
    estimate.annual_basis === 'guess' && 'The length of this market\'s year is a guess. Until a ' +
      'night has been seen it is taken to trade round the clock, so a stock\'s volatility reads ' +
      'about twice too high.',
    reply.warning];
}

// Only data of the present is live, however lately it was fed.
function drawState({estimate, reply}) {
  const age = estimate ? ageOf(estimate.time) : 0;
  const words = !estimate ? [] : [estimate.state === 'warming' && 'warming',
    reply.stale && 'stale', age > LIVE_S && `data ${format.age(age)} old`,
    age < -LIVE_S && 'data ahead of the clock'].filter(Boolean);
  const isLive = Boolean(estimate) && words.length === 0;
  const isWell = estimate && estimate.state === 'live' && !reply.stale && age > 0 && age < OLD_S;
  setText(byId('state'), isLive ? 'live' : words.join(', '));
  byId('state').className = `badge ${isLive ? 'live' : isWell ? 'plain' : ''}`;
  setText(byId('alerting'), estimate ? standingOf(reply) : '');
}

// The daemon's own count, which the annual figure of a horizon in days implies.
const daysPerYearOf = ({risk: [entry] = []}) =>
  (entry ? format.tradingDays(entry.horizon) * entry.vol ** 2 / entry.var : NaN);

export const drawDetail = oncePerFrame(() => {
  if (!view) {
    return;
  }
  const {estimate, risk, points, events, alerts} = view;
  setText(byId('name'), view.symbol);
  drawState(view);
  setText(byId('model'), estimate ? `Model ${estimate.model}` : '');
  setText(byId('absent'), view.error);
  byId('absent').hidden = Boolean(estimate);
  byId('figures').hidden = !estimate;
  if (!estimate) {
    return;
  }
  drawNotices(byId('notices'), noticesOf(view));
  drawEstimate(estimate);
  drawForecast(byId('fan'), byId('forecasts'), estimate, view.horizons);
  drawAhead(byId('ahead'), events, estimate);
  drawAlerts(byId('alerts'), alerts, view.reply.alerts, estimate);
  drawRisk(byId('risk'), risk);
  if (view.moved) {
    view.moved = false;
    drawCharts({points, estimate, marks: marksOf(points, events, alerts)});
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

const breachesOf = ({risk = []}) => risk.filter(({horizon}) => format.tradingDays(horizon) === 1)
  .map(({record}) => record && record.breaches[0].count).join();

// A backfill, a reset or a replay has changed the history, or a breach is to be marked in it.
const isRewritten = ({estimate, reply, risk}, newReply, newRisk) =>
  !estimate || reply.since !== newReply.since || breachesOf(risk) !== breachesOf(newRisk) ||
  (estimate.time === newReply.estimate.time && estimate.vol !== newReply.estimate.vol);

async function loadEstimate(target) {
  target.wanted = true;
  while (target.wanted && !target.asking) {
    Object.assign(target, {wanted: false, asking: true});
    const {symbol} = target;
    const [reply, risk, ...further] = await Promise.all([ask('get', {symbol}),
      ask('risk', {symbol}), ...FURTHER_HORIZONS.map((horizon) => ask('risk', {symbol, horizon}))]);
    target.asking = false;
    if (reply.ok) {
      target.behind = target.behind || (target.reply && isRewritten(target, reply, risk));
      Object.assign(target, {estimate: reply.estimate, reply, risk,
        horizons: [risk, ...further].flatMap((answer) => answer.risk || [])});
      addPoint(target, reply.estimate);
    } else if (!reply.lost) {
      Object.assign(target, {estimate: null, reply, error: reply.error});
    }
    drawDetail();
  }
}

async function loadEvents(target) {
  const {symbol} = target;
  target.eventsAt = now();
  const [{events}, {alerts}] = await Promise.all([
    ask('calendar', {symbol}), ask('alerts', {symbol})]);
  const known = {events: events || target.events,
    alerts: (alerts || target.alerts).filter((alert) => alert.portfolio === undefined)};
  if (JSON.stringify(known) !== JSON.stringify({events: target.events, alerts: target.alerts})) {
    Object.assign(target, known, {moved: true});
    drawDetail();
  }
}

async function load(target) {
  const {symbol} = target;
  Object.assign(target, {loadedAt: now(), live: 0, behind: false, loading: true});
  const [{history = [], lost}, risk] = await Promise.all([
    ask('history', {symbol}), ask('risk', {symbol, horizon: '1d'}), loadEvents(target)]);
  if (!lost) {
    addRealized(history, daysPerYearOf(risk));
    Object.assign(target, {points: history, moved: true});
  }
  await loadEstimate(target);
  target.loading = false;
}

// The symbol on show, once the daemon has proved to have it.
export const shownSymbol = () => (view && view.estimate ? view.symbol : null);

// Null closes the view. The same symbol again is drawn for the period now in the address.
export function showSymbol(symbol) {
  if (view && view.symbol === symbol) {
    view.moved = true;
  } else {
    clearCharts();
    view = symbol === null ? null : {symbol, points: [], alerts: [], events: [], error: 'Loading…'};
    keepDetailUp(true);
  }
  drawDetail();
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
  if (view && alert.symbol === view.symbol) {
    view.eventsAt = -Infinity;
  }
}

// Every heartbeat, since a reset or a price in doubt sends no event. `everything` is for when some
// of the history may have been missed.
export function keepDetailUp(everything = false) {
  if (!view || (view.loading && !everything)) {
    return;
  }
  if (everything || (view.behind && now() - view.loadedAt > RELOAD_PAUSE_S)) {
    load(view);
    return;
  }
  loadEstimate(view);
  if (now() - view.eventsAt > EVENTS_EVERY_S) {
    loadEvents(view);
  }
}
