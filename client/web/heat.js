// A matrix of correlations as a heat map that fits its holder.
import {ask} from './api.js';
import {clusterOrder} from './clusters.js';
import * as format from './format.js';
import {labelsOf} from './names.js';
import {aside, element, linkTo, redraw, setText, styled} from './page.js';

export const MAP_SYMBOLS_MAX = 60;

// From the lowest correlation on show to the highest; and from 0 to -1.
const POSITIVE = [[255, 250, 222], [254, 205, 110], [244, 124, 58], [200, 40, 60], [92, 14, 74]];
const NEGATIVE = [[255, 250, 222], [140, 195, 225], [52, 125, 195], [22, 55, 130]];
const NARROWEST_SCALE = 0.3; // so that noise is not drawn as structure
const KEY_STEPS = 24;
// In pixels.
const CELL_MAX = 52;
const CELL_MIN = 4;
const NUMBERED_CELL = 30;
const PHONE_WIDTH = 600;
const CHARACTER_WIDTH = 0.68; // of the font's size

const maps = new WeakMap(); // by holder: its `answer`, `order` and the `cursor` of its readout

export const askCorrelation = (symbols, horizon) =>
  ask('covariance', {symbols: JSON.stringify(symbols), horizon});

// What makes a covariance or a portfolio's risk less sure.
export const cautionsOf = (
  {warming = [], stale = [], unconfirmed = [], unmeasured_pairs: pairs = 0}) => [
  pairs > 0 && `${format.plural(pairs, 'pair')} with no past in common: not measured.`,
  unconfirmed.length > 0 && `Latest price in doubt: ${format.some(unconfirmed)}.`,
  warming.length > 0 && `Warming up: ${format.some(warming)}.`,
  stale.length > 0 && `Stale, and counted as they last stood: ${format.some(stale)}.`,
].filter(Boolean);

// The correlations, with NaN for a pair that was never measured.
function valuesOf({symbols, correlation, unmeasured = []}) {
  const values = correlation.map((row) => [...row]);
  for (const [i, j] of unmeasured.map((pair) => pair.map((symbol) => symbols.indexOf(symbol)))) {
    values[i][j] = values[j][i] = NaN;
  }
  return values;
}

function blend(ramp, share) {
  const place = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const step = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[step].map(
    (from, i) => Math.round(from + (place - step) * (ramp[step + 1][i] - from)));
}

// The colours are spread over the values on show, but only a negative one is ever blue.
function scaleOf(values) {
  const pairs = values.flatMap((row, i) => row.slice(0, i)).filter(Number.isFinite);
  const least = pairs.length > 0 ? Math.min(...pairs) : 0;
  const high = Math.max(...pairs, NARROWEST_SCALE);
  const low = Math.min(least, high - NARROWEST_SCALE);
  const pale = Math.max(low, 0);
  return {low, high, colourOf: (value) => (value < 0
    ? blend(NEGATIVE, -value / Math.max(high, -low))
    : blend(POSITIVE, (value - pale) / (high - pale)))};
}

function cellOf(value, isOwn, scale, isNumbered) {
  if (isOwn || Number.isNaN(value)) {
    return element('td', {className: isOwn ? 'own' : 'unmeasured'});
  }
  const [red, green, blue] = scale.colourOf(value);
  return styled(element('td', {}, isNumbered ? format.correlation(value) : ''), {
    background: `rgb(${red}, ${green}, ${blue})`,
    color: 0.3 * red + 0.6 * green + 0.1 * blue > 128 ? '#111' : '#fff'});
}

function keyOf({low, high, colourOf}, hasUnmeasured) {
  const stops = Array.from({length: KEY_STEPS + 1},
    (unused, i) => `rgb(${colourOf(low + (high - low) * i / KEY_STEPS)})`);
  return element('p', {className: 'heat-key'}, element('span', {}, format.correlation(low)),
    styled(element('i'), {background: `linear-gradient(to right, ${stops})`}),
    element('span', {}, format.correlation(high)),
    ...(hasUnmeasured ? [element('i', {className: 'unmeasured'}), 'not measured'] : []));
}

