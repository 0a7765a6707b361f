// The box that tries a shock or a past period on a portfolio. The question is in the address.
import {ask} from './api.js';
import * as format from './format.js';
import {aside, byId, element, linkWith, linked, redraw, rowOf} from './page.js';
import {nameOf} from './positions.js';

const KINDS = ['shock', 'replay'];
const POSITIONS_SHOWN = 10;

let filledFor = null;

// A question that is refused must not take the report with it, so it is asked apart.
export function askScenario(portfolio) {
  const kind = KINDS.find((name) => linked().get(name));
  return kind ? ask('risk', {portfolio, [kind]: linked().get(kind)}) : null;
}

function partsOf({error, scenario, gross}) {
  if (error || !scenario) {
    return [error && element('p', {className: 'caution'}, error)];
  }
  const {pnl, positions, moves, missing = [], from, to} = scenario;
  const largest = [...positions].sort((a, b) => Math.abs(b.pnl) - Math.abs(a.pnl));
  const rest = largest.splice(POSITIONS_SHOWN);
  const moveOf = new Map(Object.entries(moves));
  return [
    element('p', {className: 'outcome'}, element('b', {className: pnl < 0 ? 'up' : 'down'},
      format.profit(pnl)), ` ${format.change(pnl / gross)} of the gross value`),
    aside(from === undefined ? 'Symbols that are not named move as their correlations imply.'
      : `Today's positions, under the moves from ${format.date(from)} to ${format.date(to)}.`),
    missing.length > 0 &&
      element('p', {className: 'caution'}, `No prices for that period: ${format.some(missing)}.`),
    element('table', {className: 'figures'}, rowOf('th', ['Position', 'Price moves', 'Profit']),
      ...largest.map((position) => rowOf('td', [nameOf(position),
        format.change(moveOf.get(position.underlying || position.symbol)),
        format.profit(position.pnl)])),
      ...(rest.length === 0 ? [] : [rowOf('td', [format.plural(rest.length, 'other'), '',
        format.profit(rest.reduce((sum, position) => sum + position.pnl, 0))])]))];
}

// `reply` is that of the route `risk`, and `example` one of the portfolio's symbols.
export function drawScenario(reply, example = 'SPY') {
  byId('shock').placeholder = `${example}=-10%`;
  if (filledFor !== location.hash) {
    filledFor = location.hash;
    KINDS.forEach((kind) => Object.assign(byId(kind), {value: linked().get(kind) || ''}));
  }
  redraw(byId('scenario'), [reply.error, reply.scenario], () => partsOf(reply));
}

export function startScenario() {
  for (const kind of KINDS) {
    byId(kind).form.addEventListener('submit', (event) => {
      event.preventDefault();
      // As a phone's keyboard, or a copy from this page, writes them.
      const text = byId(kind).value.trim().replace(/[−–]/g, '-').replace('…', '..');
      location.hash = linkWith({shock: null, replay: null, [kind]: text || null});
    });
  }
}
