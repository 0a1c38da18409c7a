// What the plots share. uPlot draws their axes.

export const color = name => getComputedStyle(document.documentElement).getPropertyValue('--' + name).trim();

export const tint = (name, alpha) => color(name) + Math.round(255 * alpha).toString(16).padStart(2, '0');

export const axis = options => ({
  stroke: () => color('soft'),
  font: '11px system-ui, sans-serif',
  grid: {stroke: () => color('line'), width: 1},
  ticks: {show: false},
  ...options,
});

export function mount(holder, options) {
  const size = () => ({width: holder.clientWidth || 300, height: holder.clientHeight || 150});
  const plot = new uPlot({...size(), legend: {show: false}, ...options}, options.series.map(() => []), holder);
  new ResizeObserver(() => plot.setSize(size())).observe(holder);
  return plot;
}
