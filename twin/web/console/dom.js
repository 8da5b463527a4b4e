// Elements are built here and nowhere else. Text only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";

function fill(element, properties, children) {
  element.handlers = {};
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element[name] = element.handlers[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const h = (tag, properties = {}, ...children) =>
  fill(document.createElement(tag), properties, children);
export const svg = (tag, properties = {}, ...children) =>
  fill(document.createElementNS(SVG, tag), properties, children);
export const classes = (...names) => names.filter(Boolean).join(" ");
export const each = (object, make) => Object.entries(object).map(([name, item]) => make(name, item));

const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? node.id ?? ""}`;

/** Make `parent` hold `wanted`, keeping the nodes that stay, and with them focus, selection and typed text. */
export function update(parent, wanted) {
  const spare = new Map();
  for (const node of parent.childNodes) {
    if (!spare.has(identity(node))) spare.set(identity(node), []);
    spare.get(identity(node)).push(node);
  }
  const kept = wanted.map((node) => adopt(spare.get(identity(node))?.shift(), node));
  for (const nodes of spare.values()) nodes.forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const node of kept) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function adopt(old, node) {
  if (!old) return node;
  if (node.nodeType === Node.TEXT_NODE) {
    if (old.data !== node.data) old.data = node.data;
    return old;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name in { ...old.handlers, ...node.handlers }) old[name] = node.handlers[name] ?? null;
  old.handlers = node.handlers;
  update(old, [...node.childNodes]);
  return old;
}
