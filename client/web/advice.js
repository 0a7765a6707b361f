// The commands on the empty pages, which name this daemon's own endpoints, files and symbols.
import {ask} from './api.js';
import {rows} from './market.js';
import {byId, setText} from './page.js';

const DEFAULT_FEED = 'tcp://127.0.0.1:5571';
const EXAMPLE_POSITIONS = 2;

let status = {};

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word
  : `'${word.replace(/'/g, '\'\\\'\'')}'`);
const cell = (text) => (/[",;\s]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text);

export async function loadAdvice() {
  status = await ask('status');
  const {feed: [feed = DEFAULT_FEED] = [], ingest: [ingest] = []} = status.endpoints || {};
  for (const flag of document.querySelectorAll('.to')) {
    setText(flag, feed === DEFAULT_FEED ? '' : ` --to ${quoted(feed)}`);
  }
  setText(byId('ingest'), ingest ? ` to ${ingest}` : '');
  drawPortfolioAdvice();
}

// The file of positions must exist, beside the configuration, before the reload.
export function drawPortfolioAdvice() {
  const {config, endpoints: {control: [control] = []} = {}} = status;
  const held = [...rows.values()].filter((row) => row.state === 'live' && row.model !== 'implied')
    .map((row) => row.symbol).sort().slice(0, EXAMPLE_POSITIONS);
  const lines = (texts) => `printf '%s\\n' ${texts.map(quoted).join(' ')}`;
  const path = config || 'tickvold.conf';
  setText(byId('no-books-how'), config
    ? 'Run these on the daemon\'s machine, as a user who may change its configuration' +
      (config.startsWith('/') ? '.' : ', in the folder where it was started.')
    : 'This daemon has no configuration file. Run these, then stop it, and start it from the ' +
      `same folder with --config ${path} added.`);
  setText(byId('no-books-commands'), [
    `${lines(['symbol,value', ...(held.length ? held : ['AAPL']).map(
      (symbol) => `${cell(symbol)},100000`)])} > ${quoted(path.replace(/[^/]*$/, 'example.csv'))}`,
    `${lines(['', '[portfolio example]', 'positions = example.csv'])} >> ${quoted(path)}`,
    config && `tickvol reload${control ? ` --control ${quoted(control)}` : ''}`,
  ].filter(Boolean).join('\n'));
}
