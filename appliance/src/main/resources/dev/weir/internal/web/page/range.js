// The controls that choose a range of time.
import {byId} from './dom.js';
import {iso, moment, seconds, typed} from './time.js';
import {go, last, view} from './view.js';

const form = byId('range');
let shown = null;

export const zoom = (from, to) => go({last: null, from: iso(from), to: iso(Math.ceil(to))});

/** The ends of the range: as they were asked for, or else as far as the answer reaches. Null if neither says. */
export function ends(coverage) {
  const [from, to] = ['from', 'to'].map(end => seconds(view().get(end) ?? coverage?.[end]));
  return from < to ? {from: Math.floor(from), to: Math.ceil(to)} : null;
}

/** Without a coverage, the answer is still to come. */
export function drawRange(coverage) {
  for (const button of byId('ranges').children) button.ariaPressed = button.dataset.last === last();
  shown = ends(coverage) ?? shown;
  if (!shown || (coverage && form.contains(document.activeElement))) return;
  for (const end of ['from', 'to']) form[end].value = moment(shown[end]).replace(/:00$/, '');
  form.oninput();
}

/** Moves each end by some lengths of the range. */
function move(start, end) {
  if (!shown) return;
  const length = shown.to - shown.from;
  zoom(Math.max(0, shown.from + start * length), shown.to + end * length);
}

byId('earlier').onclick = () => move(-1, -1);
byId('later').onclick = () => move(1, 1);
byId('wider').onclick = () => move(-0.5, 0.5);
byId('ranges').onclick = ({target}) => {
  if (target.dataset.last) go({last: target.dataset.last, from: null, to: null});
};
form.oninput = () => [form.from, form.to].forEach(input => input.setCustomValidity(''));
form.onsubmit = event => {
  event.preventDefault();
  const from = typed(form.from.value, shown ? shown.to - 1 : Date.now() / 1000);
  const to = typed(form.to.value, from || 0);
  if (from < to) return zoom(from, to);
  (isNaN(from) ? form.from : form.to).setCustomValidity(isNaN(from + to)
    ? 'Write a time such as 2026-01-31 14:05, 2026-01-31 or 14:05.' : 'The range must end after it starts.');
  form.reportValidity();
};
