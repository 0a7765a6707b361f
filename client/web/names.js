// From what a user types to symbols, and from symbols to labels.
import {ask} from './api.js';

const CANDIDATES = 1000;

const eitherCase = (glob) => glob.replace(/[a-z]/gi,
  (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

// The glob of `text` itself, in either case.
export const globOf = (text) => eitherCase(text.replace(/[*?[\\]/g, '\\$&'));

// The very name, or that in another case, or the shortest that begins with it, or the shortest.
export function bestMatch(typed, symbols) {
  const rankOf = (symbol) =>
    (symbol === typed ? 0 : symbol.toLowerCase().startsWith(typed.toLowerCase()) ? 1 : 2);
  return [...symbols].sort((a, b) => rankOf(a) - rankOf(b) || a.length - b.length)[0];
}

async function listed(match) {
  const {symbols = []} = await ask('list', {match, brief: true, limit: CANDIDATES});
  return symbols.map(({symbol}) => symbol);
}

// Asks the daemon. Undefined if it has none of that name, or with `loosely` none that holds it.
export async function findSymbol(typed, loosely = false) {
  const glob = globOf(typed);
  for (const match of loosely ? [glob, `${glob}*`, `*${glob}*`] : [glob]) {
    const symbols = await listed(match);
    if (symbols.length > 0) {
      return bestMatch(typed, symbols);
    }
  }
  return undefined;
}

// The reply of `list` for a pattern such as btc* or *.de, the most unusual first.
export const listPattern = (pattern, limit) => ask('list',
  {match: pattern.includes('[') ? pattern : eitherCase(pattern), sort: 'percentile', limit});

function sharedLength(a, b) {
  let length = 0;
  while (length < a.length && a[length] === b[length]) {
    length++;
  }
  return length;
}

// Labels of about `room` characters. Each keeps the part that tells it from the name most like it.
export function labelsOf(names, room) {
  const HEAD = 3;
  return names.map((name) => {
    const telling = Math.max(0, ...names.filter((other) => other !== name)
      .map((other) => sharedLength(name, other)));
    if (name.length <= room || telling < room - 1) {
      return name.length <= room ? name : `${name.slice(0, room - 1)}…`;
    }
    const kept = room - HEAD - 1;
    const from = Math.min(telling - Math.floor(kept / 2), name.length - kept);
    return `${name.slice(0, HEAD)}…${name.slice(from, from + kept)}` +
      (from + kept < name.length ? '…' : '');
  });
}
