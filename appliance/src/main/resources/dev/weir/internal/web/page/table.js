// A titled table of rows, with its download.
import {backend} from './api.js';
import {download} from './csv.js';
import {element, isNew} from './dom.js';
import {MEASURES, interval, margin} from './format.js';
import {go, sort} from './view.js';

/**
 * A column has a `title` and a `cell`, which gives a row's nodes. It may have a `className`, a measure that it `sorts`
 * by, and a word to stand `before` its cells where a narrow screen folds the table.
 */
export function drawTable(holder, {id, title, rows, columns, none = 'None', folding, bars, tools = [], saved = rows}) {
  if (!isNew(holder, [rows, title, location.search])) return;
  const focused = holder.contains(document.activeElement) && document.activeElement.textContent;
  const scrolled = holder.querySelector('.scroll')?.scrollTop ?? 0;
  const body = rows.map(row => element('tr', {}, ...columns.map(column => cell(column, row))));
  if (bars) body.forEach((line, i) => underline(line.cells[0], rows[i][sort()].estimate / rows[0][sort()].estimate));
  const table = element('table', {id, className: folding ? 'folding' : ''}, ...(rows.length
    ? [element('tr', {}, ...columns.map(heading)), ...body] : [element('tr', {}, element('td', {className: 'none'}, none))]));
  const save = element('button',
    {className: 'quiet csv', title: 'Download these rows', hidden: !saved.length, onclick: () => download(id, saved)}, 'CSV');
  holder.replaceChildren(
    element('div', {className: 'head'}, element('h2', {}, title), ...tools, save), element('div', {className: 'scroll'}, table));
  table.parentElement.scrollTop = scrolled;
  if (focused) [...holder.querySelectorAll('button, a')].find(other => other.textContent === focused)?.focus({preventScroll: true});
}

function heading({title, className = 'name', sorts}) {
  const canSort = sorts && !backend.isCollector;
  return element('th', {className, ariaSort: canSort && sorts === sort() ? 'descending' : null},
    canSort ? element('button', {title: 'Sort by ' + sorts, onclick: () => go({sort: sorts})}, title) : title);
}

function cell({cell: content, className = 'name', before}, row) {
  const made = element('td', {className}, ...[content(row)].flat().filter(Boolean));
  if (before) made.dataset.before = before;
  return made;
}

function underline(target, share) {
  target.classList.add('bar');
  target.style.setProperty('--share', Math.floor(100 * Math.min(1, share || 0)) + '%');
}

/** To spare the eye, only the ranked measure shows its margin. The others are marked, and explain on hover. */
export function measureColumn(name) {
  const {title, format} = MEASURES[name];
  const figure = value => value.low === value.high ? format(value.estimate) : element('span', {title: interval(value, format)},
    ...(name === sort() ? [format(value.estimate), element('small', {}, margin(value, format))] : ['~' + format(value.estimate)]));
  return {title, className: '', sorts: name, before: name === 'bytes' ? null : name + ':', cell: row => row[name] && figure(row[name])};
}
