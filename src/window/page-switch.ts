import { html, render } from 'lit';

/** The tabs at the top of the window. They are one tab stop, and the arrow keys choose among them. */
export class Switch {
  readonly element = Object.assign(document.createElement('div'), { className: 'sides', slot: 'sides' });
  private readonly choose: (index: number) => void;

  constructor(label: string, choose: Switch['choose']) {
    this.choose = choose;
    this.element.setAttribute('role', 'tablist');
    this.element.setAttribute('aria-label', label);
  }

  get hasFocus(): boolean {
    return this.element.contains(document.activeElement);
  }

  focus(): void {
    this.element.querySelector<HTMLElement>('[aria-selected=true]')?.focus();
  }

  draw(titles: readonly string[], current: number): void {
    const keyPressed = (event: KeyboardEvent): void => {
      const step = document.dir === 'rtl' ? -1 : 1;
      const index = { ArrowRight: current + step, ArrowLeft: current - step, Home: 0, End: -1 }[event.key];
      if (index === undefined || event.altKey) return;
      event.preventDefault();
      this.choose((index + titles.length) % titles.length);
    };
    const tabs = titles.map(
      (title, index) =>
        html`<button
          type="button"
          role="tab"
          title=${title}
          aria-selected=${index === current}
          tabindex=${index === current ? 0 : -1}
          @click=${() => this.choose(index)}
          @keydown=${keyPressed}
        >
          <bdi>${title}</bdi>
        </button>`,
    );
    render(tabs, this.element);
  }
}
