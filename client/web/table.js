// The table of instruments. Only the rows in view exist, so its cost does not grow with the list.
import * as format from './format.js';
import {loadTrail, market, now, rows, searchFor} from './market.js';
import {byId, linkTo, linkedSymbol, oncePerFrame, setText} from './page.js';

const SPARE_ROWS = 6;
const SORT_EVERY_S = 2;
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

function inAlphabeticalOrder() {
  if (alphabetical.length !== rows.size ||
      alphabetical.some((row) => rows.get(row.symbol) !== row)) {
    alphabetical = [...rows.values()].sort((a, b) => alphabet.compare(a.symbol, b.symbol));
    sortedAt = -Infinity;
  }
  return alphabetical;
}

// Rows without the value come last either way.
function compare(a, b) {
  const [first, second] = key === 'age' ? [-a.seen, -b.seen] : [a[key], b[key]];
  if (!Number.isFinite(first) || !Number.isFinite(second)) {
    return Number.isFinite(second) - Number.isFinite(first);
  }
  return descending ? second - first : first - second;
}

function arrange() {
  const all = inAlphabeticalOrder();
  // Rows must not trade places under the pointer.
  const due = now() - sortedAt > SORT_EVERY_S && !body.matches(':hover, :focus-within');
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

function drawRow(element, row, chosen) {
  const [name, vol, band, usual, percentile, change, trend, price, jumps, age] = element.cells;
  const link = name.firstElementChild;
  if (link.textContent !== row.symbol) {
    link.textContent = link.title = row.symbol;
    link.href = linkTo(row.symbol);
  }
  element.className = [row.state, row.stale && 'stale', chosen && 'chosen'].filter(Boolean)
    .join(' ');
  setText(vol, format.extent(row.vol, row));
  vol.classList.toggle('guessed', row.annual_basis === 'guess');
  vol.title = row.state === 'warming' ? 'Warming up: few updates so far'
    : row.annual_basis === 'guess' ? 'The length of its year is a guess' : '';
  setText(usual, format.extent(row.usual_vol, row));
  setText(percentile.firstElementChild, format.percentile(row.percentile));
  percentile.firstElementChild.className = isHigh(row) ? 'high' : isLow(row) ? 'low' : '';
  setText(band, row.vol === undefined ? 'warming up' : format.band(row));
  setText(change, format.change(row.change_1d));
  change.classList.toggle('up', row.change_1d >= 0.01);
  change.classList.toggle('down', row.change_1d <= -0.01);
  trend.querySelector('path').setAttribute('d', sparkline([...row.trail, row.vol]));
  loadTrail(row, drawTable);
  setText(price, format.price(row.price));
  setText(jumps, format.count(row.jumps));
  setText(age, (row.stale ? 'stale ' : '') + format.age(now() - row.seen));
}

function drawAttention() {
  const countOf = (test) => shown.filter(test).length;
  const [high, low] = [countOf(isHigh), countOf(isLow)];
  const guessed = countOf((row) => row.annual_basis === 'guess');
  const isCut = market.large && market.total > rows.size;
  const parts = !shown.some((row) => row.percentile !== undefined)
    ? ['Too little past yet to tell what is unusual']
    : [`${isCut && high === rows.size ? 'At least ' : ''}${format.count(high)} unusually high`,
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

export const drawTable = oncePerFrame(() => {
  arrange();
  const height = parseFloat(getComputedStyle(scroller).getPropertyValue('--row'));
  const room = Math.ceil(scroller.clientHeight / height) + 2 * SPARE_ROWS;
  const top = Math.floor(scroller.scrollTop / height) - SPARE_ROWS;
  const first = Math.max(0, Math.min(top, shown.length - room));
  const inView = shown.slice(first, first + room);
  while (body.rows.length > inView.length) {
    body.deleteRow(-1);
  }
  while (body.rows.length < inView.length) {
    body.append(byId('row').content.firstElementChild.cloneNode(true));
  }
  const chosen = linkedSymbol();
  inView.forEach((row, i) => drawRow(body.rows[i], row, row.symbol === chosen));
  byId('above').rows[0].style.height = `${first * height}px`;
  byId('below').rows[0].style.height = `${(shown.length - first - inView.length) * height}px`;
  drawCount();
});

function rearrange() {
  searchFor(search.value.trim().toLowerCase());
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
  if (target.dataset.sort) {
    descending = target.dataset.sort === key ? !descending : target.dataset.sort !== 'symbol';
    key = target.dataset.sort;
    rearrange();
  } else if (row && !target.closest('a')) {
    location.hash = row.querySelector('a').hash;
  }
}

function onSearchKey(event) {
  const typed = search.value.trim();
  if (event.key === 'Enter' && typed) {
    arrange();
    const isExact = rows.has(typed) || shown.length === 0 ||
      (market.large && market.listedFor !== market.wanted);
    location.hash = linkTo(isExact ? typed : shown[0].symbol);
  }
}

export function startTable() {
  scroller.addEventListener('scroll', drawTable);
  scroller.addEventListener('click', onClick);
  search.addEventListener('input', rearrange);
  search.addEventListener('keydown', onSearchKey);
  new ResizeObserver(drawTable).observe(scroller);
  rearrange();
}
