// The table of instruments. Only the rows in view exist, so its cost does not grow with the list.
import {standingOf} from './alerts.js';
import * as format from './format.js';
import {ageOf, loadTrail, market, now, rows, searchFor} from './market.js';
import {bestMatch, findSymbol} from './names.js';
import {byId, linkTo, linkedSymbol, oncePerFrame, setText} from './page.js';

const SPARE_ROWS = 6;
const SORT_EVERY_S = 2;
const POINTER_REST_S = 2;
const SOON_S = 7 * format.DAY_S;
const LONG_NAME = 12;
const HIGH_PERCENTILE = 95;
const LOW_PERCENTILE = 5;

const scroller = byId('scroller');
const body = byId('rows');
const search = byId('search');
const alphabet = new Intl.Collator('en', {numeric: true});

let key = 'percentile';
let descending = true;
let shown = [];
let alphabetical = [];
let sortedAt = -Infinity;
let pointedAt = -Infinity;
let elements = new Map(); // by symbol, so that the focus stays with its symbol

function inAlphabeticalOrder() {
  if (alphabetical.length !== rows.size ||
      alphabetical.some((row) => rows.get(row.symbol) !== row)) {
    alphabetical = [...rows.values()].sort((a, b) => alphabet.compare(a.symbol, b.symbol));
    sortedAt = -Infinity;
  }
  return alphabetical;
}

const valueOf = (row) => (key === 'age' ? -row.time
  : key === 'next_event' ? row.next_event && row.next_event.time : row[key]);

// Rows without the value come last either way.
function compare(a, b) {
  const [first, second] = [valueOf(a), valueOf(b)];
  if (!Number.isFinite(first) || !Number.isFinite(second)) {
    return Number.isFinite(second) - Number.isFinite(first);
  }
  return descending ? second - first : first - second;
}

function arrange() {
  const all = inAlphabeticalOrder();
  // Rows must not trade places under a pointer that is aiming at one.
  const due = now() - sortedAt > SORT_EVERY_S && now() - pointedAt > POINTER_REST_S;
  if (!due && sortedAt > -Infinity) {
    return;
  }
  shown = all.filter((row) => row.folded.includes(market.wanted));
  if (key !== 'symbol') {
    shown.sort(compare);
  } else if (descending) {
    shown.reverse();
  }
  sortedAt = now();
}

function sparkline(values) {
  if (values.length < 2 || !values.every(Number.isFinite)) {
    return '';
  }
  const low = Math.min(...values);
  const high = Math.max(...values);
  const range = Math.max(high - low, 0.05 * high) || 1; // so that a calm line looks calm
  return values.map((value, i) => {
    const y = 12 - 22 * (value - (low + high) / 2) / range;
    return `${i ? 'L' : 'M'}${(100 * i / (values.length - 1)).toFixed(1)} ${y.toFixed(1)}`;
  }).join('');
}

const isHigh = (row) => row.percentile >= HIGH_PERCENTILE;
const isLow = (row) => row.percentile <= LOW_PERCENTILE;

function create(symbol) {
  const made = byId('row').content.firstElementChild.cloneNode(true);
  Object.assign(made.querySelector('a'), {textContent: symbol, href: linkTo(symbol),
    className: symbol.length > 2 * LONG_NAME ? 'longer' : symbol.length > LONG_NAME ? 'long' : ''});
  return made;
}

function drawEvent(cell, {next_event: next, time}) {
  setText(cell.children[0], next ? next.event : '');
  setText(cell.children[1], next ? format.date(next.time) : '');
  cell.classList.toggle('soon', Boolean(next) && next.time - time < SOON_S);
}

function drawRow(element, row, chosen) {
  const [name, forecast, day, month, vol, usual, percentile, change, trend, event, price, age] =
    element.cells;
  const standing = standingOf(row);
  element.className = [row.state, row.stale && 'stale', chosen && 'chosen', standing && 'alerting']
    .filter(Boolean).join(' ');
  name.firstElementChild.title = standing;
  setText(forecast, format.extent(row.model === 'implied' ? row.vol : row.vol_1d, row));
  forecast.classList.toggle('guessed', row.annual_basis === 'guess');
  forecast.title = row.state === 'warming' ? 'Warming up: few updates so far'
    : row.annual_basis === 'guess' ? 'The length of its year is a guess' : '';
  setText(day, format.extent(row.realized_1d, row));
  setText(month, format.extent(row.realized_21d, row));
  setText(vol, format.extent(row.vol, row));
  vol.title = row.vol === undefined ? '' : `Probably ${format.band(row)}`;
  setText(usual, format.extent(row.usual_vol, row));
  setText(percentile.firstElementChild, format.percentile(row.percentile));
  percentile.firstElementChild.className = isHigh(row) ? 'high' : isLow(row) ? 'low' : '';
  setText(change, format.change(row.change_1d));
  change.classList.toggle('up', row.change_1d >= 0.01);
  change.classList.toggle('down', row.change_1d <= -0.01);
  trend.querySelector('path').setAttribute('d', sparkline([...row.trail, row.vol]));
  loadTrail(row, drawTable);
  drawEvent(event, row);
  setText(price, format.price(row.price));
  setText(age.children[0], format.age(row.ticks ? ageOf(row.time) : NaN));
  setText(age.children[1], row.stale ? 'stale' : '');
}

