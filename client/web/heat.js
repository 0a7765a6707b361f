// A matrix of correlations as a heat map.
import {ask} from './api.js';
import * as format from './format.js';
import {element, linkTo, rebuild} from './page.js';

const OPACITY_MAX = 0.62; // the page's text can be read on it, in light and in dark

export const askCorrelation = (symbols, horizon) =>
  ask('covariance', {symbols: JSON.stringify(symbols), horizon});

// What makes a covariance or a portfolio's risk less sure.
export function cautionsOf({warming = [], stale = [], observations}) {
  const some = (symbols) => symbols.slice(0, 8).join(', ') +
    (symbols.length > 8 ? ` and ${format.count(symbols.length - 8)} more` : '');
  return [observations < 1 && 'Some have no past in common, so their correlation is not measured.',
    warming.length > 0 && `Warming up: ${some(warming)}.`,
    stale.length > 0 && `Stale, and counted as they last stood: ${some(stale)}.`]
    .filter(Boolean).join(' ');
}

const heading = (symbol, scope) => element('th', {scope},
  element('a', {href: linkTo(symbol), title: symbol}, symbol));

function cellOf(value, title) {
  const cell = element('td', {title}, value.toFixed(2).replace('-0.00', '0.00').replace('-', '−'));
  const colour = value < 0 ? '42, 127, 245' : '240, 96, 30';
  cell.style.background = `rgba(${colour}, ${OPACITY_MAX * Math.abs(value)})`;
  return cell;
}

function partsOf(answer) {
  if (!answer.ok) {
    return [element('p', {className: 'note'}, answer.error)];
  }
  const {symbols, correlation} = answer;
  const table = element('table', {className: 'heat'},
    element('tr', {}, element('th'), ...symbols.map((symbol) => heading(symbol, 'col'))),
    ...symbols.map((symbol, i) => element('tr', {}, heading(symbol, 'row'),
      ...correlation[i].map((value, j) => cellOf(value, `${symbol} and ${symbols[j]}`)))));
  return [element('div', {className: 'heat-scroller'}, table),
    element('p', {className: 'aside'}, `Of returns over ${format.horizon(answer.horizon)}, as of ` +
      `${format.minute(answer.time)} UTC. The pair with the fewest observations has ` +
      `${format.count(answer.observations)}.`),
    element('p', {className: 'caution'}, cautionsOf(answer))];
}

// `answer` is the reply of the route `covariance`. A reader's place in a wide map is kept.
export function drawHeat(holder, answer) {
  const left = holder.firstElementChild ? holder.firstElementChild.scrollLeft : 0;
  rebuild(holder, answer, () => partsOf(answer));
  holder.firstElementChild.scrollLeft = left;
}
