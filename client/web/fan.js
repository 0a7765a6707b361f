// The forecast by horizon: as a fan of moves from now, and as a table. The fan's horizons are
// evenly spaced, whatever their lengths.
import * as format from './format.js';
import {element, redraw, rowOf, shape} from './page.js';

// Within the viewBox of index.html.
const LEFT = 14;
const RIGHT = 286;
const MIDDLE = 78;
const REACH = 70;
const FOOT = 166;
const LABELS_MAX = 6;
// So many days of open market are, for daily closes, all but the same as trading days.
const SAME_VARIANCE = 0.25;

// The estimate's horizons and those of the risk, which also knows the events inside each.
function stepsOf(estimate, horizons) {
  const inDays = horizons.map((entry) => ({...entry, days: format.tradingDays(entry.horizon)}))
    .filter(({days}, i, all) => days && all.findIndex((other) => other.days === days) === i);
  const isRepeat = (ahead) => inDays.some((entry) => entry.days * format.DAY_S === ahead.horizon &&
    Math.abs(entry.var / ahead.var - 1) < SAME_VARIANCE);
  return [
    ...estimate.forecast.filter((ahead) => !isRepeat(ahead)).map(
      (ahead) => ({...ahead, name: format.span(ahead.horizon), label: format.span(ahead.horizon)})),
    ...inDays.map(
      (entry) => ({...entry, name: format.horizon(entry.horizon), label: `${entry.days} td`})),
  ].sort((a, b) => a.var - b.var);
}

function shapesOf(ahead, estimate) {
  const steps = [{label: 'now', var: 0}, ...ahead];
  const last = steps.length - 1;
  const widest = 2 * Math.sqrt(steps[last].var);
  if (!(widest > 0)) {
    return [];
  }
  const xOf = (i) => LEFT + (RIGHT - LEFT) * i / last;
  const yOf = (move) => MIDDLE - REACH * move / widest;
  const edge = (deviations) => steps.map(
    (step, i) => `${xOf(i)},${yOf(deviations * Math.sqrt(step.var))}`);
  const stride = Math.ceil(last / LABELS_MAX);
  return [
    ...[2, 1].map((deviations) => shape('polygon',
      {points: [...edge(deviations), ...edge(-deviations).reverse()].join(' ')})),
    shape('line', {x1: LEFT, x2: RIGHT, y1: MIDDLE, y2: MIDDLE}),
    ...[2, 1, -1, -2].map((deviations) => deviations * widest / 2).map(
      (move) => shape('text', {x: RIGHT + 5, y: yOf(move) + 4}, format.move(move, estimate))),
    ...steps.map((step, i) => shape('text', {x: xOf(i), y: FOOT, 'text-anchor': 'middle'},
      step.label)).filter((label, i) => (last - i) % stride === 0),
  ];
}

// `horizons` are entries of `risk`.
export function drawForecast(svg, table, estimate, horizons) {
  const steps = stepsOf(estimate, horizons);
  const source = [steps, estimate.changes];
  redraw(svg, source, () => shapesOf(steps, estimate));
  const news = steps.find((step) => step.events);
  redraw(table, source, () => [
    ...steps.map((step) => rowOf('td', [`Next ${step.name}`,
      `${format.extent(step.vol, estimate)} a year`,
      `±${format.extent(Math.sqrt(step.var), estimate)} move`])),
    news && rowOf('td', [element('td', {colSpan: 3, className: 'key news'},
      `Allowed for, within ${news.name}: ${news.events.join(', ')}`)])]);
}
