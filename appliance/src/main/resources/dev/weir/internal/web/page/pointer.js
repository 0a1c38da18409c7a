// A mouse or a finger on a plot over time: pointing reads the values, and dragging zooms.
import {element} from './dom.js';
import {zoom} from './range.js';

const SHORTEST_DRAG = 6;

/** `describe` gives the nodes to show for a time. */
export function followPointer(plot, describe) {
  const {over} = plot;
  const span = element('div', {className: 'span', hidden: true});
  const readout = element('div', {className: 'popup readout', hidden: true});
  const place = event => Math.min(Math.max(0, event.clientX - over.getBoundingClientRect().left), over.clientWidth);
  let start = null;
  over.append(span, readout);

  over.onpointermove = event => {
    const x = place(event);
    Object.assign(span.style, {left: Math.min(x, start ?? x) + 'px', width: Math.abs(x - (start ?? x)) + 'px'});
    span.hidden = false;
    readout.replaceChildren(...describe(plot.posToVal(x, 'x')));
    readout.hidden = !readout.hasChildNodes();
    readout.style.left = Math.max(-40, x > over.clientWidth / 2 ? x - readout.offsetWidth - 12 : x + 12) + 'px';
  };
  over.onpointerdown = event => {
    if (event.button || event.target.closest('a')) return;
    start = place(event);
    over.setPointerCapture(event.pointerId);
    over.onpointermove(event);
  };
  over.onpointerup = event => {
    const [left, right] = [start ?? place(event), place(event)].sort((a, b) => a - b);
    start = null;
    if (right - left < SHORTEST_DRAG || !plot.scales.x.min) return;
    over.onpointercancel();
    zoom(plot.posToVal(left, 'x'), plot.posToVal(right, 'x'));
  };
  over.onpointercancel = () => {
    start = null;
    span.hidden = readout.hidden = true;
  };
  // A finger leaves as soon as it has tapped, and then what it asked for has yet to be read.
  over.onpointerleave = event => event.pointerType === 'touch' || over.onpointercancel();
  addEventListener('pointerdown', ({target}) => over.contains(target) || over.onpointercancel());
}
