// The same range a day or a week before.
import {byId} from './dom.js';
import {percent, scaled} from './format.js';
import {ends} from './range.js';
import {daysBefore, iso, seconds} from './time.js';
import {go, view} from './view.js';

const PERIODS = new Map([['1d', {days: 1, label: 'day before'}], ['7d', {days: 7, label: 'week before'}]]);

export const period = () => PERIODS.get(view().get('compare'));

const length = ({from, to}) => seconds(to) - seconds(from);

/** As far as the range is stored, so that half of today is not set against all of yesterday. */
export function earlierRange(coverage) {
  const now = period() && (length(coverage) >= 1 ? {from: seconds(coverage.from), to: Math.ceil(seconds(coverage.to))} : ends(coverage));
  return now && ['from', 'to'].map(end => [end, iso(daysBefore(now[end], period().days))]);
}

/** How a total differs from the one before. Estimates whose intervals meet may not differ at all. */
export function change(now, before, format) {
  const exact = now.low === now.high && before.low === before.high;
  const ratio = now.estimate / before.estimate;
  const difference = !exact && now.low <= before.high && before.low <= now.high ? 'no clear change'
    : now.estimate === before.estimate ? 'no change'
    : !before.estimate ? 'up'
    : (exact ? '' : 'about ') + (ratio >= 3 ? '×' + scaled(ratio) : (ratio > 1 ? '+' : '−') + percent(Math.abs(ratio - 1)));
  return `${difference} from ${exact ? '' : '~'}${format(before.estimate)}`;
}

export function comparisonNote(now, before) {
  if (!before.windows) return `Nothing is stored for the ${period().label}.`;
  const isPart = before.gaps.length > 0 || length(before) < 0.95 * length(now);
  return `The dashed line and the changes are from the ${period().label}${isPart ? ', of which only a part is stored' : ''}.`;
}

byId('compare').onchange = ({target}) => go({compare: target.value || null});
