// Value at risk as a table for each horizon: a symbol's with its record, or a portfolio's in money.
import * as format from './format.js';
import {element, rebuild} from './page.js';

const EXCESS_DEVIATIONS = 3; // a right forecast is breached more often about once in 500 records

const rowOf = (tag, texts) => element('tr', {}, ...texts.map((text) => element(tag, {}, text)));
const aside = (text) => element('p', {className: 'aside'}, text);

function rowOfTail({p, quantile, shortfall}, record, answer) {
  const inMoney = answer.gross !== undefined;
  const size = (value) => (inMoney ? format.money(value) : format.move(value, answer));
  const side = inMoney ? (p < 0.5 ? 'Loss' : 'Gain') : (p < 0.5 ? 'Fall' : 'Rise');
  const row = rowOf('td', [`${side}, ${format.odds(p)}`, size(quantile), size(shortfall)]);
  if (record) {
    const {count = 0} = record.breaches.find((breach) => breach.p === p) || {};
    const expected = record.scored * Math.min(p, 1 - p);
    const isExcess = count > expected + 1 + EXCESS_DEVIATIONS * Math.sqrt(expected);
    row.append(element('td', {className: isExcess ? 'excess' : ''}, format.count(count)),
      element('td', {}, expected < 100 ? expected.toFixed(1) : format.count(expected)));
  }
  return row;
}

function describeRecord({scored, loss_over_ewma: loss}) {
  return loss === undefined ? 'No forecast has been scored yet.'
    : `${format.plural(scored, 'forecast')} scored. Loss ${Math.abs(100 * loss).toFixed(1)}% ` +
      `${loss <= 0 ? 'lower (better)' : 'higher (worse)'} than EWMA's.`;
}

function partsOf(answer) {
  if (!answer.ok) {
    return [aside(answer.error)];
  }
  const parts = answer.risk.flatMap(({horizon, tails, record}) => [
    element('table', {className: 'risk'},
      rowOf('th', [format.horizon(horizon), 'Beyond', 'Shortfall',
        ...(record ? ['Breaches', 'Expected'] : [])]),
      ...tails.map((tail) => rowOfTail(tail, record, answer))),
    ...(record ? [aside(describeRecord(record))] : [])]);
  return answer.state === 'warming'
    ? [element('p', {className: 'caution'}, 'Warming up: these figures are rough.'), ...parts]
    : parts;
}

// `answer` is the reply of the route `risk`.
export function drawRisk(holder, answer) {
  rebuild(holder, {...answer, idle: 0}, () => partsOf(answer));
}