function drawAttention() {
  const countOf = (test) => shown.filter(test).length;
  const [high, low] = [countOf(isHigh), countOf(isLow)];
  const guessed = countOf((row) => row.annual_basis === 'guess');
  const isCut = market.large && market.total > rows.size;
  const mayBeMore = isCut && (high === rows.size || market.sort !== 'percentile');
  const parts = !shown.some((row) => row.percentile !== undefined)
    ? ['Too little past yet to tell what is unusual']
    : [`${mayBeMore ? 'At least ' : ''}${format.count(high)} unusually high`,
      !isCut && `${format.count(low)} unusually low`];
  setText(byId('attention'), [...parts, guessed > 0 && '* the length of the year is a guess']
    .filter(Boolean).join(' · '));
}

function drawCount() {
  const all = format.plural(Math.max(market.total, rows.size), 'symbol');
  const isSearching = market.large && market.listedFor !== market.wanted;
  setText(byId('shown'), isSearching ? 'searching…'
    : market.large && market.total > rows.size ? `top ${format.count(rows.size)} of ${all}`
      : shown.length < rows.size ? `${format.count(shown.length)} of ${all}` : all);
  byId('no-match').hidden = shown.length > 0 || isSearching;
  drawAttention();
}

const rowHeight = () => parseFloat(getComputedStyle(scroller).getPropertyValue('--row'));
const focusedPlace = () => (body.contains(document.activeElement)
  ? shown.findIndex((row) => row.symbol === document.activeElement.textContent) : -1);

// The focused row is never moved, which would take the focus from it.
function place(inView) {
  const before = elements;
  elements = new Map(inView.map(({symbol}) => [symbol, before.get(symbol) || create(symbol)]));
  before.forEach((element, symbol) => elements.has(symbol) || element.remove());
  let next = null;
  for (const element of [...elements.values()].reverse()) {
    const isPlaced = element.isConnected && element.nextElementSibling === next;
    if (!isPlaced && !element.contains(document.activeElement)) {
      body.insertBefore(element, next);
    }
    next = element;
  }
}

function draw() {
  arrange();
  const height = rowHeight();
  const room = Math.ceil(scroller.clientHeight / height) + 2 * SPARE_ROWS;
  const top = Math.floor(scroller.scrollTop / height) - SPARE_ROWS;
  const first = Math.max(0, Math.min(top, shown.length - room));
  const inView = shown.slice(first, first + room);
  // Far from the view, the focused row takes the place of a spare one.
  const focused = focusedPlace();
  if (focused >= 0 && !inView.includes(shown[focused])) {
    inView[focused < first ? 0 : inView.length - 1] = shown[focused];
  }
  place(inView);
  const chosen = linkedSymbol();
  inView.forEach((row) => drawRow(elements.get(row.symbol), row, row.symbol === chosen));
  byId('above').rows[0].style.height = `${first * height}px`;
  byId('below').rows[0].style.height = `${(shown.length - first - inView.length) * height}px`;
  drawCount();
}

export const drawTable = oncePerFrame(draw);

// Gives the focus to a symbol's row, or else to the search.
export function focusRow(symbol) {
  draw();
  const index = shown.findIndex((row) => row.symbol === symbol);
  const bottom = scroller.querySelector('thead').offsetHeight + (index + 1) * rowHeight();
  scroller.scrollTop = Math.min(index * rowHeight(),
    Math.max(scroller.scrollTop, bottom - scroller.clientHeight));
  draw();
  (elements.has(symbol) ? elements.get(symbol).querySelector('a') : search)
    .focus({preventScroll: true});
}

// The browser's own Tab knows only of the rows that exist.
function onRowKey(event) {
  const from = focusedPlace();
  const page = Math.floor(scroller.clientHeight / rowHeight()) - 2;
  const last = shown.length - 1;
  const to = {Tab: from + (event.shiftKey ? -1 : 1), ArrowDown: from + 1, ArrowUp: from - 1,
    PageDown: Math.min(from + page, last), PageUp: Math.max(from - page, 0), Home: 0, End: last,
  }[event.key];
  if (from >= 0 && shown[to]) {
    event.preventDefault();
    focusRow(shown[to].symbol);
  }
}

function rearrange() {
  searchFor(search.value.trim().toLowerCase(), key);
  sortedAt = -Infinity;
  scroller.scrollTop = 0;
  for (const button of scroller.querySelectorAll('[data-sort]')) {
    if (button.dataset.sort === key) {
      button.parentElement.setAttribute('aria-sort', descending ? 'descending' : 'ascending');
    } else {
      button.parentElement.removeAttribute('aria-sort');
    }
  }
  drawTable();
}

function onClick({target}) {
  const row = target.closest('#rows tr');
  const {sort} = (target.closest('button') || target).dataset;
  if (sort) {
    descending = sort === key ? !descending : !['symbol', 'next_event'].includes(sort);
    key = sort;
    rearrange();
  } else if (row && !target.closest('a')) {
    location.hash = row.querySelector('a').hash;
  }
}

async function onSearchKey(event) {
  const typed = search.value.trim();
  arrange();
  if (event.key === 'Enter' && typed) {
    const symbol = market.large ? await findSymbol(typed, true)
      : bestMatch(typed, shown.map((row) => row.symbol));
    location.hash = linkTo(symbol || typed);
  } else if (event.key === 'ArrowDown' && shown.length > 0) {
    event.preventDefault();
    focusRow(shown[0].symbol);
  }
}

export function startTable() {
  scroller.addEventListener('scroll', drawTable);
  scroller.addEventListener('click', onClick);
  body.addEventListener('keydown', onRowKey);
  body.addEventListener('pointermove', ({movementX, movementY}) => {
    pointedAt = movementX || movementY ? now() : pointedAt;
  });
  search.addEventListener('input', rearrange);
  search.addEventListener('keydown', onSearchKey);
  new ResizeObserver(drawTable).observe(scroller);
  rearrange();
}
