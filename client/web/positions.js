// A portfolio's positions and groups, as tables. `book` is the reply of the route `risk`.
import * as format from './format.js';
import {rows} from './market.js';
import {element, linkTo, linkWith, linked, redraw, rowOf, styled} from './page.js';

const POSITIONS_SHOWN = 20;
const LEFT_OUT_SHOWN = 50;
const SOON_S = 14 * format.DAY_S;

const byComponent = (a, b) => Math.abs(b.component) - Math.abs(a.component);
const sum = (list, name) => list.reduce((total, entry) => total + entry[name], 0);
const minor = (tag, content) => element(tag, {className: 'minor'}, content);

// The symbols that it moves with, those of the most risk first.
export const underlyingsOf = ({contributions = {}}) => Object.keys(contributions)
  .sort((a, b) => Math.abs(contributions[b]) - Math.abs(contributions[a]));

function newsOf({symbol, underlying = symbol}) {
  const {next_event: next, time} = rows.get(underlying) || {};
  return next && next.time - time < SOON_S ? `${next.event} ${format.date(next.time)}` : '';
}

export function nameOf({symbol, type, underlying = symbol, strike, expiry, news = ''}) {
  if (type === 'cash') {
    return element('span', {}, symbol, element('small', {}, 'cash'));
  }
  const terms = [type, strike, expiry && format.date(expiry)]
    .filter((term) => term !== undefined).join(' ');
  return element('span', {}, element('a', {href: linkTo(underlying)}, symbol),
    terms && element('small', {}, terms), news && element('small', {className: 'soon'}, news));
}

// An option is long when it is held, whichever way it is exposed. A future may be worth nothing.
const sideOf = ({value, exposure}) => ((value || exposure) < 0 ? 'short' : 'long');

function rowsOf(entries, loss) {
  const largest = Math.max(...entries.map(({component}) => Math.abs(component)));
  return entries.map(({name, side, value, exposure, component}) => rowOf('td', [
    name, side, format.money(value), minor('td', format.money(exposure)), format.money(component),
    minor('td', format.share(component / loss)),
    minor('td', styled(element('div', {className: `bar-of ${component < 0 ? 'down' : 'up'}`}),
      {width: `${100 * Math.abs(component) / largest || 0}%`}))]));
}

const headOf = (name, side) => rowOf('th', [name, side, 'Value', minor('th', 'Exposure'),
  'Part of the risk', minor('th', 'Share'), minor('th', '')]);
const lossOf = (book) => -book.risk[0].tails[0].quantile;

export function drawPositions(table, book) {
  const all = book.positions.map((position) => ({...position, news: newsOf(position)}))
    .sort(byComponent);
  const shown = linked().has('all') ? all : all.slice(0, POSITIONS_SHOWN);
  const rest = all.slice(shown.length);
  const others = () => ({side: '', value: sum(rest, 'value'), exposure: sum(rest, 'exposure'),
    component: sum(rest, 'component'), name: element('a',
      {href: linkWith({all: 1}), className: 'more'}, format.plural(rest.length, 'other'))});
  redraw(table, [all, location.hash], () => [headOf('Position', 'Side'), ...rowsOf([
    ...shown.map((position) => ({...position, name: nameOf(position), side: sideOf(position)})),
    ...(rest.length > 0 ? [others()] : [])], lossOf(book))]);
}

export function drawGroups(table, book) {
  const groups = [...(book.groups || [])].sort(byComponent);
  redraw(table, groups, () => [headOf('Group', ''), ...rowsOf(groups.map(
    (entry) => ({...entry, name: entry.group || 'In no group', side: ''})), lossOf(book))]);
}

export function drawLeftOut(table, {left_out: all = []}) {
  const rest = all.length - LEFT_OUT_SHOWN;
  redraw(table, all, () => [...all.slice(0, LEFT_OUT_SHOWN).map(({row, why, line}) =>
    rowOf('td', [`${row}${line ? ` (line ${line})` : ''}: ${why}`])),
  rest > 0 && rowOf('td', [`and ${format.count(rest)} more`])]);
}
