// The page of correlations. The chosen symbols and the horizon are in its address, to be shared.
import {paced} from './api.js';
import {askCorrelation, drawHeat} from './heat.js';
import {rows} from './market.js';
import {byId, element, linked, rebuild} from './page.js';

const HORIZONS = ['30m', '1d', '10d'];
const FIRST_CHOICE = 12;
const CHOSEN_MAX = 60;
const CURRENT_S = 14 * 86400; // longer than any holiday
const SUGGESTIONS = 20;
const RELOAD_EVERY_S = 5;

const input = byId('wanted');

const linkedHorizon = () => linked().get('horizon') || '1d';
const linkedSymbols = () => [...new Set(linked().getAll('of'))];
const linkOf = (symbols, horizon = linkedHorizon()) => `#${new URLSearchParams([
  ['view', 'correlation'], ['horizon', horizon], ...symbols.map((symbol) => ['of', symbol])])}`;

const load = paced(RELOAD_EVERY_S, async () => {
  const {hash} = location;
  const symbols = linkedSymbols();
  const answer = symbols.length < 2 || symbols.length > CHOSEN_MAX
    ? {error: `Choose from 2 to ${CHOSEN_MAX} symbols.`}
    : await askCorrelation(symbols, linkedHorizon());
  if (hash === location.hash) {
    drawHeat(byId('heat'), answer);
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
    location.replace(linkOf(symbols.sort()));
  }
}

export function showCorrelation(atOnce) {
  const symbols = linkedSymbols();
  if (symbols.length === 0 && !linked().has('horizon')) {
    chooseFirst();
  }
  rebuild(byId('horizons'), linkOf(symbols), () => HORIZONS.map((horizon) => element('a',
    {href: linkOf(symbols, horizon), ariaCurrent: horizon === linkedHorizon()}, horizon)));
  rebuild(byId('chosen'), linkOf(symbols), () => symbols.map((symbol) => element('a',
    {href: linkOf(symbols.filter((other) => other !== symbol)), title: 'Remove'}, symbol)));
  load(atOnce);
}

export function startCorrelation() {
  input.addEventListener('input', () => {
    const typed = input.value.trim().toLowerCase();
    byId('known').replaceChildren(...[...rows.values()].filter((row) => row.folded.includes(typed))
      .slice(0, SUGGESTIONS).map((row) => element('option', {value: row.symbol})));
  });
  byId('chooser').addEventListener('submit', (event) => {
    event.preventDefault();
    const typed = input.value.trim();
    const known = rows.get(typed) ||
      [...rows.values()].find((row) => row.folded === typed.toLowerCase());
    if (typed) {
      location.hash = linkOf([...linkedSymbols(), known ? known.symbol : typed]);
    }
    input.value = '';
  });
}
