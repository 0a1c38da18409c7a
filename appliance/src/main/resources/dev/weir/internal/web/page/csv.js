// Rows of the API as a CSV file.
import {element} from './dom.js';

/** An estimate takes three columns. */
const flat = row => Object.fromEntries(Object.entries(row).flatMap(([name, value]) => value?.estimate === undefined
  ? [[name, value]] : [[name, value.estimate], [name + '_low', value.low], [name + '_high', value.high]]));

/** As in Weir's other CSV, a stranger's text cannot pass for a formula. */
function cell(value) {
  if (typeof value === 'number') return String(Number(value.toFixed(6)) || value);
  const text = String(value ?? '').replace(/\p{Cc}/gu, '?').replace(/^\s*[=+\-@]/, "'$&");
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function download(name, rows) {
  const records = rows.map(flat);
  const columns = [...new Set(records.flatMap(Object.keys))];
  const lines = [columns, ...records.map(record => columns.map(column => cell(record[column])))];
  const href = URL.createObjectURL(new Blob(lines.map(line => line.join(',') + '\n'), {type: 'text/csv'}));
  element('a', {href, download: `weir-${name}.csv`}).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}
