/** The nearest `lang` at or above an element, also beyond shadow roots. The form's own text is English by default. */
export function languageOf(element: Element): string {
  const marked = element.closest('[lang]');
  if (marked) return marked.getAttribute('lang') || 'en';
  const root = element.getRootNode();
  return root instanceof ShadowRoot ? languageOf(root.host) : 'en';
}

/** Calls `changed` when a `lang` that may be an element's changes. Returns the way to stop. */
export function watchLanguage(element: Element, changed: () => void): () => void {
  const observer = new element.ownerDocument.defaultView!.MutationObserver(changed);
  for (let node: Node | null = element; node; node = node instanceof ShadowRoot ? node.host : node.parentNode)
    observer.observe(node, { attributes: true, attributeFilter: ['lang'] });
  return () => observer.disconnect();
}
