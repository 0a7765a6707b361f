// Small ways into the document. Text only ever goes in as text.
export const byId = (id) => document.getElementById(id);

// Leaving an unchanged text alone spares a layout, and keeps the user's selection.
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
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

export const linkTo = (symbol) => `#${new URLSearchParams({symbol})}`;
export const linkedSymbol = () => new URLSearchParams(location.hash.slice(1)).get('symbol');
