// A portfolio's profit on each day, against the loss that was forecast on the day before.
import * as format from './format.js';
import {aside, element, redraw, rowOf, shape} from './page.js';
import {expectedText, isExcess} from './risk.js';
import {ticksOf} from './series.js';

const P = 0.01; // of quantile_1d
const DAYS_LISTED = 5;
// In pixels.
const HEIGHT = 190;
const LEFT = 48;
const TOP = 8;
const FOOT = 20;
const DAY_LEAST = 2.5;
const DAY_MOST = 28;

const compact = new Intl.NumberFormat('en-US', {notation: 'compact', maximumSignificantDigits: 3});

const daysOf = (history) => history.slice(1).map(({time, pnl, breaches}, i) => ({time, pnl,
  forecast: history[i].quantile_1d, isBreach: breaches > history[i].breaches}))
  .filter(({pnl}) => Number.isFinite(pnl));

function chartOf(days, width) {
  const sizes = days.flatMap(({pnl, forecast}) => [pnl, forecast]).filter(Number.isFinite);
  const [low, high] = [1.05 * Math.min(0, ...sizes), 1.05 * Math.max(0, ...sizes)];
  const step = Math.min((width - LEFT) / days.length, DAY_MOST);
  const xOf = (i) => LEFT + step * i;
  const yOf = (value) => TOP + (HEIGHT - TOP - FOOT) * (high - value) / (high - low || 1);
  const line = days.map(({forecast}, i) => (Number.isFinite(forecast)
    ? `${i && Number.isFinite(days[i - 1].forecast) ? 'L' : 'M'}${xOf(i)} ${yOf(forecast)}h${step}`
    : '')).join('');
  return shape('svg', {width, height: HEIGHT, role: 'img', 'aria-label': 'Profit day by day'},
    ...ticksOf(low, high).flatMap((value) => [
      shape('line', {x1: LEFT, x2: width, y1: yOf(value), y2: yOf(value)}),
      shape('text', {x: LEFT - 5, y: yOf(value) + 4, 'text-anchor': 'end'},
        compact.format(value).replace('-', '−'))]),
    ...days.map(({time, pnl, forecast, isBreach}, i) => shape('rect', {
      class: isBreach ? 'breach' : '', x: xOf(i + 0.15), width: 0.7 * step,
      y: yOf(Math.max(pnl, 0)), height: Math.abs(yOf(pnl) - yOf(0))},
    shape('title', {}, `${format.date(time)}: ${format.profit(pnl)}, against ` +
      `${format.profit(forecast)}`))),
    shape('path', {d: line}),
    shape('text', {x: LEFT, y: HEIGHT - 4}, format.date(days[0].time)),
    shape('text', {x: Math.max(xOf(days.length), LEFT + 150), y: HEIGHT - 4, 'text-anchor': 'end'},
      days.length > 1 ? format.date(days[days.length - 1].time) : ''));
}

// The daemon's own count, which leaves out the rows that follow days it did not see.
function recordOf(risk) {
  const {record: {scored, breaches = []} = {}} =
    risk.find(({horizon}) => format.tradingDays(horizon) === 1) || {};
  const {count} = breaches.find(({p}) => p === P) || {};
  if (count === undefined) {
    return false;
  }
  const tooMany = isExcess(count, P * scored);
  return element('p', {className: tooMany ? 'caution' : 'aside', id: 'book-record'},
    `In ${format.plural(scored, 'day')} the loss went past its forecast ` +
    `${format.plural(count, 'time')}, against ${expectedText(P * scored)} expected.` +
    (tooMany ? ' That is too often for chance.' : ''));
}

function partsOf({ok, error, history}, risk, width) {
  const days = ok ? daysOf(history) : [];
  if (days.length === 0) {
    return [aside(error || 'No day has been recorded yet. A portfolio\'s record begins when it ' +
      'is named, and gains a row each trading day.')];
  }
  const late = history.length - 1 - days.length;
  return [chartOf(days.slice(-Math.floor((width - LEFT) / DAY_LEAST)), width), recordOf(risk),
    late > 0 && aside(`Not drawn: ${format.plural(late, 'row')}` +
      ' with no profit for one day, as after history was loaded.'),
    element('table', {className: 'figures'}, rowOf('th', ['Day', 'Profit', 'Forecast, 1 in 100']),
      ...days.slice(-DAYS_LISTED).reverse().map(({time, pnl, forecast, isBreach}) => rowOf('td',
        [format.date(time), format.profit(pnl), format.profit(forecast)],
        {className: isBreach ? 'stands' : ''})))];
}

// `reply` is that of the route `history`, and `risk` the portfolio's entries for each horizon.
export function drawProfit(holder, reply, risk) {
  const width = holder.clientWidth;
  if (width > LEFT) {
    redraw(holder, [reply, risk, width], () => partsOf(reply, risk, width));
  }
}
