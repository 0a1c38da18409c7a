// The plot of flows by size.
import {axis, color, mount, tint} from './canvas.js';
import {byId} from './dom.js';
import {count, margin, scaled} from './format.js';

/** Flows by size, on log axes: a bar for each doubling, with a whisker where it is an estimate. */
export function sizePlot(id) {
  const floor = 0.5;
  let bins = [];
  const readout = byId(id).parentElement.querySelector('output');
  const plot = mount(byId(id), {
    padding: [10, 12, 0, 0],
    cursor: {x: false, y: false, points: {show: false}, drag: {x: false}},
    scales: {
      x: {time: false, range: () => [0, Math.max(4, bins.length)]},
      y: {distr: 3, range: () => [floor, 1.5 * Math.max(10, ...bins.map(bin => bin.flows.high))]},
    },
    axes: [
      axis({size: 24, space: 34, incrs: [1, 2, 4, 8], values: (self, ticks) => ticks.map(power => scaled(2 ** (power % 10) * 1000 ** Math.floor(power / 10)))}),
      axis({size: 46, splits: (self, index, min, max) => Array.from({length: Math.log10(max) + 1}, (unused, power) => 10 ** power),
        filter: (self, ticks) => ticks, values: (self, ticks) => ticks.map(value => scaled(value))}),
    ],
    series: [{}, {paths: () => null, points: {show: false}}],
    hooks: {
      draw: [self => bins.forEach((bin, power) => drawBin(self, power, bin.flows))],
      setCursor: [self => readout.textContent = bins[self.cursor.idx] ? describe(bins[self.cursor.idx]) : ''],
    },
  });

  function describe({min, max, flows}) {
    return `${count(min)}${max > min ? '–' + count(max) : ''} · ${count(flows.estimate)} ${margin(flows, count)}`;
  }

  function drawBin(self, power, flows) {
    const x = share => self.valToPos(power + share, 'x', true);
    const y = value => self.valToPos(Math.max(floor, value), 'y', true);
    self.ctx.save();
    self.ctx.fillStyle = tint('accent', 0.8);
    self.ctx.fillRect(x(0.06), y(flows.estimate), x(0.94) - x(0.06), y(floor) - y(flows.estimate));
    self.ctx.fillStyle = color('estimating');
    self.ctx.fillRect(x(0.5) - devicePixelRatio, y(flows.high), 2 * devicePixelRatio, y(flows.low) - y(flows.high));
    self.ctx.restore();
  }

  return histogram => {
    bins = histogram;
    plot.setData([bins.map((bin, power) => power + 0.5), bins.map(bin => Math.max(floor, bin.flows.estimate))]);
  };
}
