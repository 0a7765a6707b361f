// The page of correlations. The chosen symbols and the horizon are in its address, to be shared.
import {ask, paced} from './api.js';
import * as format from './format.js';
import {MAP_SYMBOLS_MAX, askCorrelation, drawHeat} from './heat.js';
import {rows} from './market.js';
import {findSymbol, listPattern} from './names.js';
import {byId, choice, drawNotices, element, linkOf, linked, redraw} from './page.js';
import {underlyingsOf} from './positions.js';

const HORIZONS = ['30m', '1d', '10d'];
const FIRST_CHOICE = 12;
const CURRENT_S = 14 * format.DAY_S; // longer than any holiday
const WORDS_MAX = 200;
const RELOAD_EVERY_S = 5;
const KEY_PIXELS = 56; // of the key above the map, and the margin below it

const input = byId('wanted');

let portfolios = [];
let answer = null;
let typed = {hash: null, notices: []}; // what became of the words that led to an address

const linkedHorizon = () => linked().get('horizon') || '1d';
const linkedSymbols = () => [...new Set(linked().getAll('of'))];
const linkToMap = (symbols, horizon = linkedHorizon()) => linkOf([
  ['view', 'correlation'], ['horizon', horizon], ...symbols.map((symbol) => ['of', symbol])]);

function draw() {
  const [sheet, holder] = [byId('correlation'), byId('heat')];
  const above = holder.getBoundingClientRect().top - sheet.getBoundingClientRect().top +
    sheet.scrollTop;
  if (answer && !sheet.hidden) {
    drawHeat(holder, answer, Math.max(sheet.clientHeight - above - KEY_PIXELS, 300));
  }
}

// A symbol that the daemon refuses is left out and named, and the rest are drawn.
async function askLeniently(symbols) {
  const tooFew = {error: `Choose from 2 to ${MAP_SYMBOLS_MAX} symbols.`};
  const first = symbols.length < 2 ? tooFew : await askCorrelation(symbols, linkedHorizon());
  if (first.ok || first.lost) {
    return [first, []];
  }
  const replies = await Promise.all(symbols.map((symbol) => ask('get', {symbol})));
  const faults = replies.map(({ok, error, estimate}, i) => (!ok ? `Left out: ${error}`
    : estimate.model === 'implied' && `Left out: ${symbols[i]} is an option, and has no returns`));
  const rest = symbols.filter((symbol, i) => !faults[i]);
  return [rest.length < 2 ? tooFew : await askCorrelation(rest, linkedHorizon()), faults];
}

const load = paced(RELOAD_EVERY_S, async () => {
  const {hash} = location;
  const symbols = linkedSymbols();
  const [[reply, faults], named] = await Promise.all([
    askLeniently(symbols.slice(0, MAP_SYMBOLS_MAX)), ask('portfolios')]);
  portfolios = (named.portfolios || []).map(({portfolio}) => portfolio);
  redraw(byId('map-books'), portfolios, () => portfolios.map(
    (name) => element('button', {type: 'button', value: name}, `Portfolio ${name}`)));
  if (hash === location.hash && !reply.lost) {
    answer = reply;
    drawNotices(byId('map-notices'), [...(typed.hash === hash ? typed.notices : []), ...faults,
      symbols.length > MAP_SYMBOLS_MAX && `Only the first ${MAP_SYMBOLS_MAX} are drawn.`]);
    draw();
  }
});

// An address with no choice in it opens on the most unusual symbol, and those next to it whose
// data is of the same time.
function chooseFirst() {
  const rankOf = ({percentile = -1}) => percentile;
  const ranked = [...rows.values()]
    .filter((row) => row.state === 'live' && row.model !== 'implied')
    .sort((a, b) => rankOf(b) - rankOf(a));
  const symbols = ranked.filter((row) => Math.abs(row.time - ranked[0].time) < CURRENT_S)
    .slice(0, FIRST_CHOICE).map((row) => row.symbol);
  if (symbols.length > 0) {
    location.replace(linkToMap(symbols.sort()));
  }
}

