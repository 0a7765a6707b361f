// The strip above every view: the portfolios and symbols whose alert stands.
import {standingOf} from './alerts.js';
import {ask, paced} from './api.js';
import * as format from './format.js';
import {byId, element, linkTo, linkToPortfolio, redraw} from './page.js';

const SYMBOLS_SHOWN = 20;
const RELOAD_EVERY_S = 1.5;

export const standing = {portfolios: []};

let onKnown = null;
export const standingKnown = new Promise((resolve) => {
  onKnown = resolve; // at the first reply, good or bad
});

function partsOf({portfolios, symbols, total}) {
  const link = (href, name, what) => element('a', {href}, element('b', {}, name), ` ${what}`);
  return [element('strong', {}, format.plural(portfolios.length + total, 'alert')),
    ...portfolios.map((name) => link(linkToPortfolio(name), name, 'went over its limit')),
    ...symbols.map(([symbol, what]) => link(linkTo(symbol), symbol, what)),
    total > symbols.length &&
      element('span', {}, `and ${format.count(total - symbols.length)} more`)];
}

export const showStanding = paced(RELOAD_EVERY_S, async () => {
  const reply = await ask('standing', {limit: SYMBOLS_SHOWN});
  onKnown();
  if (!reply.ok) {
    return;
  }
  Object.assign(standing, {portfolios: reply.portfolios.sort(), total: reply.total,
    symbols: reply.symbols.map((row) => [row.symbol, standingOf(row)])});
  byId('standing').hidden = reply.total + reply.portfolios.length === 0;
  redraw(byId('standing'), standing, () => partsOf(standing));
});
