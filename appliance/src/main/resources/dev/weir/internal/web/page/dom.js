// Elements, built so that text stays text.

export const byId = id => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Whether an element shows something else. Redrawing the same would drop the reader's selection and focus. */
export function isNew(target, content) {
  const [before, now] = [target.drawn, JSON.stringify(content)];
  target.drawn = now;
  return before !== now;
}

/** Writes a headline and its remark. */
export function fill(id, headline, remark, className = '') {
  const target = byId(id);
  target.className = className;
  if (!isNew(target, [headline, remark])) return;
  target.querySelector('b').textContent = headline;
  target.querySelector('span').textContent = remark;
}

export function swatch(color) {
  const made = element('span', {className: 'swatch'});
  made.style.background = `var(--${color})`;
  return made;
}