export function showCorrelation(atOnce) {
  const symbols = linkedSymbols();
  if (symbols.length === 0 && !linked().has('horizon')) {
    chooseFirst();
  }
  redraw(byId('horizons'), linkToMap(symbols), () => HORIZONS.map(
    (horizon) => choice(horizon, linkToMap(symbols, horizon), horizon === linkedHorizon())));
  redraw(byId('chosen'), linkToMap(symbols), () => symbols.map((symbol) => element('a',
    {href: linkToMap(symbols.filter((other) => other !== symbol)), title: 'Remove'}, symbol)));
  load(atOnce);
}

// Each of these gives `symbols`, and adds to `notes` what it could not take.
async function symbolsOfPortfolio(portfolio, notes) {
  const book = await ask('risk', {portfolio});
  notes.faults.push(book.error);
  return underlyingsOf(book);
}

async function symbolsOfPattern(pattern, notes) {
  const {symbols = [], total} = await listPattern(pattern, MAP_SYMBOLS_MAX);
  notes.faults.push(total === 0 && `No symbol matches ${pattern}.`, total > symbols.length &&
    `${format.count(total)} symbols match ${pattern}: these are the most unusual.`);
  return symbols.map(({symbol}) => symbol).sort();
}

// A name may hold a comma or a space, so text is cut at those only if it is no name.
async function symbolsOf(text, notes) {
  const known = rows.has(text) ? text : await findSymbol(text);
  if (known !== undefined) {
    return [known];
  }
  if (portfolios.includes(text)) {
    return symbolsOfPortfolio(text, notes);
  }
  const cut = [/[\n\r\t]+/, /[,;]/, / +/].find((separator) => separator.test(text));
  const bare = text.replace(/^["']|["']$/g, '');
  if (!cut && bare === text) {
    if (/[*?[]/.test(text)) {
      return symbolsOfPattern(text, notes);
    }
    notes.unknown.push(text);
    return [];
  }
  const words = (cut ? text.split(cut) : [bare]).map((word) => word.trim()).filter(Boolean);
  notes.faults.push(words.length > WORDS_MAX && `Only the first ${WORDS_MAX} names were read.`);
  const found = await Promise.all(words.slice(0, WORDS_MAX).map((word) => symbolsOf(word, notes)));
  return found.flat();
}

async function choose(find, kept) {
  const notes = {unknown: [], faults: []};
  const found = await find(notes);
  const symbols = [...new Set([...(found.length > 0 ? kept : linkedSymbols()), ...found])];
  location.hash = linkToMap(symbols.slice(0, MAP_SYMBOLS_MAX));
  typed = {hash: location.hash, notices: [...notes.faults,
    notes.unknown.length > 0 && `Not known: ${format.some(notes.unknown)}.`,
    symbols.length > MAP_SYMBOLS_MAX && `Only the first ${MAP_SYMBOLS_MAX} are drawn.`]};
  load(true);
}

function submit(kept) {
  const text = input.value.trim();
  input.value = '';
  if (text) {
    choose((notes) => symbolsOf(text, notes), kept);
  }
}

export function startCorrelation() {
  byId('show').addEventListener('click', () => submit([]));
  byId('add').addEventListener('click', () => submit(linkedSymbols()));
  // One name alone is no map, so Enter adds it.
  input.addEventListener('keydown', (event) => {
    if (event.key === 'Enter') {
      event.preventDefault();
      const text = input.value.trim();
      const isOne = rows.has(text) || !(/[\s,;*?[]/.test(text) || portfolios.includes(text));
      submit(isOne ? linkedSymbols() : []);
    }
  });
  byId('map-books').addEventListener('click', ({target}) => target.matches('button') &&
    choose((notes) => symbolsOfPortfolio(target.value, notes), []));
  new ResizeObserver(draw).observe(byId('correlation'));
}