function tableOf({answer: {symbols}, values, order}, scale, [width, height]) {
  const labels = labelsOf(symbols, width < PHONE_WIDTH ? 10 : 20);
  const longest = Math.max(...labels.map((label) => label.length));
  const fontOf = (cell) => Math.min(12, cell);
  const marginOf = (cell) => Math.ceil(CHARACTER_WIDTH * fontOf(cell) * longest) + 6;
  let cell = CELL_MAX;
  while (cell > CELL_MIN && marginOf(cell) + cell * order.length > Math.min(width, height)) {
    cell--;
  }
  const heading = (i, scope) => element('th', {scope}, element('a',
    {href: linkTo(symbols[i]), title: symbols[i], tabIndex: scope === 'row' ? 0 : -1}, labels[i]));
  const table = element('table', {className: 'heat', tabIndex: 0},
    element('tr', {}, element('th'), ...order.map((i) => heading(i, 'col'))),
    ...order.map((i) => element('tr', {}, heading(i, 'row'),
      ...order.map((j) => cellOf(values[i][j], i === j, scale, cell >= NUMBERED_CELL)))));
  table.setAttribute('aria-label', 'Correlations. The arrow keys read out each pair.');
  return styled(table, {'--cell': `${cell}px`, '--margin': `${marginOf(cell)}px`,
    'font-size': `${fontOf(cell)}px`, width: `${marginOf(cell) + cell * order.length}px`});
}

function partsOf(map, room) {
  const {answer} = map;
  if (!answer.ok) {
    return [element('p', {className: 'note'}, answer.error)];
  }
  const scale = scaleOf(map.values);
  return [element('div', {className: 'heat-head'}, keyOf(scale, Boolean(answer.unmeasured)),
    element('p', {className: 'heat-readout', role: 'status'})), tableOf(map, scale, room),
  aside(`Of returns over ${format.horizon(answer.horizon)}, as of ${format.when(answer.time)} ` +
      `UTC. The pair with the fewest observations has ${format.count(answer.observations)}.`),
  element('p', {className: 'caution'}, cautionsOf(answer).join(' '))];
}

function readOut(holder, cursor) {
  const {answer, values, order} = Object.assign(maps.get(holder), {cursor});
  holder.querySelectorAll('.cursor').forEach((cell) => cell.classList.remove('cursor'));
  if (!answer.ok) {
    return;
  }
  const [i, j] = (cursor || []).map((place) => order[place]);
  const isOnMap = i !== undefined && j !== undefined;
  setText(holder.querySelector('.heat-readout'), !isOnMap ? 'Point at a square for its pair.'
    : `${answer.symbols[i]} and ${answer.symbols[j]}: ` +
      (Number.isNaN(values[i][j]) ? 'not measured' : format.correlation(values[i][j])));
  if (isOnMap) {
    holder.querySelector('table').rows[cursor[0] + 1].cells[cursor[1] + 1].classList.add('cursor');
  }
}

function listen(holder) {
  const point = ({target}) => target.matches('td') &&
    readOut(holder, [target.parentElement.rowIndex - 1, target.cellIndex - 1]);
  holder.addEventListener('pointerover', point);
  holder.addEventListener('click', point);
  holder.addEventListener('keydown', (event) => {
    const step = {ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1]}[
      event.key];
    const {cursor, order} = maps.get(holder);
    if (step) {
      event.preventDefault();
      readOut(holder, (cursor || [0, 0]).map(
        (place, axis) => Math.min(Math.max(place + step[axis], 0), order.length - 1)));
    }
  });
}

// `answer` is the reply of the route `covariance`, and `height` the pixels that the map may take.
// The same symbols keep their order, so that the map holds still while it is read.
export function drawHeat(holder, answer, height) {
  if (!maps.has(holder)) {
    listen(holder);
  }
  const before = maps.get(holder) || {};
  const subject = JSON.stringify([answer.symbols, answer.horizon, answer.ok]);
  const map = {answer, subject, values: answer.ok && valuesOf(answer)};
  const {order, cursor} = subject === before.subject ? before
    : {order: answer.ok && clusterOrder(map.values.map((row) => row.map((value) => value || 0)))};
  maps.set(holder, Object.assign(map, {order}));
  const room = [holder.clientWidth, height];
  redraw(holder, [answer, room], () => partsOf(map, room));
  readOut(holder, cursor);
}
