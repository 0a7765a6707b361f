// The page of each named portfolio.
import {drawAlerts} from './alerts.js';
import {ask, paced} from './api.js';
import * as format from './format.js';
import {askCorrelation, cautionsOf, drawHeat} from './heat.js';
import {byId, element, linkTo, linked, rebuild, setText} from './page.js';
import {drawRisk} from './risk.js';

const SHARES_SHOWN = 15;
const RELOAD_EVERY_S = 3;

function drawCaution(text) {
  setText(byId('book-caution'), text);
  byId('book-caution').hidden = !text;
}

function drawShares(shares, horizon) {
  const shown = shares.slice(0, SHARES_SHOWN);
  const rest = shares.slice(SHARES_SHOWN);
  const percent = (share) => `${(100 * share).toFixed(1)}%`.replace('-', '−');
  const rowOf = (...cells) => element('tr', {}, ...cells.map((cell) => element('td', {}, cell)));
  setText(byId('shares-title'), `Share of the variance over ${format.horizon(horizon)}`);
  rebuild(byId('shares'), shares, () => [...shown.map(([symbol, share]) => {
    const bar = element('div', {className: share < 0 ? 'down' : 'up'});
    bar.style.width = `${100 * Math.abs(share / shown[0][1])}%`;
    return rowOf(element('a', {href: linkTo(symbol)}, symbol), bar, percent(share));
  }), ...(rest.length === 0 ? [] : [rowOf(format.plural(rest.length, 'other'), '',
    percent(rest.reduce((sum, [, share]) => sum + share, 0)))])]);
}

function drawBook(answer, shares) {
  const [{horizon, tails: [worst]}] = answer.risk;
  const texts = {
    loss: format.money(-worst.quantile),
    odds: `${format.odds(worst.p)}, over ${format.horizon(horizon)}`,
    value: format.money(answer.value),
    time: `${format.minute(answer.time)} UTC`,
    gross: format.money(answer.gross),
    count: format.plural(shares.length, 'position'),
  };
  Object.entries(texts).forEach(([id, text]) => setText(byId(`book-${id}`), text));
  drawRisk(byId('book-risk'), answer);
  drawShares(shares, horizon);
}

async function loadBook(portfolio) {
  const {hash} = location;
  const [answer, {alerts = []}] = await Promise.all([
    ask('risk', {portfolio}), ask('alerts', {symbol: portfolio})]);
  const shares = Object.entries(answer.contributions || {})
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const heat = answer.risk && await askCorrelation(
    shares.slice(0, SHARES_SHOWN).map(([symbol]) => symbol).sort(), answer.risk[0].horizon);
  if (hash !== location.hash) {
    return;
  }
  byId('book').hidden = !answer.risk;
  drawCaution(answer.error || cautionsOf(answer));
  if (answer.risk) {
    drawBook(answer, shares);
    drawAlerts(byId('book-alerts'), alerts.filter((alert) => alert.portfolio === portfolio));
    drawHeat(byId('book-heat'), heat);
  }
}

const load = paced(RELOAD_EVERY_S, async () => {
  const reply = await ask('portfolios');
  if (!reply.ok) {
    drawCaution(reply.error);
    return;
  }
  const names = reply.portfolios.map(({portfolio}) => portfolio);
  const chosen = linked().get('portfolio') || names[0];
  rebuild(byId('books'), [names, chosen], () => names.map((portfolio) => element('a', {
    href: `#${new URLSearchParams({view: 'portfolios', portfolio})}`,
    ariaCurrent: portfolio === chosen}, portfolio)));
  byId('no-books').hidden = names.length > 0;
  if (names.length > 0) {
    await loadBook(chosen);
  } else {
    byId('book').hidden = true;
    drawCaution('');
  }
});

// `isNew` is for a change of address: one portfolio's figures must not stand under another's name.
export function showPortfolios(isNew) {
  if (isNew) {
    byId('book').hidden = true;
    drawCaution('');
  }
  load(isNew);
}
