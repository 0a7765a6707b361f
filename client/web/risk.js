// Value at risk as a table for each horizon: a symbol's with its record, or a portfolio's in money.
import * as format from './format.js';
import {aside, element, redraw, rowOf} from './page.js';

const EXCESS_DEVIATIONS = 3; // a right forecast is breached more often about once in 500 records
const VERDICT_FORECASTS = 250; // fewer tell two methods apart little better than chance

export const isExcess = (count, expected) =>
  count > expected + 1 + EXCESS_DEVIATIONS * Math.sqrt(expected);
export const expectedText = (expected) =>
  (expected < 100 ? expected.toFixed(1) : format.count(expected));

function rowOfTail({p, quantile, shortfall}, record, answer) {
  const inMoney = answer.gross !== undefined;
  const size = (value) => (inMoney ? format.profit(value) : format.move(value, answer));
  const side = inMoney ? (p < 0.5 ? 'Loss' : 'Gain') : (p < 0.5 ? 'Fall' : 'Rise');
  const row = rowOf('td', [`${side}, ${format.odds(p)}`, size(quantile), size(shortfall)]);
  if (record) {
    const {count = 0} = record.breaches.find((breach) => breach.p === p) || {};
    const expected = record.scored * Math.min(p, 1 - p);
    row.append(element('td', {className: isExcess(count, expected) ? 'excess' : ''},
      format.count(count)), element('td', {}, expectedText(expected)));
  }
  return row;
}

function describeRecord({scored, loss_over_ewma: loss}) {
  const checked = `${format.plural(scored, 'past forecast')} checked against what happened`;
  if (scored < VERDICT_FORECASTS) {
    return `${checked}: too few to judge by.`;
  }
  return loss === undefined ? `${checked}.`
    : `${checked}. Their errors were ${Math.abs(100 * loss).toFixed(1)}% ` +
      `${loss <= 0 ? 'smaller' : 'larger'} than those of the usual simple method, a moving ` +
      'average (EWMA).';
}

function partsOf(answer) {
  if (!answer.ok) {
    return [aside(answer.error)];
  }
  const parts = answer.risk.flatMap(({horizon, tails, record}) => [
    element('div', {className: 'wide'}, element('table', {className: 'risk'},
      rowOf('th', [format.horizon(horizon), 'Goes past', 'Average when it does',
        ...(record ? ['Times it did', 'Times expected'] : [])]),
      ...tails.map((tail) => rowOfTail(tail, record, answer)))),
    ...(record ? [aside(describeRecord(record))] : [])]);
  return answer.state === 'warming'
    ? [element('p', {className: 'caution'}, 'Warming up: these figures are rough.'), ...parts]
    : parts;
}

// `answer` is the reply of the route `risk`.
export function drawRisk(holder, answer) {
  redraw(holder, [answer.risk, answer.state, answer.error], () => partsOf(answer));
}
