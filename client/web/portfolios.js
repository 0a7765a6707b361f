// The page of each named portfolio: its morning report.
import {drawPortfolioAdvice} from './advice.js';
import {drawAlerts} from './alerts.js';
import {ask, paced} from './api.js';
import * as format from './format.js';
import {askCorrelation, cautionsOf, drawHeat} from './heat.js';
import {ageOf} from './market.js';
import {byId, choice, drawNotices, linkToPortfolio, linked, redraw, setFigures, setText}
  from './page.js';
import {drawGroups, drawLeftOut, drawPositions, underlyingsOf} from './positions.js';
import {drawProfit} from './profit.js';
import {drawRisk} from './risk.js';
import {askScenario, drawScenario, startScenario} from './scenario.js';
import {standing, standingKnown} from './standing.js';

const MAP_SYMBOLS = 15;
const MAP_PIXELS = 620;
const RELOAD_EVERY_S = 3;

let report = null; // the replies on show
let shownFor = null; // the portfolio in the address, or null for the first

function drawLimit({limit, over_limit: isOver}, loss) {
  const hasLimit = Number.isFinite(limit);
  byId('book-limit').hidden = !hasLimit;
  byId('book-limit').classList.toggle('over', Boolean(isOver));
  if (hasLimit) {
    const gap = format.money(Math.abs(loss - limit));
    setText(byId('book-verdict'), `${isOver ? 'Over' : 'Within'} its limit of ` +
      `${format.money(limit)}, ${isOver ? `by ${gap}` : `with ${gap} to spare`}`);
    setText(byId('book-use'), `${format.count(100 * loss / limit)}% of the limit`);
    byId('book-gauge').style.setProperty('--risk', `${100 * loss / Math.max(loss, limit)}%`);
    byId('book-gauge').style.setProperty('--limit', `${100 * limit / Math.max(loss, limit)}%`);
  }
}

function drawTiles(book) {
  const [{horizon, events, tails: [worst]}] = book.risk;
  const unit = book.currency ? `, in ${book.currency}` : '';
  setFigures({
    'book-loss': format.money(-worst.quantile),
    'book-odds': `${format.odds(worst.p)}, over ${format.horizon(horizon)}${unit}` +
      (events ? `, with ${events.join(', ')}` : ''),
    'book-shortfall': format.money(-worst.shortfall),
    'book-value': format.money(book.value),
    'book-time': `as of ${format.when(book.time)} UTC, ${format.age(ageOf(book.time))} old`,
    'book-gross': format.money(book.gross),
    'book-count': format.plural(book.positions.length, 'position'),
  });
  drawLimit(book, -worst.quantile);
}

function noticesOf(book) {
  const {left_out: leftOut = [], warnings = [], risk = []} = book;
  const news = risk.slice(1).find((entry) => entry.events);
  const lingers = book.over_limit === false && standing.portfolios.includes(book.portfolio);
  return [book.error,
    lingers && 'Its alert stands until the risk has fallen well below the limit.',
    ...cautionsOf(book), ...warnings,
    leftOut.length > 0 && `${format.plural(leftOut.length, 'row')} left out: see below.`,
    news && `Within ${format.horizon(news.horizon)}: ${news.events.join(', ')}.`];
}

function draw() {
  if (!report || byId('portfolios').hidden) {
    return;
  }
  const {portfolio, book, alerts, history, scenario, heat} = report;
  drawNotices(byId('book-notices'), noticesOf(book));
  byId('book').hidden = !book.risk;
  byId('book-alerts-panel').hidden = false;
  drawAlerts(byId('book-alerts'), alerts,
    standing.portfolios.includes(portfolio) ? ['var_above'] : []);
  if (!book.risk) {
    return;
  }
  drawTiles(book);
  drawProfit(byId('profit'), history, book.risk);
  drawRisk(byId('book-risk'), book);
  drawPositions(byId('positions'), book);
  byId('groups-panel').hidden = !book.groups;
  drawGroups(byId('groups'), book);
  byId('left-out-panel').hidden = (book.left_out || []).length === 0;
  drawLeftOut(byId('left-out'), book);
  drawScenario(scenario || book, underlyingsOf(book)[0]);
  byId('book-heat-panel').hidden = !heat;
  if (heat) {
    drawHeat(byId('book-heat'), heat, MAP_PIXELS);
  }
}

async function loadBook(portfolio) {
  const {hash} = location;
  const [book, {alerts = []}, history, scenario] = await Promise.all([ask('risk', {portfolio}),
    ask('alerts', {symbol: portfolio}), ask('history', {portfolio}), askScenario(portfolio)]);
  const largest = underlyingsOf(book).slice(0, MAP_SYMBOLS).sort();
  const heat = largest.length > 1 && await askCorrelation(largest, book.risk[0].horizon);
  if (hash === location.hash && !book.lost) {
    report = {portfolio, book, history, scenario, heat,
      alerts: alerts.filter((alert) => alert.portfolio === portfolio)};
    draw();
  }
}

function clear() {
  report = null;
  byId('book').hidden = byId('book-alerts-panel').hidden = true;
  drawNotices(byId('book-notices'), []);
}

const load = paced(RELOAD_EVERY_S, async () => {
  const [reply] = await Promise.all([ask('portfolios'), standingKnown]);
  if (!reply.ok) {
    return;
  }
  const names = reply.portfolios.map(({portfolio}) => portfolio);
  const isOver = (name) => standing.portfolios.includes(name);
  const chosen = linked().get('portfolio') || (report && report.portfolio) ||
    names.find(isOver) || names[0];
  redraw(byId('books'), [names, chosen, standing.portfolios], () => names.map((name) => choice(
    name, linkToPortfolio(name), name === chosen, {className: isOver(name) ? 'alerting' : ''})));
  byId('no-books').hidden = names.length > 0;
  if (names.length > 0) {
    await loadBook(chosen);
  } else {
    clear();
    drawPortfolioAdvice();
  }
});

// `isNew` is for a change of address: one portfolio's figures must not stand under another's name.
export function showPortfolios(isNew) {
  if (shownFor !== linked().get('portfolio')) {
    shownFor = linked().get('portfolio');
    clear();
  }
  load(isNew);
}

export function startPortfolios() {
  startScenario();
  new ResizeObserver(draw).observe(byId('portfolios'));
}
