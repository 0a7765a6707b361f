// Small ways into the document. Text only ever goes in as text.
export const byId = (id) => document.getElementById(id);

// Leaving an unchanged text alone spares a layout, and keeps the user's selection.
export function setText(holder, text) {
  if (holder.textContent !== text) {
    holder.textContent = text;
  }
}

export function fillTable(table, rows) {
  while (table.rows.length > rows.length) {
    table.deleteRow(-1);
  }
  rows.forEach((cells, i) => {
    const row = table.rows[i] || table.insertRow();
    while (row.cells.length > cells.length) {
      row.deleteCell(-1);
    }
    cells.forEach((text, j) => setText(row.cells[j] || row.insertCell(), text));
  });
}

// Gives a function that has `draw` called once before the next frame, however often it is asked.
export function oncePerFrame(draw) {
  let asked = false;
  return () => {
    if (!asked) {
      asked = true;
      requestAnimationFrame(() => {
        asked = false;
        draw();
      });
    }
  };
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Builds the children afresh only if `source` has changed, so that a click on one is not lost.
const sources = new WeakMap();
export function rebuild(holder, source, build) {
  const text = JSON.stringify(source);
  if (sources.get(holder) !== text) {
    sources.set(holder, text);
    holder.replaceChildren(...build());
  }
}

export const linked = () => new URLSearchParams(location.hash.slice(1));
export const linkTo = (symbol) => `#${new URLSearchParams({symbol})}`;
export const linkedSymbol = () => linked().get('symbol');
