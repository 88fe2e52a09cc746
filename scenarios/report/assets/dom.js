// Every string enters the document as a text node, so that no id or reason is ever read as markup.

/** @typedef {Node | string | null} Content */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...Content} content
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function html(tag, className, ...content) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const part of content) if (part !== null) element.append(part);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} content
 * @returns {SVGElement}
 */
function svg(tag, attributes, ...content) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...content);
  return element;
}

/**
 * @param {string} text
 * @param {string} hint
 * @param {() => void} action
 * @returns {HTMLButtonElement}
 */
function button(text, hint, action) {
  const element = html('button', '', text);
  element.title = hint;
  element.setAttribute('aria-label', hint);
  element.addEventListener('click', action);
  return element;
}

/**
 * Scrolls one box, and not the page, until it shows a child.
 * @param {HTMLElement} box the child's offset parent
 * @param {HTMLElement} child
 */
function scrollToChild(box, child) {
  const top = child.offsetTop - box.scrollTop;
  if (top < 0 || top + child.offsetHeight > box.clientHeight) box.scrollTop = child.offsetTop - box.clientHeight / 2;
}

