// Rates over time: layers on top of each other, a line to compare with, and gaps and alerts behind them.
import {axis, color, mount, tint} from './canvas.js';
import {element, isNew, swatch} from './dom.js';
import {scaled, withMargin} from './format.js';
import {followPointer} from './pointer.js';
import {isLocal, moment, seconds} from './time.js';

/** A plot of the API as steps, each with its `from`, `to` and `rate`. `move` gives the time at which to draw one. */
export const stepsOf = ({points, step_seconds}, move = time => time) =>
  points.map(({time, rate}) => ({from: move(seconds(time)), to: move(seconds(time)) + step_seconds, rate}));

/**
 * Gives the function that draws. That takes the `extent`, the `unit`, the `layers` and perhaps an `earlier` one, each with
 * a `label`, a `color` and `steps`; the `marks`, each with `from`, `to`, a `color` and perhaps a `link` with its `title`;
 * and what to say if it is `empty`.
 */
export function timePlot(holder) {
  let shown = {extent: [0, 1], layers: [], marks: [], top: 0};
  const links = element('div', {});
  const empty = element('div', {className: 'empty'});
  const plot = mount(holder, {
    tzDate: time => isLocal() ? new Date(1000 * time) : uPlot.tzDate(new Date(1000 * time), 'UTC'),
    padding: [18, 28, 0, 0],
    cursor: {show: false},
    scales: {x: {range: () => shown.extent}, y: {range: () => [0, 1.05 * shown.top || 1]}},
    axes: [
      axis({size: 26, space: 72, values: (self, ticks, index, space, step) =>
        ticks.map(time => shown.extent[0] ? tickLabel(time, step) : '')}),
      axis({size: 48, values: (self, ticks) => ticks.map(value => shown.top ? scaled(value) : '')}),
    ],
    series: [{}, {paths: () => null, points: {show: false}}],
    hooks: {draw: [self => paint(self, shown)]},
  });
  plot.over.append(links, empty);
  followPointer(plot, time => describe(shown, time));

  return picture => {
    const layers = stacked(picture.layers);
    const tops = [...layers.at(-1)?.steps ?? [], ...picture.earlier?.steps ?? []].map(step => (step.base ?? 0) + (step.rate?.estimate ?? 0));
    const highs = layers.length === 1 ? layers[0].steps.map(step => step.rate?.high ?? 0) : [];
    shown = {...picture, layers, top: Math.max(0, ...tops, ...highs)};
    empty.textContent = shown.top ? '' : picture.empty;
    const linked = shown.marks.filter(mark => mark.link);
    if (isNew(links, [linked, shown.extent])) links.replaceChildren(...linked.map(mark => markLink(mark, shown.extent)));
    plot.setData([shown.extent, [0, shown.top]]);
  };
}

/** Gives each step the `base` that it stands on. */
function stacked(layers) {
  const heights = new Map();
  return layers.map(layer => ({...layer, steps: layer.steps.map(step => {
    const base = heights.get(step.from) ?? 0;
    heights.set(step.from, base + (step.rate?.estimate ?? 0));
    return {...step, base};
  })}));
}

function tickLabel(time, step) {
  const text = moment(time);
  if (step >= 86400 || (step >= 3600 && text.endsWith('00:00:00'))) return text.slice(step >= 28 * 86400 ? 0 : 5, 10);
  return step < 1 && time % 1 !== 0 ? '' : text.slice(11, step < 60 ? 19 : 16);
}

function markLink({from, link, title}, [start, end]) {
  const made = element('a', {className: 'mark', href: link, title, ariaLabel: title}, '▼');
  made.style.left = 100 * Math.min(1, Math.max(0, (from - start) / (end - start))) + '%';
  return made;
}

function describe({layers, earlier, unit}, time) {
  const at = layer => layer.steps.find(step => step.from <= time && time < step.to);
  const known = [...layers, earlier].filter(layer => layer && at(layer));
  if (!known.length) return [];
  const line = layer => element('div', {}, swatch(layer.color), layer.label ? layer.label + ': ' : '',
    at(layer).rate ? withMargin(at(layer).rate, value => scaled(value, unit)) : 'not metered');
  return [moment(at(known[0]).from), ...known.filter(layer => layers.length < 3 || at(layer).rate?.high !== 0).map(line)];
}

function paint(plot, {layers, earlier, marks}) {
  const {ctx, bbox} = plot;
  const x = time => Math.round(plot.valToPos(time, 'x', true));
  const y = value => plot.valToPos(value, 'y', true);
  const fill = (style, steps, low, high) => {
    ctx.fillStyle = style;
    for (const step of steps.filter(({rate}) => rate)) {
      // A peak must show even if its step is narrower than a pixel.
      ctx.fillRect(x(step.from), y(high(step)), Math.max(1, x(step.to) - x(step.from)), y(low(step)) - y(high(step)));
    }
  };
  const stroke = (style, steps, dashes) => {
    Object.assign(ctx, {strokeStyle: style, lineWidth: 1.25 * devicePixelRatio});
    ctx.setLineDash(dashes.map(length => length * devicePixelRatio));
    ctx.beginPath();
    steps.forEach(({from, to, rate}, i) => {
      if (!rate) return;
      ctx[steps[i - 1]?.rate ? 'lineTo' : 'moveTo'](x(from), y(rate.estimate));
      ctx.lineTo(x(to), y(rate.estimate));
    });
    ctx.stroke();
  };
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  for (const mark of marks) {
    ctx.fillStyle = tint(mark.color, mark.color === 'fault' ? 0.12 : 0.25);
    ctx.fillRect(x(mark.from), bbox.top, Math.max(2, x(mark.to) - x(mark.from)), bbox.height);
  }
  const isAlone = layers.length === 1;
  // From the top down, and each from the ground, so that steps which share a pixel still stack.
  for (const layer of [...layers].reverse()) {
    fill(tint(layer.color, isAlone ? 0.18 : 1), layer.steps.filter(step => step.rate?.estimate), () => 0, step => step.base + step.rate.estimate);
  }
  if (isAlone) {
    fill(tint('estimating', 0.28), layers[0].steps, step => step.rate.low, step => step.rate.high);
    stroke(color(layers[0].color), layers[0].steps, []);
  }
  if (earlier) stroke(tint(earlier.color, 0.75), earlier.steps, [3, 3]);
  ctx.restore();
}
